"""Real processes and a real promotion. benchmarks/failover.py times the same steps."""

import signal

from support.failover import STANDING_BY, WATCHING, drill
from support.net import wait_for

from pumphouse_services.store._health import read_heartbeats


def test_a_standby_service_and_a_standby_database_take_over_with_nothing_lost_or_doubled(tmp_path):
    with drill(tmp_path, step_s=0.25) as pair:
        pair.start("a").wait_to_say(WATCHING)
        pair.collect(1)
        pair.start("b").wait_to_say(STANDING_BY)

        def collectors():
            beats = read_heartbeats(pair.database)
            return sorted((beat.standby, list(beat.devices)) for beat in beats if beat.role == "collector")

        wait_for(lambda: collectors() == [(False, ["meter"]), (True, [])], "both heartbeats")
        pair.trip()
        wait_for(lambda: pair.device.clients == 1, "one client")
        pair.lose("a", signal.SIGKILL, heir="b")

        confirmed, replicated = pair.crash_primary(lag_scans=4)
        assert replicated < len(confirmed)
        in_outage = pair.device.reads + 1
        wait_for(lambda: pair.device.reads > in_outage + 1, "scans with no database")
        pair.standby.promote()
        wait_for(lambda: confirmed.items() <= pair.stored().items(), "what the standby never got")
        pair.collect(4)
        pair.finish()
        counts = list(pair.stored().values())
        assert in_outage in counts and len(counts) == len(set(counts))
        assert len(pair.told()) == 1
