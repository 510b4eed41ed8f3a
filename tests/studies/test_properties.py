"""What must hold for any pump, system and duty."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.studies import daily

from pumphouse import studies
from pumphouse.hydraulics._pipes import Pipe
from pumphouse.studies import _starts as starts

quick = settings(max_examples=30, deadline=None, derandomize=True)
flows = st.lists(st.integers(1, 100), min_size=1, max_size=4)
arrangements = st.sampled_from(["parallel", "series"])


@st.composite
def pumps(draw):
    """With a rising power curve."""
    shutoff, efficiency, idle = draw(st.floats(1.1, 1.5)), draw(st.floats(0.5, 0.8)), draw(st.floats(0.3, 0.7))
    rated_kw = 200 * 50 / 367.1 / efficiency
    curve = {
        "flow": {"unit": "m3/h", "values": [0, 200]},
        "head": {"unit": "m", "values": [50 * shutoff, 50]},
        "shaft_power": {"unit": "kW", "values": [idle * rated_kw, rated_kw]},
    }
    return {"curve": curve, "motor": {"power": f"{1.15 * rated_kw} kW"}}


def retrofit(pump, static, percents, **more):
    duty = daily(*((f"{percent} %", 6) for percent in percents))
    return studies.retrofit({"pump": pump, "system": {"static_head": f"{static} %"}, **duty, **more})


@quick
@given(pumps(), st.integers(0, 100), flows, st.integers(1, 4), arrangements, st.sampled_from([None, "30 Hz", "45 Hz"]))
def test_the_ways_keep_their_order_and_make_no_energy(pump, static, percents, count, arrangement, least):
    result = retrofit(pump, static, percents, pumps=count, arrangement=arrangement, converter={"min_frequency": least})
    for step in result["steps"]:
        power_kw = step["power_kw"]
        assert power_kw["bypass"] >= power_kw["throttling"] * (1 - 1e-9)
        assert min(power_kw.values()) > step["flow_m3h"] * step["head_m"] / 367.1
    handbook = result["handbook"]
    explained_kwh = handbook["saved_kwh_a_year"] + sum(step["kwh_a_year"] for step in handbook["differences"])
    assert explained_kwh == pytest.approx(result["ways"]["all_converters"]["saved_kwh_a_year"], abs=100)


@quick
@given(pumps(), st.integers(0, 100), st.integers(0, 100), flows)
def test_more_static_head_never_raises_a_pumps_saving(pump, one, other, percents):
    low, high = (retrofit(pump, static, percents) for static in sorted((one, other)))
    assert high["handbook"]["saved_kwh_a_year"] <= low["handbook"]["saved_kwh_a_year"] + 1e-6
    assert high["ways"]["all_converters"]["saved_kwh_a_year"] <= low["ways"]["all_converters"]["saved_kwh_a_year"] + 1


@quick
@given(pumps(), st.integers(0, 100))
def test_at_full_flow_a_converter_only_loses(pump, static):
    result = retrofit(pump, static, [100], tariff={"price": 1}, investment={"converter": 1000})
    way = result["ways"]["all_converters"]
    assert -0.04 < way["saved_kwh_a_year"] / way["energy_kwh_a_year"] < -0.02
    assert way["payback_years"] is None
    assert way["net_present_value"] < -1200


@quick
@given(st.integers(1, 40), st.floats(0, 1))
def test_more_converters_on_fans_never_take_more(count, share):
    profile = [{"demand": share * count, "time": "24 h"}]
    ways = studies.fans({"fans": count, "power": "5 kW", "daily_profile": profile})["ways"]
    on_off, one, every = (way["energy_kwh_a_day"] for way in ways.values())
    assert every <= one + 1e-9 <= on_off + 2e-9 <= 24 * 5 * count + 1e-6


@quick
@given(st.floats(0.02, 1), st.floats(0, 0.05), st.floats(0.3, 3))
def test_the_friction_factor_solves_colebrooks_equation(diameter_m, roughness, velocity_m_s):
    loss = Pipe(100, diameter_m, roughness * diameter_m).loss(velocity_m_s * math.pi * diameter_m**2 * 900)
    root = math.sqrt(loss.friction_factor)
    assert 1 / root == pytest.approx(-2 * math.log10(roughness / 3.7 + 2.51 / (loss.reynolds * root)))


@quick
@given(st.floats(3, 9), st.floats(0.001, 0.1), st.floats(0.3, 0.95))
def test_every_start_obeys_ohms_law(locked, supply, share):
    direct = starts.through_reactor(locked, supply)
    reactor, tapped = (
        starts.through_reactor(locked, supply, share),
        starts.through_autotransformer(locked, supply, share),
    )
    for start in (direct, reactor, tapped, starts.through_soft_starter(locked, supply, share * locked)):
        assert start.bus_voltage == pytest.approx(1 - supply * start.line_current)
        assert start.motor_current == pytest.approx(locked * start.motor_voltage)
    assert tapped.bus_voltage * tapped.line_current == pytest.approx(tapped.motor_voltage * tapped.motor_current)
    assert tapped.bus_voltage > reactor.bus_voltage > direct.bus_voltage


@quick
@given(st.floats(0.1, 100), st.floats(0.5, 30), st.floats(100, 1000))
def test_a_starts_ageing_is_the_life_used_moment_by_moment(heating_k, start_s, heating_s):
    time_s = np.concatenate([np.linspace(0, start_s, 500), start_s + np.geomspace(1e-3, 20 * heating_s, 3000)])
    over_k = heating_k * np.where(time_s <= start_s, time_s / start_s, np.exp((start_s - time_s) / heating_s))
    pace = [starts.insulation_life_years(105) / starts.insulation_life_years(105 + over) for over in over_k]
    expected_s = np.trapezoid(pace, time_s) - time_s[-1]
    assert starts.start_ageing_s(heating_k, start_s, heating_s) == pytest.approx(expected_s, rel=0.005)
