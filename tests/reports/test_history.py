"""Reading results back, and what is worked out from their minutes."""

from datetime import date
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from support.store import T0, assert_same_totals, small_plant, steady_readings

from pumphouse._readings import DAY_NS, HOUR_NS, MINUTE_NS
from pumphouse.analysis._calendar import by_day, by_month, midnight_ns
from pumphouse.analysis._episodes import Episode, EpisodeLog, pressure_episodes
from pumphouse.analysis._evaluate import evaluate_period
from pumphouse_services.scheduler._refresh import refresh
from pumphouse_services.store._history import read_results
from pumphouse_services.store._samples import write_readings


def test_stored_minutes_and_hours_are_those_evaluated(database, tmp_path):
    plant, readings = small_plant(tmp_path), steady_readings(start_ns=T0 - HOUR_NS, count=120, step_s=60)
    station, period = plant.stations["north"], (T0 - DAY_NS, T0 + DAY_NS)
    assert len(read_results(database, station, *period).time_ns) == 0
    write_readings(database, readings)
    refresh(database, plant)
    expected, minutes = evaluate_period(station, readings, *period), read_results(database, station, *period)
    assert_same_totals(minutes.totals(), expected.totals())
    assert minutes.pumps["P1"]["energy_kwh"] == pytest.approx(readings["north/P1/power"].value / 60)
    hours = read_results(database, station, *period, "hour")  # the first has two tariff zones
    assert hours.time_ns.tolist() == [T0 - HOUR_NS, T0]
    assert hours.station["actual_kwh"] == pytest.approx(readings["north/P1/power"].value.reshape(2, 60).mean(axis=1))
    few = read_results(database, station, *period, "hour", {"energy_kwh"})
    assert (few.time_ns.tolist(), few.station, list(few.pumps["P1"])) == ([T0 - HOUR_NS, T0], {}, ["energy_kwh"])
    assert few.pumps["P1"]["energy_kwh"] == pytest.approx(hours.station["actual_kwh"])


@pytest.mark.parametrize(
    ("zone", "first", "hours"),
    [
        ("Europe/Rome", date(2021, 10, 30), [24, 25, 24]),
        ("America/Havana", date(2021, 3, 13), [24, 23, 24]),  # that day has no midnight
        ("Asia/Kathmandu", date(2021, 1, 31), [24, 24, 24]),
    ],
)
def test_days_follow_the_sites_clock(zone, first, hours):
    time_ns = midnight_ns(first, ZoneInfo(zone)) + np.arange(sum(hours) * 60) * MINUTE_NS
    days, sums = by_day(time_ns, {"compared_s": np.full(len(time_ns), 60.0)}, ZoneInfo(zone))
    assert (days[0], (sums["compared_s"] / 3600).tolist()) == (first, hours)
    assert np.diff([midnight_ns(day, ZoneInfo(zone)) for day in days]).tolist() == [h * HOUR_NS for h in hours[:2]]
    months, monthly = by_month(days, sums)
    assert months == sorted({day.replace(day=1) for day in days})
    assert monthly["compared_s"].sum() == sum(hours) * 3600


@pytest.mark.parametrize("cut", range(7))
def test_an_episode_ends_at_a_gap_but_not_where_minutes_are_cut(cut):
    time_ns = np.array([0, 1, 2, 3, 9, 10]) * MINUTE_NS
    point = {
        "low_s": np.array([0, 20, 60, 60, 60, 0.0]),
        "high_s": np.array([0, 0, 0, 0, 0, 5.0]),
        "lowest_m": np.array([30, 25, 21, 24, 23, 40.0]),
        "highest_m": np.array([30, 30, 22, 25, 24, 70.0]),
    }
    expected = [
        Episode("low", MINUTE_NS, 4 * MINUTE_NS, 140, 21),
        Episode("low", 9 * MINUTE_NS, 10 * MINUTE_NS, 60, 23),
        Episode("high", 10 * MINUTE_NS, 11 * MINUTE_NS, 5, 70),
    ]
    log = EpisodeLog(keep=2)
    for rows in (slice(cut), slice(cut, None)):
        log.add(time_ns[rows], {name: values[rows] for name, values in point.items()})
    assert pressure_episodes(time_ns, point) == expected
    assert (log.longest(), log.counts) == (expected[:2], {"low": 2, "high": 1})
