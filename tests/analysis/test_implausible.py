"""Readings that cannot be true add no saving and no compliance."""

import numpy as np
import pytest
from support.stations import duty, frame, make_station, on_converter

from pumphouse import evaluate


def spoiled(column, value, station=None, **more):
    """An hour of one true duty, whose second half has a false reading; and the first half alone."""
    station, readings = station or make_station(), duty(**more)
    readings.loc[readings.index[30:], column] = value
    return evaluate(station, readings), evaluate(station, readings[:30]).summary()


@pytest.mark.parametrize(
    ("column", "value"),
    [
        ("P1/power", 0.0),
        (["P1/power", "flow"], 0.0),  # stopped, while the drive shows its reference
        ("P1/frequency", 0.0),
        ("P1/power", 65535.0),
        ("flow", 65535.0),
        ("head", -9999.0),
    ],
)
def test_time_with_an_impossible_reading_is_left_out(column, value):
    results, sound = spoiled(column, value)
    summary = results.summary()
    assert summary["coverage"] == pytest.approx(0.5, abs=0.02)  # a stop's ramp may take a row
    assert summary["saved_kwh"] == pytest.approx(sound["saved_kwh"])
    assert summary["baselines"]["bypass"]["saved_kwh"] == pytest.approx(sound["baselines"]["bypass"]["saved_kwh"])


def test_a_dead_power_meter_is_no_error_of_the_model():
    assert spoiled("P1/power", 0.0)[0].summary()["model_error"] == pytest.approx(0, abs=1e-3)


def test_a_dead_station_meter_saves_nothing():
    station = make_station({"P1": on_converter("frequency")}, ("flow", "head", "power"))
    results, sound = spoiled("power", 0.0, station, power=300.0)
    assert results.summary()["saved_kwh"] == pytest.approx(sound["saved_kwh"])


def test_a_pressure_below_a_vacuum_is_unknown():
    town = spoiled("town/pressure", -9999.0)[0].summary()["dictating_points"]["town"]
    assert (town["lowest_m"], town["hours_low"], town["hours_unknown"]) == (30, 0, 0.5)


def test_a_burst_main_is_still_low():
    town = spoiled("town/pressure", np.linspace(0, -5, 30))[0].summary()["dictating_points"]["town"]
    assert (town["lowest_m"], town["hours_low"]) == (-5, 0.5)


def test_water_that_flows_past_a_dead_drive_is_no_saving_against_a_measured_baseline():
    reference = {"from": "2026-06-01", "to": "2026-06-08"}
    station = make_station(baseline={"kind": "measured", "reference": reference})
    flow = 2000 + 400 * np.sin(np.arange(9 * 24))
    before, alive = np.arange(9 * 24) < 7 * 24, np.arange(9 * 24) < 8 * 24
    power = (250 + 0.1 * flow - 100 * ~before) * alive
    readings = frame(9 * 24, "1h", flow=flow, head=50, P1_frequency=45 * alive, P1_power=power)
    summary = evaluate(station, readings, start="2026-06-08").summary()
    assert (summary["saved_kwh"], summary["coverage"]) == pytest.approx((2400, 0.5))
