import json
import stat
import sys

import pytest
from ruamel.yaml import YAML
from support.files import make_plant, write_plant
from support.modbus_server import Gateway, Unit, on_a_thread
from support.net import free_port
from support.opcua_server import opcua_server
from support.store import small_plant

from pumphouse_services.commissioning._plausibility import implausible

FLOAT = {"device": "meter", "type": "float32"}


@pytest.fixture
def plant(tmp_path):
    with on_a_thread(Gateway({1: Unit(holding={0: 0x2000, 1: 0x47F1, 2: 0x4020, 3: 0})})) as gateway:
        devices = {
            "meter": {"modbus": gateway.url, "timeout": "60 s"},
            "drive": {"modbus": f"tcp://127.0.0.1:{free_port()}", "profile": "siemens-v20"},
        }
        signals = {
            "[red]swapped": {**FLOAT, "register": 0},
            "discharge": {**FLOAT, "register": 2, "unit": "bar"},
            "nowhere": {"device": "meter", "register": 20211},
            "frequency": {"device": "drive"},
            "suction": {"constant": 2, "unit": "m"},
        }
        yield write_plant(tmp_path, {"devices": devices, "stations": {"s": {"signals": signals}}})


def test_probe_gives_json_with_no_database(plant, cli, monkeypatch):
    monkeypatch.chdir(plant.parent)
    found = cli("probe", plant, "--json").json
    assert found["signals"] == {
        "s/[red]swapped": {"value": pytest.approx(1.0866e-19, rel=1e-3), "unit": "", "quality": "good"},
        "s/discharge": {"value": pytest.approx(25.493, abs=1e-3), "unit": "m", "quality": "good"},
        "s/nowhere": {"value": None, "unit": "", "quality": "bad_address"},
        "s/frequency": {"value": None, "unit": "Hz", "quality": "unreachable"},
    }
    swapped = found["registers"]["s/[red]swapped"]
    assert (swapped["words"], swapped["orders"]["CDAB"], swapped["manual"]) == ([0x2000, 0x47F1], 123456, ["40001"])
    assert [warning["code"] for warning in found["warnings"]] == ["odd_magnitude"]
    assert list(plant.parent.iterdir()) == [plant]


def test_probe_shows_words_orders_both_addresses_and_the_grade(plant, cli):
    status, out, err = cli("probe", plant)
    assert status == 0
    for text in ("s/[red]swapped", "2000 47F1", "CDAB 123456", "2.5 bar", "20211", "420212", "grade: manual", "2 of 4"):
        assert text in out
    assert "No reading: cannot connect" in out
    assert "off by one" in err


@pytest.mark.parametrize(
    ("wrong", "codes"),
    [
        ({}, []),
        ({"P1/power": None, "head": None}, []),
        ({"flow": 0, "P1/frequency": 0, "P1/power": 0.4}, []),
        ({"flow": 1080}, ["efficiency_over_100"]),  # 132 kW in the water
        ({"P1/frequency": 0}, ["power_without_speed"]),
        ({"P1/frequency": 450}, ["overspeed"]),
        ({"P1/power": 55_000}, ["overload"]),
        ({"P1/power": 0.055}, ["speed_without_power", "efficiency_over_100"]),
        ({"hill/pressure": -40}, ["impossible_pressure"]),
    ],
)
def test_what_cannot_be_true_is_warned_of(tmp_path, wrong, codes):
    values = {"flow": 300, "head": 45, "P1/frequency": 45, "P1/power": 55, "hill/pressure": 30} | wrong
    notices = implausible(small_plant(tmp_path).stations["north"], {f"north/{key}": values[key] for key in values})
    assert [notice.code for notice in notices] == codes


def test_what_browse_lists_can_be_pasted_and_read(tmp_path, cli):
    port = free_port()
    variables = {'"DB 1"."Flow: in"': 12.5, "Тиск ${HOME}": 3, "null": True, "a;b": 1.0, "a b": 2.0, "Label": "text"}
    device = {"opcua": f"opc.tcp://127.0.0.1:{port}", "security": "none", "timeout": "60 s"}
    device |= {"username": "reader", "password": "s3cret"}
    head = f"devices: {json.dumps({'my plc': device})}\nstations:\n  s:\n    signals:\n"
    plant = write_plant(tmp_path, head + "      x: {constant: 1}\n")
    with on_a_thread(opcua_server(port, {"urn:odd;uri": variables}, ("reader", "s3cret"))):
        lines = cli("browse", plant).out.splitlines()
        assert "more than 2 variables" in cli("browse", plant, "my plc", "--limit", 2).err
        assert cli("browse", device["opcua"]).status == 1  # it wants a login
        write_plant(tmp_path, head + "".join(f"      {line}\n" for line in lines))
        found = cli("probe", plant, "--json").json
    values = {name: signal["value"] for name, signal in found["signals"].items()}
    assert values == {"s/db_1_flow_in": 12.5, "s/тиск_home": 3, "s/null": 1, "s/a_b": 2, "s/a_b_2": 1}
    assert [warning["code"] for warning in found["warnings"]] == ["open_password"]
    assert cli("browse", plant, "other").status == 2


def test_a_certificate_is_made_once_with_lines_for_the_plant_file(tmp_path, cli):
    from pumphouse_connectors.opcua._certificates import Credentials

    out = cli("certificate", tmp_path / "keys", "--uri", "urn:station-1:pumphouse").out
    keys = YAML().load("\n".join(line for line in out.splitlines() if line.startswith("  ") and ": " in line))
    devices = {"plc": {"opcua": "opc.tcp://127.0.0.1", **keys}}
    plant = make_plant(tmp_path, {"devices": devices, "stations": {"s": {}}})
    assert Credentials.of(plant.devices["plc"]).uri == "urn:station-1:pumphouse"
    key = tmp_path / "keys" / "pumphouse.key"
    assert sys.platform == "win32" or stat.S_IMODE(key.stat().st_mode) == 0o600
    before = key.read_bytes()
    assert (cli("certificate", tmp_path / "keys").status, key.read_bytes()) == (2, before)
    assert cli("certificate", tmp_path, "--uri", "no uri").status == 2
