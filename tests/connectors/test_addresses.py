import pytest
from support.polling import plant_with

from pumphouse._errors import InputError
from pumphouse_connectors._pollers import make_pollers

MODBUS = {"modbus": "tcp://127.0.0.1:5020"}
OPCUA = {"opcua": "opc.tcp://127.0.0.1:4840", "security": "none"}


@pytest.mark.parametrize(
    ("device", "signal", "cure"),
    [
        ({"modbus": "127.0.0.1:502"}, {"register": 0}, "write it as tcp://"),
        ({"modbus": "tcp://127.0.0.1:99999"}, {"register": 0}, "write it as tcp://"),
        ({"modbus": "rtu://COM3?speed=9600"}, {"register": 0}, "baud=19200"),
        ({**OPCUA, "opcua": "opc.tcp://me:s3cret@127.0.0.1"}, {"node": "i=1"}, "add username: and password:"),
        ({**OPCUA, "password": "s3cret"}, {"node": "i=1"}, "add username:"),
        (OPCUA, {"node": "Pressure"}, "not a node id"),
        (OPCUA, {"node": "ns=70000;i=1"}, "not a node id"),
        (MODBUS, {"register": 65535, "type": "float32"}, "past the last register"),
        (MODBUS, {"register": 0, "parts": [{"register": 1}]}, "either register or parts"),
        (MODBUS, {"register": 0, "table": "coil", "bit": 3}, "remove bit"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cure(tmp_path, device, signal, cure):
    with pytest.raises(InputError, match=cure) as refusal:
        plant_with(tmp_path, {"d": device}, {"x": signal})
    assert "plant.yaml" in str(refusal.value)
    assert "s3cret" not in str(refusal.value)


def test_one_endpoint_has_one_framing(tmp_path):
    devices = {"a": MODBUS, "b": {"modbus": "rtu-over-tcp://127.0.0.1:5020"}}
    plant = plant_with(tmp_path, devices, {name: {"device": name, "register": 0} for name in devices})
    with pytest.raises(InputError, match="give them one address"):
        make_pollers(plant)
