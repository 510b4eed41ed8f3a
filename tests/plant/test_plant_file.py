import re

import pytest
from pytest import approx
from support.files import EXAMPLES, make_plant, outside

from pumphouse import InputError, load_plant
from pumphouse.plant import _units as units
from pumphouse.plant._review import review

PLANT = (EXAMPLES / "plant.yaml").read_text(encoding="utf-8")


def signals_of(plant):
    return {signal.id: signal for signal in plant.all_signals()}


def test_the_example_loads_with_its_profile():
    plant = load_plant(EXAMPLES / "plant.yaml")
    signals = signals_of(plant)
    assert signals["second-lift/suction"].from_device == approx((10.0, 0.0))
    assert signals["second-lift/hall_temperature"].inner_unit == "degC"
    assert (signals["second-lift/P1/frequency"].device, signals["second-lift/P1/frequency"].address) == ("drive", 20211)
    assert signals["second-lift/P1/power"].measured_at == "motor"
    assert review(plant) == []


def test_a_real_stations_file_loads():
    assert len(load_plant(outside("blominmaki.yaml")).stations["blominmaki"].pumps) == 8


@pytest.mark.parametrize(
    ("old", "new", "cure"),
    [
        ("unit: m3/h, column: Q", "unit: bar, column: Q", "'bar' is not a unit of flow; use m3/h"),
        ("min: 26 m", "min: 26 kW", "not a unit of pressure or head"),
        ("min: 26 m", "min: 26", "write it as 26 m"),
        ("min: 26 m", "min: 2,6 bar", "decimal point"),
        ("max: 60 m", "max: 20 m", "above min"),
        ("rated_frequency: 50 Hz", "rated_frequency: 3000 rpm", "use Hz"),
        ("    working_zone:", "    workin_zone:", "did you mean 'working_zone'?"),
        ("running: {device: meters", "running: {device: meter", "did you mean 'meters'?"),
        ("device: drive ", "device: vfd ", "add it, or use one of: drive, meters, plc"),
        ("profile: abb-acs580", "profile: abb-acs850", "did you mean 'abb-acs580'?"),
        ("type: D2500-62             #", "type: D2500 #", "did you mean 'D2500-62'?"),
        ("values: [70, 54]", "values: [54, 70]", "head must fall"),
        ("values: [70, 54]", "values: [70, 60, 54]", "one for each flow"),
        ("values: [70, 54]", "values: [70, .nan]", "finite"),
        ("values: [1600, 3000]", "values: [3000, 1600]", "from low flow to high"),
        ("values: [390, 525]", "values: [39, 52]", "efficiency over 100 %"),
        ("[1600 m3/h, 3000 m3/h]", "[3000 m3/h, 1600 m3/h]", "a lower and then a higher"),
        ("power: 630 kW", "power: 630 W", "check both units"),
        ("efficiency: 95 %", "efficiency: 95", "such as 95 %"),
        ("Europe/Kyiv", "Europe/Kyev", "did you mean"),
        ('"20:00-22:00"', '"20:00-23:30"', "also in zone 'night'"),
        ('"23:00-07:00"', '"11pm-7am"', '"23:00-07:00"'),
        (", security: none", "", "security: none"),
        ("tcp://127.0.0.1:5021", "127.0.0.1:5021", "tcp://127.0.0.1:502"),
        ("register: 21, type: uint16, bit: 0", "register: 21, type: uint16, bit: 16", "no bit 16"),
        ("register: 21, type: uint16", "node: i=5, type: uint16", "give this signal a register"),
        ("format: 1", "format: 2", "upgrade Pumphouse"),
        ("      hill-street:", "      hill/street:", "no '/'"),
        ("        max: 60 m", "        min: 60 m", "given twice"),
        ("  name: Riverside Water", "\tname: Riverside Water", "spaces"),
        ("name: Riverside Water", "name: ${PUMPHOUSE_UNSET}", "PUMPHOUSE_UNSET is not set"),
    ],
)
def test_a_fault_gets_its_line_and_cure(tmp_path, old, new, cure):
    line = PLANT[: PLANT.index(old)].count("\n") + 1
    with pytest.raises(InputError, match=rf"plant\.yaml, line {line}\b.*{re.escape(cure)}"):
        make_plant(tmp_path, PLANT.replace(old, new, 1))


@pytest.mark.parametrize(
    "text", ["", "- a", "just text", "a: [", "a: &a [*a]", "stations: 3", "stations: {a: 3}", "\0"]
)
def test_nonsense_is_refused_by_name(tmp_path, text):
    with pytest.raises(InputError, match=r"plant\.yaml"):
        make_plant(tmp_path, text)


def test_secrets_come_from_the_environment_and_stay_out_of_sight(tmp_path, monkeypatch):
    text = PLANT.replace("security: none", "security: none, username: ops, password: ${PLC_PASSWORD}")
    monkeypatch.setenv("PLC_PASSWORD", "s3cr{e}t: #")
    plant = make_plant(tmp_path, text)
    assert plant.devices["plc"].password.get_secret_value() == "s3cr{e}t: #"
    assert "s3cr" not in repr(plant)

    monkeypatch.delenv("PLC_PASSWORD")
    with pytest.raises(InputError, match="PLC_PASSWORD is not set"):
        load_plant(plant.path)
    assert load_plant(plant.path, need_secrets=False).stations


def test_a_column_may_be_added_to_a_profiles_signal(tmp_path):
    text = PLANT.replace("      P2:\n", "        signals: {power: {column: P1, unit: W}}\n      P2:\n")
    power = signals_of(make_plant(tmp_path, text))["second-lift/P1/power"]
    assert (power.from_device, power.from_column) == (approx((0.01, 0)), approx((0.001, 0)))


def test_density_turns_pressure_into_head(tmp_path):
    plant = make_plant(tmp_path, PLANT.replace("site:\n", "site:\n  density: 1025 kg/m3\n").replace("26 m", "2 bar"))
    assert plant.stations["second-lift"].dictating_points["hill-street"].min_m == approx(2e5 / 1025 / 9.80665)


def test_a_misspelt_signal_is_pointed_out(tmp_path):
    notices = review(make_plant(tmp_path, PLANT.replace("      suction:", "      sucton:")))
    assert [notice.code for notice in notices] == ["unknown_signal", "no_head"]


@pytest.mark.parametrize(
    ("unit", "kind", "factor"),
    [
        ("м³/ч", units.FLOW, 1),
        ("м³/год", units.FLOW, 1),
        ("gpm", units.FLOW, 0.227125),
        ("MGD", units.FLOW, 157.725),
        ("L/s", units.FLOW, 3.6),
        ("кгс/см²", units.HEAD, 10),
        ("м вод. ст.", units.HEAD, 1),
        ("psi", units.HEAD, 0.70307),
        ("ft", units.HEAD, 0.3048),
        ("кВт", units.POWER, 1),
        ("hp", units.POWER, 0.7457),
        ("MWh", units.ENERGY, 1000),
        ("Гц", units.FREQUENCY, 1),
        ("rad/s", units.ROTATION, 9.5493),
    ],
)
def test_units(unit, kind, factor):
    assert units.unit_factor(unit, kind) == approx(factor, rel=1e-4)
