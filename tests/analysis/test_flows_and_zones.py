import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from support.stations import duty, frame, hand_flow, hand_head, hand_supply, make_station, on_converter, on_line

from pumphouse import evaluate
from pumphouse._readings import SECOND_NS, Series
from pumphouse.analysis._present import present
from pumphouse.hydraulics._pump import Zone

UNMETERED = make_station(measured=("head",))
MIXED = make_station({"P1": on_converter(), "P2": on_line("running", "power", "head")})


def flows(station, readings):
    return {name: pump["volume_m3"] for name, pump in evaluate(station, readings).summary()["pumps"].items()}


@given(st.floats(0.6, 1), st.floats(1200, 3200), st.sampled_from([[], ["head"], ["P1/power"]]))
def test_flow_without_a_meter_from_head_power_or_both(speed, rated_flow, absent):
    readings = duty(speed, hand_head(speed * rated_flow, speed)).drop(columns=["flow", *absent])
    assert flows(UNMETERED, readings)["P1"] == approx(speed * rated_flow, rel=0.002)


def test_power_outweighs_head_where_the_head_curve_is_flat():
    readings = duty(1.0, hand_head(500)).drop(columns="flow")
    readings["head"] += 0.6  # by head alone, 93 m³/h
    assert flows(UNMETERED, readings)["P1"] == approx(500, rel=0.1)


def test_a_station_meter_is_shared_in_proportion_and_the_mismatch_reported():
    station = make_station({"P1": on_converter("frequency"), "P2": on_converter("frequency")})
    true = {"P1": hand_flow(50, 0.86), "P2": hand_flow(50, 0.94)}
    readings = frame(flow=sum(true.values()) * 0.8, head=50, P1_frequency=43, P2_frequency=47)
    assert flows(station, readings) == approx({name: 0.8 * flow for name, flow in true.items()}, rel=1e-4)
    results = evaluate(station, readings)
    assert results.summary()["flow_mismatch"] == approx(0.25, rel=1e-3)
    assert "flow_mismatch" in {notice.code for notice in results.warnings()}


def test_a_measured_flow_wins():
    station = make_station({"P1": on_converter("frequency", "flow"), "P2": on_converter("frequency")})
    readings = frame(flow=3000, head=50, P1_frequency=43, P1_flow=1000, P2_frequency=43)
    assert flows(station, readings) == approx({"P1": 1000, "P2": 2000})


@pytest.mark.parametrize(
    "evidence",
    [{"P2_head": 64.9}, {"P2_power": hand_supply(2148)}, {"flow": 3500}, {"flow": 3500, "P2_power": hand_supply(2148)}],
)
def test_a_throttled_pump_is_not_at_the_stations_head(evidence):
    readings = frame(head=50, P1_frequency=42.26, P2_running=1, **evidence)
    assert flows(MIXED, readings) == approx({"P1": 1352, "P2": 2148}, rel=0.005)


def test_an_open_valve_pushes_the_regulated_pump_left_and_the_fixed_one_right():
    hertz = 50 * np.sqrt((50 + hand_head(0) - hand_head(243)) / hand_head(0))
    pumps = evaluate(MIXED, frame(flow=3500, head=50, P1_frequency=hertz, P2_running=1)).summary()["pumps"]
    assert (pumps["P1"]["zone_hours"]["left"], pumps["P2"]["zone_hours"]["right"]) == approx((1, 1))


def test_below_the_boundary_speed_there_is_no_flow():
    summary = evaluate(UNMETERED, frame(head=50, P1_frequency=38, P1_power=130)).summary()
    assert summary["pumps"]["P1"]["zone_hours"]["no_flow"] == approx(1)


def test_ramps_are_unknown_and_starts_are_counted():
    hertz = np.tile(np.r_[np.zeros(100), np.linspace(6, 43, 20), np.full(160, 43), np.linspace(43, 6, 20)], 2)
    readings = frame(601, "1s", head=50, P1_frequency=np.append(hertz, 0))
    pump = evaluate(UNMETERED, readings).summary()["pumps"]["P1"]
    assert pump["starts"] == 2
    seconds = {zone: hours * 3600 for zone, hours in pump["zone_hours"].items()}
    assert seconds == approx({"left": 0, "inside": 280, "right": 0, "no_flow": 0, "unknown": 120})


@pytest.mark.parametrize(
    ("age_s", "running", "zone"), [(0, True, Zone.INSIDE), (4, True, Zone.INSIDE), (20, None, Zone.UNKNOWN)]
)
def test_the_present_state_goes_stale(age_s, running, zone):
    times = (1_800_000_000 + np.arange(60)) * SECOND_NS
    readings = {f"s/{name}": Series.of(times, values.to_numpy()) for name, values in duty(town_pressure=20).items()}
    now = present(make_station(), readings, int(times[-1]) + age_s * SECOND_NS)
    assert (now.pumps["P1"].running, now.pumps["P1"].zone, now.points["town"].low) == (running, zone, bool(running))
