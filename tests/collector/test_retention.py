import time
from datetime import UTC

import pytest
from support.files import make_plant
from support.net import wait_for
from support.store import assert_same_totals, query, small_plant, steady_readings

from pumphouse._clock import to_datetime
from pumphouse._errors import InputError
from pumphouse._readings import DAY_NS, HOUR_NS, SECOND_NS
from pumphouse.plant._baseline import Baseline
from pumphouse.plant._storage import Storage
from pumphouse_services.scheduler._jobs import Scheduler
from pumphouse_services.scheduler._refresh import refresh
from pumphouse_services.store._results import read_totals
from pumphouse_services.store._retention import apply_retention, expired_periods
from pumphouse_services.store._samples import iter_samples, write_readings

TODAY_NS = time.time_ns() // DAY_NS * DAY_NS
OLD_NS = TODAY_NS - 40 * DAY_NS + HOUR_NS


@pytest.fixture
def plant(tmp_path):
    plant = small_plant(tmp_path)
    plant.storage = Storage.model_validate({"keep_samples": "7 d"})
    return plant


def write_days(database, days_ago):
    for day in days_ago:
        write_readings(database, steady_readings(start_ns=TODAY_NS - day * DAY_NS + HOUR_NS, count=30))


def days_held(database):
    return sorted({(TODAY_NS - sample[1]) // DAY_NS + 1 for sample in iter_samples(database)})


def test_old_samples_go_and_their_results_stay_whatever_arrives_later(database, plant):
    def totals(start_ns=OLD_NS - HOUR_NS):
        return read_totals(database, plant.stations.values(), start_ns, start_ns + DAY_NS)["north"]

    write_days(database, [*range(1, 9), 40])
    refresh(database, plant)
    before = totals()
    assert before.station["actual_kwh"] > 0
    scheduler = Scheduler(database, plant)
    scheduler.start()
    try:
        wait_for(lambda: query(database, "SELECT 1 FROM expired"), "the retention")
    finally:
        scheduler.stop()
    assert days_held(database) == list(range(1, 9))
    assert query(database, "SELECT count(*) FROM sample") == [(8 * 30 * 5,)]
    assert_same_totals(totals(), before)

    write_readings(database, steady_readings(start_ns=OLD_NS + 65 * SECOND_NS, count=2, seed=1))
    write_days(database, [60])  # time that never had samples can still be imported
    refresh(database, plant)
    assert_same_totals(totals(), before)
    assert totals(TODAY_NS - 60 * DAY_NS).station["actual_kwh"] > 0


def test_nothing_goes_unasked_or_before_it_is_evaluated(database, plant, tmp_path):
    write_days(database, days := [*range(1, 9), 40])
    apply_retention(database, plant)
    assert days_held(database) == days
    refresh(database, plant)
    apply_retention(database, small_plant(tmp_path))
    assert days_held(database) == days


def test_the_reference_period_of_a_measured_baseline_is_spared(database, plant):
    write_days(database, [*range(1, 9), 40, 60, 61, 80])
    refresh(database, plant)
    start, end = (to_datetime(TODAY_NS - day * DAY_NS).date().isoformat() for day in (61, 59))
    baseline = Baseline.model_validate({"kind": "measured", "reference": {"from": start, "to": end}})
    plant.stations["north"].baseline = baseline
    apply_retention(database, plant)
    assert days_held(database) == [*range(1, 9), 60, 61]
    assert query(database, "SELECT count(*) FROM sample") == [(10 * 30 * 5,)]
    with database.connection() as connection:
        assert expired_periods(connection, plant.stations["north"], *baseline.reference.period_ns(UTC)) == []


def test_a_clock_that_leaps_ahead_deletes_nothing(database, plant):
    write_days(database, days := [1, 400, 401, 402])
    refresh(database, plant)
    apply_retention(database, plant)
    assert days_held(database) == days


@pytest.mark.parametrize(
    ("storage", "cure"),
    [({"spool": 500}, "500 MB"), ({"spool": "5 kB"}, "1 MB or more"), ({"keep_samples": "400 s"}, "7 d or more")],
)
def test_a_slip_in_the_storage_section_is_refused(tmp_path, storage, cure):
    with pytest.raises(InputError, match=rf"line \d+ \(storage.*{cure}"):
        make_plant(tmp_path, {"storage": storage, "stations": {"s": {}}})
