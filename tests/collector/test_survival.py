"""The short form of benchmarks/survive_kills.py."""

import sys

import pytest


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
def test_kills_lose_at_most_the_scan_in_flight_and_outages_nothing(tmp_path):
    from support.survival import Trial

    with Trial(tmp_path, step_s=0.5, seed=5) as trial:
        trial.kill()
        trial.collect(2)
        with trial.outage("immediate"):
            trial.kill()
            trial.collect(2)
        outcome = trial.finish()
    assert max(outcome.lost_at_stops) <= 1
    assert (outcome.lost_elsewhere, outcome.doubled, outcome.strays, outcome.results_differ) == ([], [], [], None)
    assert "Traceback" not in (tmp_path / "log").read_text()
