"""Kills the service at random moments, restarts its database, and takes that away for ten minutes.

Run from the repository's root, on Linux: python benchmarks/survive_kills.py [KILLS [OUTAGE_SECONDS]]
"""

import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.survival import Trial

STEP_S = 0.25


def main(kills: int = 50, outage_s: int = 600) -> int:
    in_outage = kills // 5
    with tempfile.TemporaryDirectory() as folder, Trial(Path(folder), STEP_S) as trial:
        for number in range(kills - in_outage):
            trial.kill()
            if number % 8 == 4:
                trial.collect(4)
                with trial.outage("immediate" if number % 16 == 4 else "fast"):
                    trial.collect(4)
        with trial.outage("immediate"):
            for _ in range(in_outage):
                trial.kill()
            trial.collect(round(outage_s / STEP_S))
        outcome = trial.finish()
    *at_kills, at_stop = outcome.lost_at_stops
    print(f"{outcome.reads} scans, {len(at_kills)} kills ({in_outage} of them with the database away)")
    print(f"{len(outcome.caught_up_s) - 1} database restarts, and an outage of over {outage_s} s")
    print(f"lost at kills: {sum(at_kills)} scans, at most {max(at_kills)} at one (target: 1); at the stop: {at_stop}")
    print(
        f"lost otherwise: {len(outcome.lost_elsewhere)}; doubled: {len(outcome.doubled)}; strays: {len(outcome.strays)}"
    )
    print(f"fresh readings were stored {outcome.caught_up_s[-1]:.1f} s after the long outage")
    print(f"results against an undisturbed run: {outcome.results_differ or 'equal'}")
    faults = outcome.lost_elsewhere or outcome.doubled or outcome.strays or outcome.results_differ
    return int(bool(faults) or max(outcome.lost_at_stops) > 1)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
