"""The table of least power, and the avoidable energy in results."""

import numpy as np
import pytest
from pytest import approx
from support.brute_force import seeded_station
from support.stations import H0, S, duty, frame, hand_flow, hand_supply, make_station, on_converter, on_line

from pumphouse import evaluate
from pumphouse.advice._advise import advise
from pumphouse.advice._table import least_power_kw, table_for


def speed_for(flow, head):
    return np.sqrt((head + S * flow**2) / H0)


def pair(*more, **pump):
    pumps = {"P1": on_converter("frequency", "power", *more, **pump), "P2": on_line("running", "head")}
    return make_station(pumps, top={"tariff": {"price": 4}})


def fixed_alone(flow=2000.0, head=50.0, **more):
    readings = {"flow": flow, "head": head, "P1_frequency": 0, "P1_power": 0, "P2_running": 1}
    return frame(**readings, P2_head=H0 - S * flow**2, **more)


@pytest.mark.parametrize("seed", range(6))
def test_the_table_never_promises_less_than_the_pumps_can_manage(seed):
    station, _, flow, head = seeded_station(seed, count=4)
    random = np.random.default_rng(seed)
    flows, heads = flow * random.uniform(0.4, 1.2, 40), head * random.uniform(0.9, 1.1, 40)
    advised = (advise(station, *duty) for duty in zip(flows, heads, strict=True))
    true_kw = np.array([one.regime.power_kw if one.feasible and one.regime.in_zone else np.inf for one in advised])
    table_kw = least_power_kw(station, flows, heads)
    assert (table_kw >= true_kw).all()
    assert np.median(table_kw[np.isfinite(true_kw)] / true_kw[np.isfinite(true_kw)]) < 1.004


def test_the_table_is_the_same_in_whatever_order_it_is_filled():
    station, flows, heads = pair(), np.linspace(1500, 5000, 30), np.linspace(45, 58, 30)
    at_once = least_power_kw(station, flows, heads)
    table_for.cache_clear()
    singly = [float(least_power_kw(station, flow, head)) for flow, head in zip(flows[::-1], heads[::-1], strict=True)]
    assert singly[::-1] == at_once.tolist()


def test_duties_off_the_table():
    found = least_power_kw(pair(), [0, np.nan, 2000, 9000, 2000, 2950, -5], [50, 50, np.nan, 50, 90, 58, 50])
    np.testing.assert_array_equal(found, [0, np.nan, np.nan, np.inf, np.inf, np.inf, np.inf])


def test_throttling_while_the_converter_rests_is_avoidable():
    summary = evaluate(pair(), fixed_alone()).summary()
    by_hand = hand_supply(2000) - hand_supply(2000, speed_for(2000, 50), True)
    assert 0.985 * by_hand < summary["avoidable_kwh"] < by_hand
    assert summary["avoidable_money"] == approx(4 * summary["avoidable_kwh"])


def test_a_tripped_or_withdrawn_pump_is_no_opportunity():
    assert evaluate(pair(in_service=False), fixed_alone()).summary()["avoidable_kwh"] == 0
    station = make_station({"P1": on_converter(), "P2": on_line("running", "head")})
    whole = evaluate(station, fixed_alone()).summary()["avoidable_kwh"]
    signals = {**on_converter()["signals"], "fault": {"column": "fault"}}
    half_tripped = fixed_alone(P1_fault=[1] * 30 + [0] * 30)
    assert evaluate(pair(signals=signals), half_tripped).summary()["avoidable_kwh"] == approx(whole / 2)


@pytest.mark.parametrize("errors", [{}, {"P1_power": 420}, {"P1_frequency": 44.5}, {"P1_frequency": 42}])
def test_a_lone_converter_has_nothing_to_avoid_however_wrong_its_model(errors):
    assert evaluate(make_station(), duty(**errors)).summary()["avoidable_kwh"] == 0


def test_a_worn_pump_on_line_with_its_valve_open_is_not_taken_for_throttled():
    fixed = hand_flow(58 / 0.95)
    readings = frame(flow=fixed + 2000, head=58, P1_flow=2000, P1_frequency=50 * speed_for(2000, 58), P2_head=58)
    assert evaluate(pair("flow"), readings.assign(**{"P2/running": 1})).summary()["avoidable_kwh"] == 0


def test_running_outside_the_zone_on_less_power_is_not_negative():
    station = make_station({"P1": on_converter(), "P2": on_converter()})
    speed = speed_for(2900, 45)
    assert advise(station, 2900, 45).regime.power_kw > hand_supply(2900, speed, True)
    summary = evaluate(station, duty(speed, 45, P2_frequency=0, P2_power=0)).summary()
    assert (summary["pumps"]["P1"]["zone_hours"]["right"], summary["avoidable_kwh"]) == (1, 0)


def test_with_no_duty_it_is_unknown_and_not_zero():
    assert evaluate(make_station(), duty(P1_frequency=np.nan)).summary()["avoidable_kwh"] is None


def test_any_cut_adds_up():
    readings = fixed_alone(np.random.default_rng(0).uniform(1700, 2800, 60))
    station, cut = pair(), readings.index[23]
    parts = [
        evaluate(station, readings, **part).summary()["avoidable_kwh"] for part in ({}, {"end": cut}, {"start": cut})
    ]
    assert parts[0] == approx(parts[1] + parts[2], rel=1e-12)
    assert min(parts) > 0
