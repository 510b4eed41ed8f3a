from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest
from support.store import RANGES, T0, as_samples, assert_same_totals, query, small_plant, steady_readings

from pumphouse._readings import DAY_NS, HOUR_NS, MINUTE_NS, SECOND_NS, Series
from pumphouse.analysis._counters import select
from pumphouse.analysis._evaluate import evaluate_totals
from pumphouse.analysis._version import model_version
from pumphouse_services.scheduler import _step
from pumphouse_services.scheduler._refresh import Refresher, RefreshError, refresh
from pumphouse_services.store._database import Database
from pumphouse_services.store._queue import claim
from pumphouse_services.store._results import read_totals
from pumphouse_services.store._samples import write_readings, write_samples

EVER = T0 - 30 * DAY_NS, T0 + 30 * DAY_NS


def check(database, plant, readings, period=EVER, name="north"):
    station = plant.stations[name]
    found = read_totals(database, [station], *period)[name]
    assert_same_totals(found, evaluate_totals(station, readings, *period))
    return found


def rough_series(random, name, steps):
    """Stretches of different steps around midnight, with gaps, jitter, bad readings, and a pump that stops."""
    times, usual, at_s = [], [], -random.uniform(600, 2400)
    for step_s in random.choice(steps, 3):
        for _ in range(random.integers(3, 40)):
            times.append(T0 + round(at_s * 1e6) * 1000)
            usual.append(step_s)
            at_s += step_s * random.choice([1, 1.1, 2.9, 3.1, 8], p=[0.7, 0.1, 0.1, 0.05, 0.05])
    value = random.uniform(*RANGES[name], len(times))
    if name == "P1/frequency":
        value[np.cumsum(random.random(len(times)) < 0.15) % 2 == 1] = 0
    value[random.random(len(times)) < 0.05] = np.nan
    return Series(np.array(times), value, np.array(usual, float), np.zeros(len(times), bool))


@pytest.mark.parametrize("seed", range(12))
def test_results_equal_an_audit_however_the_samples_arrive(database, tmp_path, monkeypatch, seed):
    random = np.random.default_rng(seed)
    monkeypatch.setattr(_step, "_STEP_SAMPLES", random.choice([50, 100_000]))
    plant = small_plant(tmp_path, polled=seed % 3 == 1)
    steps = [[5, 10], [20, 60], [2, 30, 300]][seed // 3 % 3]
    readings = {f"north/{name}": rough_series(random, name, steps) for name in RANGES}
    pieces = []
    for name, series in readings.items():
        rows = np.arange(len(series)) if random.random() < 0.7 else random.permutation(len(series))
        for part in np.split(rows, np.sort(random.integers(len(series), size=4))):
            pieces.append({name: Series(*(column[np.sort(part)] for column in vars(series).values()))})
    for index in random.permutation([*range(len(pieces)), *range(0, len(pieces), 4)]):
        if seed % 3 == 2:
            write_readings(database, pieces[index])
        else:
            write_samples(database, as_samples(pieces[index]))
        if random.random() < 0.6:
            refresh(database, plant) if random.random() < 0.7 else Refresher(database, plant).take_fresh()
    refresh(database, plant)
    assert check(database, plant, readings).pumps["P1"]["running_s"] > 0
    for start, end in np.sort(random.integers(-90, 150, (4, 2))).tolist():
        check(database, plant, readings, (T0 + start * MINUTE_NS, T0 + end * MINUTE_NS))
    assert refresh(database, plant) == 0


def test_totals_join_days_hours_and_minutes(database, tmp_path):
    plant = small_plant(tmp_path)
    readings = steady_readings(start_ns=T0 - 2 * DAY_NS, count=4 * 96, step_s=900)
    readings = {name: Series.of(series.time_ns, series.value, averaged=True) for name, series in readings.items()}
    write_readings(database, readings)
    assert refresh(database, plant) == 4 * 1440
    period = T0 - DAY_NS - 135 * MINUTE_NS, T0 + DAY_NS + 197 * MINUTE_NS
    found = check(database, plant, readings, period)
    assert found.points["hill"]["known_s"] == (period[1] - period[0]) / SECOND_NS
    assert set(found.tariff_zones) == {"night", "standard"}


def test_weeks_follow_samples_that_come_late(database, tmp_path):
    """A week begins at T0. The period takes two whole weeks, and days, hours and minutes on either side."""
    plant = small_plant(tmp_path)
    readings = steady_readings(start_ns=T0 - 9 * DAY_NS, count=18 * 24, step_s=3600)
    readings = {name: Series.of(series.time_ns, series.value, averaged=True) for name, series in readings.items()}
    period = T0 - 8 * DAY_NS - 135 * MINUTE_NS, T0 + 8 * DAY_NS + 197 * MINUTE_NS
    late = slice(8 * 24, 11 * 24)
    early = {name: select(series, np.delete(np.arange(len(series)), late)) for name, series in readings.items()}
    for written, missing_ns in ((early, 3 * DAY_NS), (readings, 0)):
        write_readings(database, written)
        refresh(database, plant)
        found = check(database, plant, written, period)
        assert found.points["hill"]["known_s"] == (period[1] - period[0] - missing_ns) / SECOND_NS


def test_a_fine_sample_lengthens_the_hold_of_a_coarse_one_before_it(database, tmp_path):
    plant = small_plant(tmp_path)
    for time_ns, step_s in ((T0, 1800), (T0 + 80 * MINUTE_NS, 1)):
        write_samples(database, as_samples(steady_readings(start_ns=time_ns, count=1, step_s=step_s)))
        refresh(database, plant)
    assert read_totals(database, plant.stations.values(), *EVER)["north"].points["hill"]["known_s"] == 80 * 60 + 1


def test_an_import_without_a_polled_sensor_agrees_with_its_audit(database, tmp_path):
    plant = small_plant(tmp_path, polled=True)
    history = steady_readings(start_ns=T0 - HOUR_NS, count=360)
    del history["north/flow"]
    live = steady_readings()
    write_readings(database, history)
    write_samples(database, as_samples(live))
    refresh(database, plant)
    assert check(database, plant, history, (T0 - HOUR_NS, T0)).station["estimated_flow_s"] > 0
    check(database, plant, live, (T0, T0 + HOUR_NS))


def test_an_edit_rewrites_no_history(database, tmp_path):
    before, after = small_plant(tmp_path, price=5), small_plant(tmp_path, price=7)
    old, new = steady_readings(), steady_readings(start_ns=T0 + 40 * MINUTE_NS)
    write_samples(database, as_samples(old))
    refresh(database, before)
    write_samples(database, as_samples(old) + as_samples(new))
    refresh(database, after)
    check(database, before, old, (T0, T0 + 30 * MINUTE_NS))
    check(database, after, new, (T0 + 30 * MINUTE_NS, T0 + HOUR_NS))
    text = "SELECT model, description #> '{tariff, price}' FROM station_hour JOIN model ON version = model ORDER BY 2"
    assert query(database, text) == [(model_version(p.stations["north"]), p.tariff.price) for p in (before, after)]


def test_fresh_results_do_not_wait_for_a_backlog(database, tmp_path):
    plant = small_plant(tmp_path)
    write_readings(database, steady_readings(start_ns=T0 - 20 * DAY_NS, count=19 * 24, step_s=3600))
    for minute in (0, 30):
        live = steady_readings(start_ns=T0 + minute * MINUTE_NS)
        write_samples(database, as_samples(live))
        Refresher(database, plant).take_fresh()
        check(database, plant, live, (T0 + minute * MINUTE_NS, T0 + HOUR_NS))
    assert query(database, "SELECT count(*) FROM station_minute") == [(40,)]
    assert refresh(database, plant) == 19 * 1440


def test_a_failing_station_keeps_its_work_and_stops_no_other(database, tmp_path):
    plant = small_plant(tmp_path, stations=("north", "south"))
    readings = steady_readings("north") | steady_readings("south")
    write_readings(database, readings)
    query(database, "ALTER TABLE pump_day ADD CONSTRAINT broken CHECK (station <> 'north')")
    with pytest.raises(RefreshError, match=r"^north: "):
        refresh(database, plant)
    check(database, plant, readings, name="south")
    check(database, plant, {})
    query(database, "ALTER TABLE pump_day DROP CONSTRAINT broken")
    assert refresh(database, plant) == 20
    check(database, plant, readings)


def test_a_station_in_other_hands_is_passed_over(database, tmp_path):
    plant = small_plant(tmp_path, stations=("north", "south"))
    write_readings(database, steady_readings("north") | steady_readings("south"))
    with claim(database, plant.stations["north"], wait=True):
        Refresher(database, plant).round()
    assert query(database, "SELECT DISTINCT station FROM station_minute") == [("south",)]


def test_schedulers_that_race_with_writers_and_each_other_lose_nothing(database, database_url, tmp_path):
    plant = small_plant(tmp_path, stations=("north", "south"))
    start_ns = T0 - 10 * MINUTE_NS
    readings = steady_readings("north", start_ns) | steady_readings("south", start_ns)
    samples = sorted(as_samples(readings), key=lambda sample: sample[1])

    def work(share):
        with closing(Database(database_url)) as own:
            for first in range(share * 40, len(samples), 120):
                write_samples(own, samples[first : first + 40])
                refresh(own, plant)

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(work, range(3)))
    for name in plant.stations:
        check(database, plant, readings, name=name)


def test_a_ramp_that_a_coarse_sample_began_is_seen_from_a_later_minute(database, tmp_path):
    plant = small_plant(tmp_path)
    readings = steady_readings(count=90, step_s=2)
    frequency = readings["north/P1/frequency"]
    frequency.value[:10], frequency.step_s[10] = 0, 60  # it starts at 20 s, and so ramps until 80 s
    write_samples(database, as_samples(readings))
    refresh(database, plant)
    query(
        database,
        "INSERT INTO backlog VALUES ('north', to_timestamp(%s), to_timestamp(%s))",
        T0 / 1e9 + 60,
        T0 / 1e9 + 120,
    )
    assert refresh(database, plant) == 1
    assert check(database, plant, readings).pumps["P1"]["unknown_s"] == 60
