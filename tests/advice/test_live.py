"""Live advice: what holds it steady, and what overrides that."""

from dataclasses import replace

import pytest
from pytest import approx
from support.stations import H0, S, hand_head, hand_supply, make_station, on_converter, on_line

from pumphouse.advice._live import Hold, RunRecord, live_advice, obstacle, steady_advice
from pumphouse.analysis._present import PointNow, Present, PumpNow
from pumphouse.hydraulics._pump import Zone

AT_REST = PumpNow(False, Zone.UNKNOWN, 0.0, 0.0, None, 0.0)


@pytest.fixture(scope="module")
def pair():
    return make_station({"P1": on_converter(), "P2": on_line()})


def advised(station, flow, head, running, **records):
    live = steady_advice(station, flow, head, running, records)
    return list(live.advice.regime.pumps), live.holds


def present(flow, head, **pumps):
    return Present(flow, head, None, None, {"P1": AT_REST, "P2": AT_REST, **pumps}, {})


def test_a_pump_runs_its_least_time_before_a_cheaper_one_replaces_it(pair):
    assert advised(pair, 2000, 50, ["P2"], P2=RunRecord(300)) == (["P2"], (Hold("P2", "min_run", 600),))
    assert advised(pair, 2000, 50, ["P2"], P2=RunRecord(901)) == (["P1"], ())


def test_a_pump_rests_and_keeps_to_its_starts(pair):
    assert advised(pair, 2000, 50, ["P2"], P1=RunRecord(60)) == (["P2"], (Hold("P1", "min_rest", 240),))
    assert advised(pair, 2000, 50, ["P2"], P1=RunRecord(600, starts=3)) == (["P2"], (Hold("P1", "max_starts"),))


def test_a_rested_twin_starts_in_place_of_one_that_may_not():
    station = make_station({name: on_converter() for name in "ABC"})
    assert advised(station, 4200, 50, ["C"], A=RunRecord(starts=3)) == (["B", "C"], ())


def test_nothing_is_switched_for_a_trifle(pair):
    pumps, holds = advised(pair, 2750, 56, ["P1"])
    assert (pumps, {hold.reason for hold in holds}) == (["P1"], {"min_gain"})
    assert advised(pair, 2700, 56, ["P2"])[0] == ["P2"]


def test_a_zone_overrides_the_least_run_time(pair):
    assert advised(pair, 2000, 50, ["P1", "P2"], P1=RunRecord(10), P2=RunRecord(10))[0] == ["P1"]


def test_only_the_need_for_water_overrides_the_limit_on_starts(pair):
    spent = {"P2": RunRecord(starts=3)}
    assert advised(pair, 3100, 50, ["P1"], **spent) == (["P1"], (Hold("P2", "max_starts"),))
    live = steady_advice(pair, 4500, 50, ["P1"], spent)
    assert (list(live.advice.regime.pumps), live.overridden) == (["P1", "P2"], (Hold("P2", "max_starts"),))


def test_a_tripped_pump_is_not_advised(pair):
    live = steady_advice(pair, 2000, 50, ["P2"], {"P1": RunRecord(tripped=True)})
    assert (list(live.advice.regime.pumps), live.unavailable, live.holds) == (["P2"], ("P1",), ())


def test_a_demand_that_hunts_across_a_switching_point_gets_few_starts():
    station = make_station({name: on_converter() for name in "AB"})
    running, changed, starts = ["A"], {}, []
    for minute in range(120):
        records = {
            name: RunRecord(60 * (minute - at), sum(minute - t < 60 for who, t in starts if who == name))
            for name, at in changed.items()
        }
        pumps, _ = advised(station, 2300 if minute % 2 else 2800, 40, running, **records)
        changed |= dict.fromkeys(set(pumps) ^ set(running), minute)
        starts += [(name, minute) for name in pumps if name not in running]
        running = pumps
    assert starts
    assert all(sum(who == name and at <= t < at + 60 for who, t in starts) <= 3 for name, at in starts)


def test_it_keeps_a_margin_from_the_edge(pair):
    regulated = steady_advice(pair, 3500, 50, ["P1", "P2"], {}).advice.regime.pumps["P1"]
    assert regulated.flow_m3h * 50 / regulated.frequency_hz == approx(1600 * 1.03, rel=1e-3)


def test_its_worth_is_the_modelled_difference(pair):
    speed = ((50 + S * 2000**2) / H0) ** 0.5
    live = live_advice(pair, present(2000, 50, P2=PumpNow(True, Zone.INSIDE, 1.0, 2000, hand_head(2000), 999)), {})
    assert (live.saving_kw, live.followed) == (approx(hand_supply(2000) - hand_supply(2000, speed, True), 1e-3), False)
    live = live_advice(pair, present(2000, 50, P1=PumpNow(True, Zone.INSIDE, speed * 1.02, 2000, 50, 999)), {})
    assert (live.saving_kw, live.followed) == (approx(0, abs=0.01), True)


def test_a_station_whose_pressure_is_low_is_not_said_to_run_well(pair):
    now = present(2000, 50, P1=PumpNow(True, Zone.INSIDE, 0.89, 2000, 50, None))
    live = live_advice(pair, replace(now, points={"town": PointNow(20.0, True, False)}), {})
    assert (live.followed, live.low_points) == (False, ("town",))


def test_a_dead_pump_that_is_out_of_service_does_not_silence_the_advice():
    station = make_station({"P1": on_converter(), "P2": on_line(in_service=False)})
    dead = PumpNow(None, Zone.UNKNOWN, None, None, None, None)
    live = live_advice(station, present(2000, 50, P1=PumpNow(True, Zone.INSIDE, 0.89, 2000, 50, None), P2=dead), {})
    assert (list(live.advice.regime.pumps), live.unavailable) == (["P1"], ("P2",))


def test_there_is_no_advice_on_what_is_not_known(pair):
    turning = PumpNow(True, Zone.UNKNOWN, 0.9, None, None, None)
    cases = {
        "stopped": present(0, 50),
        "unknown_duty": present(None, 50, P1=turning),
        "changing": present(900, 50, P1=PumpNow(True, Zone.UNKNOWN, 0.8, 900, 50, None, ramping=True)),
        "no_flow": present(5, 50, P1=turning),
        "unknown_state": present(2000, 50, P1=turning, P2=PumpNow(None, Zone.UNKNOWN, None, None, None, None)),
    }
    for reason, now in cases.items():
        assert (obstacle(pair, now), live_advice(pair, now, {})) == (reason, None)
