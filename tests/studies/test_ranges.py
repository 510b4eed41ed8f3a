"""An input outside a method's range is refused or warned of, with which and why."""

import pytest
from support.studies import codes, daily, inputs, study

from pumphouse import InputError

SEGMENT = inputs("pipe")["pipes"][0]
STARTING = inputs("soft-start")["starting"]

REFUSALS = [
    ("retrofit", daily(("50 %", 4), ("120 %", 4)), r"daily_profile\.1\.flow: 336 m3/h is more than the 280 m3/h"),
    ("retrofit", daily(("50 %", 20), ("60 %", 5)), r"daily_profile: .* 25 h, more than a day"),
    ("retrofit", daily((0.5, 20)), r"flow: 0.5 has no unit.*80 %"),
    ("retrofit", daily(("0 %", 20)), r"daily_profile: the pumps never run"),
    ("retrofit", {"duration_curve": [{"flow": "50 %", "share": "90 %"}]}, r"duration_curve: .* add up to 90 %"),
    ("retrofit", {"duration_curve": None}, r"daily_profile, duration_curve or history"),
    ("retrofit", {"days_a_year": 200}, r"days_a_year: this goes with daily_profile"),
    ("retrofit", {"running_time": "9000 h"}, r"running_time: 9000 h is outside 0 to 8784 h: a year"),
    ("retrofit", {"system": {"static_head": "60 m"}}, r"static_head: 60 m is above the design head of 50 m"),
    ("retrofit", {"system": {"static_head": "70 m", "head": "80 m"}}, r"static_head: the pumps cannot lift"),
    ("retrofit", {"converter_margin": 1.5}, r"converter_margin: 1.5 is outside 1.1 to 1.2: the handbook"),
    ("retrofit", {"pump": "P1"}, r"pump: to name the pump 'P1', add plant:"),
    ("retrofit", {"format": 2}, r"format: .* format 1, not 2; upgrade"),
    ("booster", {"floors": 80}, r"floors: 80 is outside 1 to 40: .* one pressure zone"),
    ("booster", {"outlet_head": "1 bar"}, r"outlet_head: a booster's outlet head is above its inlet"),
    ("fans", {"fans": 1}, r"daily_profile\.1\.demand: 1.9 is outside 0 to 1: demand is counted in fans"),
    ("pressure-loop", {"system": {"head": "120 %", "static_head": "0 m"}}, r"system: .* 110 % of rated speed"),
    ("pressure-loop", {"method": "curves", "system": {"static_head": "100 %"}}, r"static_head: .* not the pressure"),
    ("pressure-loop", {"dynamics": {"inertia": "1 kg*m2"}}, r"dynamics: .* add synchronous_speed and slip"),
    ("level-loop", {"system": {"static_head": "100 %"}}, r"static_head: with no friction"),
    ("level-loop", {"converter": {"min_frequency": "40 Hz"}}, r"min_frequency: .* shut check valve.* above 42.4 Hz"),
    ("soft-start", {"starting": STARTING | {"time": "2 min"}}, r"time: 120 s is outside .* no cooling"),
    ("soft-start", {"winding": {"temperature": "155 degC"}}, r"temperature: 155 °C is outside .* class A"),
    ("soft-start", {"supply": {"short_circuit_power": "20 kVA"}}, r"short_circuit_power: .* too weak"),
    ("soft-start", {"tariff": {"price": 4}}, r"movable_energy: the tariff has no peak hours"),
    ("pipe", {"pipes": [SEGMENT | {"roughness": "2 mm"}]}, r"pipes\.0\.roughness: it is 7.84 % .* Colebrook"),
    ("pipe", {"frequency": "90 Hz"}, r"frequency: that is 180 % of rated speed"),
    ("heating", {"season": [{"outdoor": "20 degC", "time": "1 h"}]}, r"season\.0\.outdoor: 20 °C is outside"),
    ("heating", {"system": {"flow": "150 %"}}, r"system: at 70 m the pumps give 1250 m3/h, not the 1875"),
]

WARNINGS = [
    ("retrofit", daily(("100 %", 24)), "motor_derating"),
    ("retrofit", daily(("50 %", 24)), "trim_limit"),
    ("retrofit", {"system": {"static_head": "0 m", "flow": "120 %", "head": "70 %"}}, "outside_handbook"),
    ("booster", {"floors": 20}, "no_excess_head"),
    ("booster", {"inlet_head": "40 m", "outlet_head": None}, "booster_not_needed"),
    ("booster", {"outlet_head": "50 m"}, "head_off_curve"),
    ("pressure-loop", {"settling_time": "0.05 s"}, "unstable"),
    ("pressure-loop", {"system": {"static_head": "95 %"}}, "handbook_differs"),
    ("level-loop", {"dead_band": "5 mm"}, "dead_band"),
    ("level-loop", {"area": "400 m2"}, "long_integral_time"),
    ("pipe", {"flow": "0.25 m3/h"}, "transitional_flow"),
    ("pipe", {"flow": "9 m3/h"}, "high_velocity"),
    ("pipe", {"static_head": "30 m"}, "no_operating_point"),
]


@pytest.mark.parametrize(("kind", "changes", "message"), REFUSALS)
def test_refusals(kind, changes, message):
    with pytest.raises(InputError, match=message):
        study(kind, **changes)


@pytest.mark.parametrize(("kind", "changes", "code"), WARNINGS)
def test_warnings(kind, changes, code):
    assert code in codes(study(kind, **changes))
    assert code not in codes(study(kind))


def test_a_start_that_fails_says_how():
    starts = study(
        "soft-start",
        starters={"reactor_voltage": "40 %", "soft_starter_current": 4},
        starting=STARTING | {"load_torque": "45 %"},
    )["starts"]
    assert [starts[name]["problems"] for name in ("direct", "reactor", "soft_starter", "converter")] == [
        ["bus_dip"],
        ["stalls"],
        ["low_torque"],
        [],
    ]
    assert starts["reactor"]["start_s"] is starts["reactor"]["insulation_life_years"] is None


def test_a_direct_start_by_hand():
    direct = study("soft-start")["starts"]["direct"]
    bus = (1 / 6.5) / (1 / 6.5 + 11 / 0.84 / 0.83 / 800)
    assert direct["bus_voltage"] == pytest.approx(bus)
    assert direct["torque_margin"] == pytest.approx(0.75 * 1.8 * bus**2 / 0.2)
    assert direct["winding_heating_k"] == pytest.approx(((6.5 * bus) ** 2 - 1) * direct["start_s"] * 6**2 / 150)


def test_laminar_flow_follows_poiseuille():
    result = study("pipe", flow="0.00001 m3/s", pump=None)
    expected_m = 128 * 1.14e-6 * 4.671 * 0.00001 / (3.14159265 * 9.80665 * 0.0255**4)
    assert result["friction_loss_m"] == pytest.approx(expected_m)
    assert result["operating_point"] is None


@pytest.mark.parametrize(("arrangement", "wide", "high"), [("parallel", 2, 1), ("series", 1, 2)])
def test_the_operating_point_is_on_both_curves(arrangement, wide, high):
    point = study("pipe", pumps=2, arrangement=arrangement, frequency="45 Hz")["operating_point"]
    flow = point["flow_m3h"] / wide / 0.9
    assert point["head_m"] == pytest.approx(high * 0.81 * (16 - 1.5 * (flow - 5) - (flow - 5) ** 2 / 6), rel=0.002)
    assert point["head_m"] == pytest.approx(study("pipe", flow=f"{point['flow_m3h']} m3/h")["head_m"])


def test_temperatures_may_be_in_any_unit():
    temperatures = {"supply": "302 °F", "return": "343.15 K", "outdoor": "−25 °C", "indoor": "18C"}
    result = study("heating", temperatures=temperatures, supply_raise="54 degF")
    assert result["mean_relative_flow"] == pytest.approx(study("heating")["mean_relative_flow"])
