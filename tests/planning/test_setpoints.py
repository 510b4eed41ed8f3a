"""The setpoint curve of networks whose lift and friction are known."""

import numpy as np
import pytest
from pytest import approx
from support.planning import code_of, record_of
from support.stations import H0, S, frame, hand_supply, make_station, on_line, signals

from pumphouse_services.planning._answers import setpoints
from pumphouse_services.planning._refusals import planning_wording
from pumphouse_services.planning._setpoints_view import setpoints_view

ROWS = 600
FLOW = 1950 + 400 * np.sin(np.arange(ROWS) / 100 * 2 * np.pi)
LOSSES = {"hill": 20 + 4e-7 * FLOW**2, "far": 12 + 2.2e-6 * FLOW**2}  # they cross at 2,108 m³/h


def station(hill_max="60 m", measured=("flow", "suction", "discharge"), **more):
    points = {name: {"min": "26 m", "max": "60 m", "signals": signals("pressure")} for name in LOSSES}
    points["hill"]["max"] = hill_max
    return make_station(measured=measured, top={"tariff": {"price": 2}}, **{"dictating_points": points, **more})


def readings(discharge=58.0, **changes):
    noise = np.random.default_rng(0).normal(0, 0.05, ROWS)
    columns = {f"{name}_pressure": discharge - loss + noise for name, loss in LOSSES.items()}
    columns |= {"flow": FLOW, "suction": 3.0, "discharge": discharge, "P1_frequency": 50 * speed(discharge - 3)}
    return frame(ROWS, "5min", **columns | changes)


def speed(head):
    return np.sqrt((head + S * FLOW**2) / H0)


def test_each_point_dictates_where_it_should_and_the_saving_is_as_by_hand():
    shape = setpoints(record_of(station(), readings()))
    far = shape["dictating_points"]["far"]
    assert (far["lift_m"], far["resistance"]) == approx((12, 2.2e-6), rel=0.01)
    assert far["dictates"] == approx(np.mean(FLOW > 2108), abs=0.02)
    assert shape["dictating"] == "hill"
    for row in shape["curve"]:
        flow = row["flow_m3h"]
        assert row["setpoint_m"] == approx(26.58 + max(20 + 4e-7 * flow**2, 12 + 2.2e-6 * flow**2), abs=0.05)
        assert (row["dictating"], row["present_m"]) == ("far" if flow > 2108 else "hill", 58)
    needed = 26.58 + np.maximum(*LOSSES.values())
    saved_kwh = np.mean(hand_supply(FLOW, speed(55), True) - hand_supply(FLOW, speed(needed - 3), True)) * 8760
    assert (shape["saved_kwh_per_year"], shape["saved_money_per_year"]) == approx((saved_kwh, 2 * saved_kwh), rel=0.01)
    assert shape["lower_by_m"] == approx(np.mean(58 - needed), abs=0.05)
    assert 0.05 < shape["leakage_saved"]["least"] < shape["leakage_saved"]["most"] < 0.09


def test_a_hydrant_does_not_bend_the_curve_but_is_told():
    found, flushed = station(), readings()
    flushed.iloc[20:35, flushed.columns.get_loc("hill/pressure")] -= 9
    shape = setpoints(record_of(found, flushed))
    hill = shape["dictating_points"]["hill"]
    assert (hill["lift_m"], hill["compliance"], hill["compliance_on_curve"]) == approx((20, 1, 0.975), rel=0.005)
    assert "hill had drops" in setpoints_view(found, shape, planning_wording(found.site)).cautions[0]


def test_too_low_a_pressure_costs_energy_to_cure_and_a_clash_of_bands_is_named():
    shape = setpoints(record_of(station(hill_max="28 m"), readings(45.0)))
    assert max(shape["lower_by_m"], shape["saved_kwh_per_year"], shape["leakage_saved"]["most"]) < 0
    assert [shape["curve"][row]["too_high"] for row in (0, -1)] == [[], ["hill"]]


def test_no_saving_is_claimed_with_no_converter():
    shape = setpoints(record_of(station(pumps={"P1": on_line("running")}), readings(P1_running=1)))
    assert (shape["saved_kwh_per_year"], shape["coverage"]) == (None, 0)


@pytest.mark.parametrize(
    ("code", "plant", "changes"),
    [
        ("no_points", {"dictating_points": {}}, {}),
        ("no_discharge", {"measured": ("flow", "head")}, {}),
        ("little_pressure", {}, {"far_pressure": np.nan}),
        ("narrow_flow", {}, {"flow": 2000 + FLOW / 100}),
        ("poor_fit", {}, {"far_pressure": np.random.default_rng(0).uniform(25, 45, ROWS)}),
    ],
)
def test_refusals(code, plant, changes):
    assert code_of(setpoints(record_of(station(**plant), readings(**changes)))) == code
