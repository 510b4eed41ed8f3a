"""`advise` against Usachev's worked table, the curves by hand and a brute-force search."""

import copy

import numpy as np
import pytest
from pytest import approx
from support.brute_force import brute_force, every_split, faults, seeded_station
from support.stations import PUMP_TYPE, hand_flow, hand_head, hand_supply, make_station, on_converter, on_line

from pumphouse import InputError
from pumphouse.advice._advise import advise
from pumphouse.advice._alternatives import other_sets, valves_open
from pumphouse.hydraulics._pump import Zone


@pytest.fixture(scope="module")
def pair():
    return make_station({"P1": on_converter(), "P2": on_line()})


def with_motor(power):
    return {"pump_types": {"pump": {**copy.deepcopy(PUMP_TYPE), "motor": {"power": power}}}}


@pytest.mark.parametrize(
    ("flow", "head", "unthrottled", "advised", "frequency", "valve"),
    [
        (3500, 50, (243, 3257), (1352, 2148), 42.26, 14.90),
        (3400, 58, (682, 2718), (1456, 1944), 45.51, 8.98),
        (4500, 58, (1782, 2718), (1782, 2718), 46.44, 0),
    ],
)
def test_the_valve_compromise(pair, flow, head, unthrottled, advised, frequency, valve):
    advice = advise(pair, flow, head)
    regulated, fixed = advice.regime.pumps.values()
    assert (regulated.flow_m3h, fixed.flow_m3h) == approx(advised, rel=0.005)
    assert (regulated.frequency_hz, fixed.valve_loss_m) == approx((frequency, valve), rel=0.005)
    assert (regulated.zone, fixed.zone, regulated.valve_loss_m) == (Zone.INSIDE, Zone.INSIDE, 0)
    by_hand = hand_supply(advised[0], frequency / 50, True) + hand_supply(advised[1])
    assert advice.regime.power_kw == approx(by_hand, rel=0.002)
    assert [pump.flow_m3h for pump in valves_open(pair, advice).pumps.values()] == approx(unthrottled, rel=0.005)


@pytest.mark.parametrize("seed", range(60))
def test_advice_matches_brute_force_and_breaks_no_limit(seed):
    station, hand, flow, head = seeded_station(seed)
    advice, least_kw = advise(station, flow, head), brute_force(hand.values(), flow, head)
    assert (advice.feasible and advice.regime.in_zone) == np.isfinite(least_kw)
    if advice.feasible:
        assert not faults(advice, hand, flow, head)
    if np.isfinite(least_kw):
        assert advice.regime.power_kw == approx(least_kw, rel=0.005)


def test_the_brute_force_search_misses_no_split():
    _, hand, flow, head = seeded_station(3, count=3)
    least_kw = every_split(list(hand.values()), flow, head, 90)
    assert np.isfinite(least_kw)
    assert brute_force(hand.values(), flow, head, 90) == approx(least_kw)


def test_like_pumps_on_converters_run_at_one_speed_with_open_valves():
    station = make_station({name: on_converter() for name in ("A", "B", "C")})
    pumps = advise(station, 4200, 50).regime.pumps
    speed = np.sqrt((50 + hand_head(0) - hand_head(2100)) / hand_head(0))
    assert list(pumps) == ["A", "B"]
    assert [(pump.frequency_hz, pump.valve_loss_m) for pump in pumps.values()] == [approx((50 * speed, 0), 1e-4)] * 2


def test_below_the_least_speed_the_valve_takes_the_rest():
    station = make_station({"P1": on_converter(converter={"min_frequency": "45 Hz"})})
    [pump] = advise(station, 1700, 45).regime.pumps.values()
    assert (pump.frequency_hz, pump.valve_loss_m) == approx((45, hand_head(1700, 0.9) - 45), rel=1e-4)


def test_a_converter_that_may_overspeed_reaches_further():
    assert not advise(make_station(), 2800, 60).feasible
    station = make_station({"P1": on_converter(converter={"max_frequency": "53 Hz"})})
    assert 50 < advise(station, 2800, 60).regime.pumps["P1"].frequency_hz < 53


def test_a_small_motor_caps_the_flow():
    station = make_station({"P2": on_line()}, top=with_motor("480 kW"))
    advice = advise(station, 2800, 50)
    assert not advice.feasible
    assert advice.regime.flow_m3h == approx(1600 + (480 - 390) * 1400 / 135, rel=1e-3)


def test_a_pump_out_of_service_is_left_at_rest(pair):
    assert list(advise(pair, 2000, 50).regime.pumps) == ["P1"]
    assert list(advise(pair, 2000, 50, without=["P1"]).regime.pumps) == ["P2"]
    station = make_station({"P1": on_converter(in_service=False), "P2": on_line()})
    assert list(advise(station, 2000, 50).regime.pumps) == ["P2"]
    assert not advise(station, 2000, 50, without=["P2"]).feasible


def test_if_the_regulated_pump_trips_the_fixed_one_holds_the_pressure_by_its_valve(pair):
    plan = advise(pair, 2000, 50).if_trips["P1"]
    assert plan.feasible
    assert plan.regime.pumps["P2"].valve_loss_m == approx(hand_head(2000) - 50, rel=1e-4)


def test_after_a_trip_the_fixed_pump_is_not_let_past_its_right_edge(pair):
    plan = advise(pair, 3500, 50).if_trips["P1"]
    assert not plan.feasible
    assert (plan.regime.flow_m3h, plan.regime.pumps["P2"].valve_loss_m) == approx((3000, 4), rel=1e-3)


def test_between_one_pump_and_two_the_harm_is_least_and_shared(pair):
    advice = advise(pair, 2900, 58)
    assert advice.feasible
    assert not advice.regime.in_zone
    flows = np.linspace(1000, 1900, 901)
    speeds = np.sqrt((58 + hand_head(0) - hand_head(flows)) / hand_head(0))
    least_harm = np.maximum(1 - flows / speeds / 1600, 1 - (2900 - flows) / 1600).min()
    assert advice.regime.outside == approx(least_harm, abs=1e-3)


def test_one_pump_just_past_its_right_edge_beats_nothing_at_all(pair):
    advice = advise(pair, 3100, 50, without=["P1"])
    assert (advice.feasible, advice.regime.pumps["P2"].zone) == (True, Zone.RIGHT)
    assert advice.regime.outside == approx(3100 / 3000 - 1)


def test_feasible_ends_where_the_curves_do(pair):
    most = 2 * hand_flow(58)
    assert [advise(pair, most * share, 58).feasible for share in (0.999, 1.001)] == [True, False]
    assert advise(pair, 9000, 58).regime.flow_m3h == approx(most, rel=1e-4)
    assert not advise(pair, 100, 80).feasible


def test_no_flow_needs_no_pump(pair):
    advice = advise(pair, 0, 50)
    assert (advice.feasible, advice.regime.pumps) == (True, {})


def test_the_next_best_set_shows_what_the_advice_is_worth(pair):
    [other] = other_sets(pair, advise(pair, 2000, 50))
    assert (list(other.pumps), other.power_kw) == (["P2"], approx(hand_supply(2000), rel=1e-4))


@pytest.mark.parametrize("duty", [(-1, 50), (np.nan, 50), (np.inf, 50), (2000, 0), (2000, -3), (2000, np.nan)])
def test_an_impossible_duty_is_refused(pair, duty):
    with pytest.raises(InputError, match="cannot be advised on"):
        advise(pair, *duty)
