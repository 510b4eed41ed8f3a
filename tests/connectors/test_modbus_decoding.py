import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice
from support.files import make_plant
from support.modbus_server import Gateway, Unit
from support.net import free_port
from support.polling import plant_with, polling, scan

from pumphouse.plant._signals import Signal
from pumphouse_connectors.modbus._plan import ReadPlan


async def read_once(folder, unit, signals):
    async with Gateway({1: unit}) as gateway:
        plant = plant_with(folder, {"d": {"modbus": gateway.url}}, signals)
        async with polling(plant) as (poller,):
            return await scan(poller), gateway.requests


async def test_the_four_orders_come_from_one_request(tmp_path):
    words = [0x47F1, 0x2000, 0x2000, 0x47F1, 0xF147, 0x0020, 0x0020, 0xF147]  # 123456.0 is 47 F1 20 00
    orders = ["ABCD", "CDAB", "BADC", "DCBA"]
    signals = {order: {"register": 2 * n, "type": "float32", "order": order} for n, order in enumerate(orders)}
    found, requests = await read_once(tmp_path, Unit(holding=dict(enumerate(words))), signals)
    assert found == dict.fromkeys(orders, 123456.0)
    assert requests == [(1, 3, 0, 8)]


async def test_tables_bits_scales_and_units(tmp_path):
    coils = {address: int(address == 12) for address in range(3, 13)}
    unit = Unit(holding={0: 0b100, 1: 0}, input={0: 0xFF38, 1: 250}, coil=coils, discrete={3: 1})
    signals = {
        "set": {"register": 0, "bit": 2},
        "clear": {"register": 0, "bit": 1},
        "high_bit": {"register": 0, "type": "uint32", "bit": 18},
        "cold": {"register": 0, "table": "input", "type": "int16", "scale": 0.1, "offset": 5},
        "flow": {"register": 1, "table": "input", "unit": "L/s", "offset": 50},
        "off": {"register": 3, "table": "coil"},
        "on": {"register": 12, "table": "coil", "order": "DCBA"},
        "door": {"register": 3, "table": "discrete"},
    }
    found, requests = await read_once(tmp_path, unit, signals)
    expected = {"set": 1, "clear": 0, "high_bit": 1, "cold": -15, "flow": 1080, "off": 0, "on": 1, "door": 1}
    assert found == pytest.approx(expected)
    assert len(requests) == 4


async def test_no_value_codes_are_compared_before_scaling(tmp_path):
    words = [0x8000, 0xFFFF, 0x7FC0, 0, *struct.unpack(">2H", struct.pack(">f", -999.9)), 0x7F80, 0, 65, 535]
    signals = {
        "signed": {"register": 0, "type": "int16", "scale": 0.1, "invalid": [-32768]},
        "in_hex": {"register": 0, "type": "int16", "invalid": [0x8000]},
        "status": {"register": 1, "bit": 0, "invalid": [0xFFFF]},
        "nan": {"register": 2, "type": "float32"},
        "decimal": {"register": 4, "type": "float32", "invalid": [-999.9]},
        "infinite": {"register": 6, "type": "float32"},
        "part": {"parts": [{"register": 1, "scale": 1000}, {"register": 9}], "invalid": [0xFFFF]},
        "total": {"parts": [{"register": 8, "scale": 1000}, {"register": 9}], "invalid": [0xFFFF]},
    }
    found, _ = await read_once(tmp_path, Unit(holding=dict(enumerate(words))), signals)
    assert found == {**dict.fromkeys(signals, "invalid"), "total": 65535}


async def test_the_abb_profile_against_a_pymodbus_server(tmp_path):
    words = {3: [0b1000_0100], 117: [1, 23, 456], 400: [0], 20201: [0x4368, 2], 20211: [4987, 0, 51234, 0]}
    words[20227] = [0xFF9C, 0xFFFF]
    data = [SimData(address, values=values, datatype=DataType.REGISTERS) for address, values in words.items()]
    port = free_port()
    server = ModbusTcpServer(SimDevice(1, data), address=("127.0.0.1", port))
    await server.serve_forever(background=True)
    drive = {"modbus": f"tcp://127.0.0.1:{port}", "profile": "abb-acs580", "timeout": "60 s"}
    plant = make_plant(tmp_path, {"devices": {"drive": drive}, "stations": {"s": {"device": "drive"}}})
    try:
        async with polling(plant) as (poller,):
            found = await scan(poller)
    finally:
        await server.shutdown()
    measured = {"frequency": 49.87, "speed": 1483.28, "current": 512.34, "power": -1.0, "energy": 1_023_456}
    assert found == pytest.approx({**measured, "running": 1, "fault": 0, "warning": 1, "fault_code": 0})


def named(name, **keys):
    signal = Signal(**keys)
    signal.bind(f"s/{name}", "station", 1000.0)
    return signal


@st.composite
def numbers(draw):
    """A type, a value, and the value's bytes with the most significant first."""
    bits = draw(st.sampled_from([16, 32, 64]))
    if bits > 16 and draw(st.booleans()):
        value = draw(st.floats(width=bits, allow_nan=False, allow_infinity=False))
        return f"float{bits}", value, struct.pack(">f" if bits == 32 else ">d", value)
    data, signed = draw(st.binary(min_size=bits // 8, max_size=bits // 8)), draw(st.booleans())
    return f"{'' if signed else 'u'}int{bits}", int.from_bytes(data, "big", signed=signed), data


@given(st.lists(st.tuples(numbers(), st.sampled_from(["ABCD", "CDAB", "BADC", "DCBA"]), st.integers(0, 40))))
def test_any_layout_decodes_to_what_was_stored(layout):
    memory, signals, expected = [], [], {}
    for n, ((number_type, value, data), order, gap) in enumerate(layout):
        memory += [0xDEAD] * gap
        signals.append(named(f"x{n}", register=len(memory), type=number_type, order=order))
        expected[f"s/x{n}"] = float(value)
        words = struct.unpack(f"{'<' if order in ('BADC', 'DCBA') else '>'}{len(data) // 2}H", data)
        memory += words[::-1] if order in ("CDAB", "DCBA") else words
    plan = ReadPlan(signals, max_gap=32)
    assert all(block.count <= 125 for block in plan.blocks)
    for blocks in (plan.blocks, [half for block in plan.blocks for half in block.split() or [block]]):
        raws = dict(pair for block in blocks for pair in block.decode(memory[block.address :][: block.count]))
        assert {signal: value for signal, value, _ in plan.readings(raws, {})} == expected


def test_a_counter_in_parts_is_not_cut_between_requests():
    signals = [named(f"x{n}", register=n) for n in range(124)]
    signals.append(named("total", parts=[{"register": 124, "scale": 1000}, {"register": 125}]))
    assert [(block.address, block.count) for block in ReadPlan(signals).blocks] == [(0, 124), (124, 2)]
