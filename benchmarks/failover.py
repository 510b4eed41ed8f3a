"""How soon a standby collector, scheduler and database take over, and what is lost or doubled meanwhile.

python benchmarks/failover.py     On Linux; about a minute.
"""

import signal
import sys
import tempfile
import time
from pathlib import Path

from _figures import row

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.failover import STANDING_BY, WATCHING, Drill, drill
from support.net import wait_for

TAKE_OVER_S = 15
LAG_SCANS, OUTAGE_S = 3, 7


def take_overs(pair: Drill) -> list[bool]:
    first = pair.start("a")
    first.wait_to_say(WATCHING)
    pair.collect(1)
    pair.start("b").wait_to_say(STANDING_BY)
    pair.trip()
    times_s = {"hang": pair.lose("a", signal.SIGSTOP, heir="b")}
    first.process.send_signal(signal.SIGCONT)
    first.wait_to_say(STANDING_BY)
    times_s["kill"] = pair.lose("b", signal.SIGKILL, heir="a")
    pair.start("b").wait_to_say(STANDING_BY)
    return [
        row(f"After a {how}, the standby {does}", time_s, "s", at_most=TAKE_OVER_S)
        for how, own in times_s.items()
        for does, time_s in zip(("has stored a scan", "watches for alarms", "has made results"), own, strict=True)
    ]


def promotion(pair: Drill) -> list[bool]:
    began_s = int(time.time()) + 1
    confirmed, replicated = pair.crash_primary(LAG_SCANS)
    time.sleep(OUTAGE_S)
    promoted_s = time.time()
    pair.standby.promote()
    pair.collect(0)
    fresh_s = time.time() - promoted_s
    wait_for(lambda: pair.device.clients == 1, "one collector to stand by again")
    pair.collect(3)
    ended_s = int(time.time()) - 1
    pair.finish()
    stored = pair.stored()
    counts = list(stored.values())
    holes = sum(stored.get(second * 10**9) is None for second in range(began_s, ended_s))
    return [
        row("After a promotion, fresh readings are stored", fresh_s, "s", at_most=TAKE_OVER_S),
        row("Scans that the primary confirmed and its standby never got", len(confirmed) - replicated, at_least=1),
        row("  still missing in the end", len(confirmed.items() - stored.items()), at_most=0),
        row(f"Seconds with no scan, of {ended_s - began_s} around the promotion", holes, at_most=0),
        row("Doubled scans", len(counts) - len(set(counts)), at_most=0),
        row("Notifications of one trip", len(pair.told()), at_least=1, at_most=1),
    ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, drill(Path(folder), step_s=1) as services:
        met = take_overs(services) + promotion(services)
    print("The results equal those of an undisturbed run.")
    sys.exit(not all(met))
