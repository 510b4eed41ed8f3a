"""The published worked examples, each reached from its example's inputs."""

import math

import numpy as np
import pytest
from support.studies import codes, daily, inputs, study

from pumphouse.studies._starts import insulation_life_years
from pumphouse.studies._tuning import integral_time_s


def near(value):
    return pytest.approx(value, rel=0.005)


def test_the_duration_curve():
    result = study("retrofit")
    assert result["handbook"]["saved_kwh_a_year"] == pytest.approx(84_045, abs=0.5)
    assert result["handbook"]["steps"][-1]["converter_kw"] == near(6.25)
    assert result["sizing"]["motor_derating"] == near(0.851)
    assert result["sizing"]["converter_kw"] == near(1.2 * 50 / 0.94)


def test_half_flow_against_static_head():
    half = study("retrofit", system={"static_head": "75 %"})["handbook"]["steps"][-1]
    assert (half["throttled_kw"], half["converter_kw"]) == (near(35.0), near(17.62))


def test_the_valves_loss():
    handbook = study("retrofit", system={"static_head": "20 %"})["handbook"]
    assert handbook["steps"][3]["valve_loss_kw"] / handbook["rated_shaft_kw"] == near(0.307)


def test_the_daily_profile():
    steps = zip(("55 %", "60 %", "70 %", "50 %", "45 %", "65 %", "80 %"), (3, 4, 1, 5, 6, 4, 1), strict=True)
    result = study("retrofit", system={"static_head": "75 %"}, days_a_year=1, **daily(*steps))
    assert result["handbook"]["saved_kwh_a_year"] == near(402.6)
    assert result["ways"]["all_converters"]["saved_kwh_a_year"] < 0.7 * 402.6
    largest = min(result["handbook"]["differences"], key=lambda step: step["kwh_a_year"])
    assert "static head" in largest["reason"]


def test_power_against_speed_for_three_static_heads():
    pump = {"curve": {"flow": "280 m3/h", "head": "50 m", "efficiency": "80 %"}, "motor": {"power": "55 kW"}}
    curves = study("retrofit", pump=pump | {"efficiency_exponent": 0})["power_against_speed"]
    assert [curve["static_head_m"] / 62.5 for curve in curves] == pytest.approx([0, 0.3, 0.6])
    # Flows of 0.800, 0.697 and 0.316 are published for 80 % of speed; a nameplate's power is linear in flow.
    expected = [0.8**3 * (0.4 + 0.6 * flow / 0.8) for flow in (0.800, 0.697, 0.316)]
    assert [np.interp(0.8, c["speed"], c["shaft_kw"]) / c["shaft_kw"][-1] for c in curves] == near(expected)


def test_the_booster():
    result = study("booster")
    assert (result["required_head_m"], result["excess_head_m"]) == (36, 28)
    assert result["converter_kw"] == near(6.68)
    assert result["handbook"]["saved_kwh_a_year"] == pytest.approx(25_974, abs=0.5)
    assert result["handbook"]["payback_years"] == near(0.515)
    assert [result["leakage"][end]["growth"] for end in ("least", "most")] == near([2.8 * 0.07, 2.8 * 0.09])
    assert study("booster", housing="standard", buildings="one")["required_head_m"] == 28


def test_the_fans():
    ways = study("fans")["ways"]
    assert ways["one_converter"]["saved_kwh_a_day"] == pytest.approx(98.57, abs=0.005)
    assert ways["all_converters"]["saved_kwh_a_day"] == pytest.approx(128.92, abs=0.005)
    assert ways["one_converter"]["payback_years"] == near(1.96)
    year_by_year = sum(98.571 * 200 * 4 / 1.1**year for year in range(1, 11)) - 1.2 * 128_800
    assert ways["one_converter"]["net_present_value"] == pytest.approx(year_by_year, rel=1e-5)


def test_the_pressure_loop():
    result = study("pressure-loop")
    assert (result["gains"]["motor"], result["gains"]["pump_m_per_rad_s"]) == (near(0.966), near(0.458))
    assert result["integral_time_s"] == near(6.96)
    both = result["tuned"], result["half_integral_time"]
    assert [tuning["settling_s"] for tuning in both] == near([2.97, 1.47])
    assert [tuning["disturbance_peak_m"] for tuning in both] == near([0.504, 0.372])
    assert [tuning["overshoot"] for tuning in both] == [0, 0]


def test_the_level_loop():
    result = study("level-loop")
    assert result["tank_time_constant_s"] == result["setpoint_filter_s"] == pytest.approx(6183, abs=0.5)
    assert result["tuned"]["level_dip_m"] == near(0.00128)
    # The published 15.6 s keeps the motor's gain of the pressure example, though this pump is at rated speed.
    gains, slower = result["gains"], study("pressure-loop")["gains"]
    assert integral_time_s(gains["loop"] / gains["motor"] * slower["motor"], 3) == near(15.6)
    assert result["integral_time_s"] == near(31.5 * 19.674 / (19.674 + 0.7765) * 2 * 79 / 308.7)
    assert codes(result) == {"high_gain", "handbook_differs"}


def test_repairs_tariff_and_insulation():
    result = study("soft-start")
    assert result["repairs"] == {"direct_a_year": near(422.0), "soft_a_year": near(206.9)}
    assert result["bearings"] == {"direct_a_year": near(300), "soft_a_year": near(150)}
    shift = result["peak_shift"]
    assert (shift["flat_factor"], shift["shifted_factor"]) == (near(0.908), near(0.681))
    assert shift["saved_money_a_year"] == pytest.approx(6986, abs=0.5)
    assert result["insulation_life_years"] == near(6.04)
    assert insulation_life_years(105 + 7.9) == near(6.04 / 2)
    assert result["payback"]["soft_starter"]["payback_years"] == near(1.2 * 9000 / (215.1 + 150 + 6986))


def test_the_pipe():
    (segment,) = study("pipe")["pipes"]
    assert [segment[key] for key in ("reynolds", "friction_factor", "friction_loss_m")] == near([63_500, 0.0332, 2.50])
    fitted = study("pipe", pipes=[inputs("pipe")["pipes"][0] | {"fittings": {"elbows": 1.8, "outlet": 1}}])
    assert fitted["local_loss_m"] == near(2.8 * (0.00145 / (math.pi * 0.0255**2 / 4)) ** 2 / 19.613)


def test_the_heating_network():
    result = study("heating")
    flows = {step["outdoor_c"]: step["relative_flow"] for step in result["steps"]}
    assert [flows[outdoor] for outdoor in (-25, -10, 0, 8)] == near([1, 0.833, 0.658, 0.447])
    saved = {name: way["saved_kwh_a_year"] for name, way in result["ways"].items()}
    assert saved["all_converters"] > saved["throttling"] > 1
    assert saved["bypass"] == pytest.approx(0, abs=1)
    beyond_valve = result["converters"]["all_converters"]["saved_kwh_a_year"]
    assert beyond_valve == near(saved["all_converters"] - saved["throttling"])
