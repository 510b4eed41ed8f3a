"""The retrofit study against hand calculation and against the live service's baselines."""

import numpy as np
import pandas as pd
import pytest
from support.stations import PUMP_TYPE, frame, hand_flow, hand_head, hand_supply, make_station, on_converter
from support.studies import codes, daily, study

from pumphouse import InputError, evaluate, studies

ZONES = {"night": {"factor": 0.5, "hours": ["00:00-06:00"]}}


def step_of(flow_m3h, head_m, static="100 %", **more):
    system = {"flow": f"{flow_m3h} m3/h", "head": f"{head_m} m", "static_head": static}
    result = studies.retrofit({"pump": PUMP_TYPE, "system": system, **daily(("100 %", 24)), **more})
    return result["steps"][0]


def speed_for(flow_m3h, head_m):
    return np.sqrt((head_m + hand_head(0) - hand_head(flow_m3h)) / hand_head(0))


def test_each_way_by_hand():
    power_kw, speed = step_of(1800, 56)["power_kw"], speed_for(1800, 56)
    expected = {
        "throttling": hand_supply(1800),
        "bypass": hand_supply(hand_flow(56)),
        "on_off": hand_supply(hand_flow(56)) * 1800 / hand_flow(56),
        "one_converter": hand_supply(1800, speed, converter=True),
        "all_converters": hand_supply(1800, speed, converter=True),
        "trimmed_impeller": hand_supply(1800, speed),
    }
    assert power_kw == pytest.approx(expected, rel=0.001)


@pytest.mark.parametrize(
    ("flow_m3h", "head_m", "flows", "hertz"), [(3500, 50, (1352, 2148), 42.26), (4500, 58, (1782, 2718), 46.44)]
)
def test_one_converter_shares_the_flow_as_published(flow_m3h, head_m, flows, hertz):
    expected_kw = hand_supply(flows[0], hertz / 50, converter=True) + hand_supply(flows[1])
    assert step_of(flow_m3h, head_m, pumps=2)["power_kw"]["one_converter"] == pytest.approx(expected_kw, rel=0.002)


def test_in_series_heads_add():
    power_kw = step_of(2000, 110, pumps=2, arrangement="series")["power_kw"]
    rest = hand_supply(2000, speed_for(2000, 110 - hand_head(2000)), converter=True)
    assert power_kw["throttling"] == pytest.approx(2 * hand_supply(2000), rel=0.001)
    assert power_kw["one_converter"] == pytest.approx(hand_supply(2000) + rest, rel=0.001)
    assert power_kw["all_converters"] == pytest.approx(2 * hand_supply(2000, speed_for(2000, 55), True), rel=0.001)
    assert step_of(2000, 60, pumps=2, arrangement="series")["pumps_running"] == 1


def test_below_its_least_speed_a_converter_is_throttled():
    step = step_of(1500, 30, converter={"min_frequency": "45 Hz"})
    assert step["power_kw"]["all_converters"] == pytest.approx(hand_supply(1500, 0.9, converter=True), rel=0.001)


@pytest.mark.parametrize("kind", ["throttling", "bypass", "on_off"])
@pytest.mark.parametrize("flow_m3h", [2000, 3800])
def test_an_audit_after_the_retrofit_finds_what_the_study_said(kind, flow_m3h):
    step = step_of(flow_m3h, 58, "50 m", pumps=2)
    pumps = {name: on_converter("frequency") for name in ("P1", "P2")}
    station = make_station(pumps, baseline={"kind": kind, "static_head": "50 m"})
    hertz = step["frequency_hz"]
    readings = frame(flow=flow_m3h, head=58, P1_frequency=hertz, P2_frequency=hertz * (step["pumps_running"] - 1))
    audit = evaluate(station, readings).summary()
    assert audit["baseline_kwh"] == pytest.approx(step["power_kw"][kind], rel=0.001)
    assert audit["actual_kwh"] == pytest.approx(step["power_kw"]["all_converters"], rel=0.001)


def test_a_daily_profile_is_priced_hour_by_hour_from_midnight():
    result = study("retrofit", tariff={"price": 2, "zones": ZONES}, **daily(("50 %", 8), ("90 %", 10)))
    night, day = (step["power_kw"]["throttling"] for step in result["steps"])
    assert result["ways"]["throttling"]["cost_a_year"] == pytest.approx(365 * (night * (6 + 2 * 2) + day * 10 * 2))


def test_savings_are_against_the_chosen_baseline():
    ways = study("retrofit", baseline="on_off")["ways"]
    saved_kwh = ways["on_off"]["energy_kwh_a_year"] - ways["all_converters"]["energy_kwh_a_year"]
    assert ways["all_converters"]["saved_kwh_a_year"] == pytest.approx(saved_kwh)
    assert ways["throttling"]["saved_kwh_a_year"] < 0


def test_without_a_tariff_money_is_unknown():
    way = study("retrofit", tariff=None)["ways"]["all_converters"]
    assert (way["cost_a_year"], way["payback_years"], way["net_present_value"]) == (None, None, None)


def recorded(tmp_path, litres_s, **more):
    times = pd.date_range("2026-06-01", periods=len(litres_s), freq="h", name="time")
    pd.DataFrame({"Q": litres_s}, index=times).to_csv(tmp_path / "flows.csv")
    history = {"file": str(tmp_path / "flows.csv"), "column": "Q", "unit": "L/s"}
    return study("retrofit", history=history, duration_curve=None, running_time=None, **more)


def test_a_history_gives_what_its_daily_profile_does_and_its_gaps_are_not_zero(tmp_path):
    day, tariff = [40.0] * 8 + [70.0] * 10 + [-0.1] * 6, {"price": 2, "zones": ZONES}
    result = recorded(tmp_path, day + ["Bad"] * 24 + day * 2, tariff=tariff)
    profile = study("retrofit", tariff=tariff, **daily(("40 L/s", 8), ("70 L/s", 10)))
    for name, way in profile["ways"].items():
        assert result["ways"][name] == pytest.approx(way)
    assert result["coverage"] == pytest.approx(0.75)
    assert "short_history" in codes(result)


def test_a_history_beyond_the_pumps_is_left_out_or_refused(tmp_path):
    result = recorded(tmp_path, [50.0] * 99 + [900.0])
    assert "beyond_capacity" in codes(result)
    assert [step["flow_m3h"] for step in result["steps"]] == pytest.approx([180])
    with pytest.raises(InputError, match=r"50 % of the time the flow is above the 280 m3/h.*check the unit"):
        recorded(tmp_path, [50.0, 900.0] * 5)
    with pytest.raises(InputError, match="shows no flow"):
        recorded(tmp_path, [0.0] * 5)
