import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.modbus_server import Gateway, Unit
from support.polling import plant_with, polling, scan

from pumphouse._errors import InputError
from pumphouse.plant._signals import Signal
from pumphouse_connectors._conversion import Conversion
from pumphouse_connectors._outage_log import OutageLog

MODBUS = {"modbus": "tcp://127.0.0.1"}
OPCUA = {"opcua": "opc.tcp://127.0.0.1", "security": "none"}


async def test_loops_ranges_and_saturation(tmp_path):
    by_microamps = {
        0: "broken_wire",
        3600: "broken_wire",
        3800: "saturated",
        3900: -0.1,
        4000: 0,
        12000: 8,
        20400: 16.4,
    }
    by_microamps |= {20500: "saturated", 21000: "device_error"}
    words = [*by_microamps, 13824, 0x8000, 32767, 32766, 101, 100]
    loop = {"raw": [4000, 20000], "values": [0, 16]}
    signals = {str(raw): {"register": n, "current_loop": loop} for n, raw in enumerate(by_microamps)}
    siemens = {"type": "int16", "current_loop": {"raw": [0, 27648], "values": [0, 100]}, "unit": "L/s"}
    signals |= {"flow": {"register": 9, **siemens}, "cut": {"register": 10, **siemens}}
    signals |= {name: {"register": n, "saturates_at": 32767} for n, name in ((11, "stuck"), (12, "high"))}
    signals["level"] = {"register": 13, "scale": 0.1, "unit": "ft", "plausible": [0, 10]}
    signals["head"] = {**signals["level"], "register": 14}
    async with Gateway({1: Unit(holding=dict(enumerate(words)))}) as gateway:
        plant = plant_with(tmp_path, {"d": {"modbus": gateway.url}}, signals)
        async with polling(plant) as (poller,):
            found = await scan(poller)
    expected = {str(raw): value for raw, value in by_microamps.items()} | {"flow": 180, "cut": "broken_wire"}
    assert found == pytest.approx(
        expected | {"stuck": "saturated", "high": 32766, "level": "out_of_range", "head": 3.048}
    )


@given(st.integers(-(2**31), 2**31 - 1), st.integers(0, 31), st.integers(0, 31))
def test_a_bit_field_is_those_digits_of_the_number(raw, one, other):
    lowest, highest = sorted((one, other))
    digits = f"{raw % 2**32:032b}"[31 - highest : 32 - lowest]
    assert Conversion(Signal(register=0, type="int32", bits=(lowest, highest)), ()).reading(raw)[1] == int(digits, 2)


@pytest.mark.parametrize(
    ("device", "signal", "cure"),
    [
        (MODBUS, {"bits": [7, 4]}, r"\[lowest, highest\]"),
        (MODBUS, {"bits": [4, 16]}, "no bit 16"),
        (MODBUS, {"current_loop": {"values": [0, 10]}, "scale": 2}, "remove those"),
        (MODBUS, {"current_loop": {"raw": [4, 4], "values": [0, 10]}}, "ends are equal"),
        (MODBUS, {"plausible": [5, 1]}, "lowest plausible"),
        ({**MODBUS, "subscribe": True}, {}, "subscribe means nothing"),
        ({"modbus": "rtu://COM3", "unit_id": 0}, {}, "broadcast"),
        ({**OPCUA, "request_pause": "1 s"}, {}, "request_pause means nothing"),
        ({**OPCUA, "security": "encrypt"}, {}, "pumphouse certificate"),
        ({**OPCUA, "server_certificate": "plc.der"}, {}, "no certificate is used or checked"),
        ({**OPCUA, "server_certificate": "sha256:12"}, {}, "64 hexadecimal"),
    ],
)
def test_keys_that_cannot_work_are_refused(tmp_path, device, signal, cure):
    with pytest.raises(InputError, match=rf"plant.yaml, line \d+.*{cure}"):
        plant_with(tmp_path, {"d": device}, {"x": {"register": 0, **signal}})


def test_what_flaps_is_logged_thrice_an_hour_and_a_lasting_failure_in_the_end():
    now = [0.0]
    log = OutageLog(lambda: now[0])
    news = [log.news(failing) for _ in range(100) for failing in (["x"], [])]
    assert [item for item in news if item != ([], [])] == [(["x"], []), ([], ["x"])] * 3
    assert log.news(["x", "y"]) == (["y"], [])
    now[0] = 3601
    assert log.news(["x", "y"]) == (["x"], [])
