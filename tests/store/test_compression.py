import time

import pytest
from support.net import wait_for
from support.store import query, steady_readings

from pumphouse._readings import DAY_NS
from pumphouse_services.store._samples import write_readings


def test_the_server_compresses_by_itself_what_is_past_the_age_of_a_replay(database):
    if not database.hypertables:
        pytest.skip("needs TimescaleDB")

    def compressed():
        text = "SELECT is_compressed FROM timescaledb_information.chunks WHERE hypertable_name = 'sample'"
        return [flag for (flag,) in query(database, f"{text} ORDER BY range_start")]

    def next_round_done():
        """Only the wait for the server's next round is cut short."""
        query(
            database,
            "SELECT alter_job(job_id, next_start => now()) FROM timescaledb_information.jobs"
            " WHERE hypertable_name = 'sample' AND scheduled AND next_start <= now() + interval '1 hour'",
        )
        return compressed()[0]

    today_ns = time.time_ns() // DAY_NS * DAY_NS
    days = [steady_readings(start_ns=today_ns - age * DAY_NS) for age in (9, 6, 0)]
    assert [write_readings(database, day) for day in days] == [600] * 3
    wait_for(next_round_done, "the compression policy", every=1)
    assert compressed() == [True, False, False]
    assert [write_readings(database, day) for day in days] == [0] * 3
