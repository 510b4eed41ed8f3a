"""The simulator's servers, read with bare pymodbus and asyncua clients."""

import asyncio
import time

import pytest
import pytest_asyncio
from asyncua import Client, ua
from pymodbus.client import AsyncModbusTcpClient
from pymodbus.exceptions import ModbusIOException
from support.net import wait_for
from support.simulator import plant_from

from pumphouse._readings import HOUR_NS
from pumphouse_connectors._pollers import close_pollers, make_pollers
from pumphouse_services.simulator._faults import Fault
from pumphouse_services.simulator._utility import Utility

pytestmark = pytest.mark.asyncio(loop_scope="module")
TYPES = AsyncModbusTcpClient.DATATYPE


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def served(tmp_path_factory):
    utility, now_ns = Utility(), time.time_ns()
    utility.history(now_ns - HOUR_NS, now_ns, carry_on={"second-lift/P1/energy": 7_654_321})
    async with utility.serve(every_s=0.1) as live:
        yield utility, live, plant_from(live.plant_text, tmp_path_factory.mktemp("plant"))
    for port in live.ports.values():
        with pytest.raises(OSError):
            await asyncio.open_connection("127.0.0.1", port)


def modbus(port, timeout=60):
    return AsyncModbusTcpClient("127.0.0.1", port=port, timeout=timeout, retries=0, reconnect_delay=0)


async def read_register(plant, signal):
    """A signal's raw number, by its address in the plant file and with pymodbus's decoder."""
    device = plant.devices[signal.device]
    async with modbus(int(device.modbus.rsplit(":", 1)[1])) as client:
        read = client.read_input_registers if signal.table == "input" else client.read_holding_registers
        if signal.parts:
            words = (await read(signal.parts[0].address, count=3, device_id=device.unit_id)).registers
            return sum(word * part.scale for word, part in zip(words, signal.parts, strict=True))
        count = 2 if signal.type.endswith("32") else 1
        words = (await read(signal.address, count=count, device_id=device.unit_id)).registers
    order = "little" if signal.order == "CDAB" else "big"
    number = client.convert_from_registers(words, TYPES[signal.type.upper()], word_order=order)
    return number if signal.bit is None else number >> signal.bit & 1


async def node_of(client, signal):
    uri, name = signal.node.removeprefix("nsu=").split(";")
    return client.get_node(f"ns={await client.get_namespace_index(uri)};{name}")


@pytest.fixture
def frozen(served):
    """With every sensor frozen, what a client reads can be compared exactly."""
    utility, live, _ = served
    for signal in live.readings:
        utility.inject(Fault.FROZEN_SENSOR, signal)
    yield
    for signal in live.readings:
        utility.clear(Fault.FROZEN_SENSOR, signal)


async def test_every_signal_is_where_the_plant_file_says(served, frozen):
    _, live, plant = served
    assert {device.every_s for device in plant.devices.values()} == {0.1}
    writes = live.requests.writes
    async with Client(plant.devices["plc"].opcua, timeout=60) as plc:
        for signal in plant.all_signals():
            raw = await (await node_of(plc, signal)).read_value() if signal.node else await read_register(plant, signal)
            scale, offset = signal.from_device
            assert scale * raw + offset == pytest.approx(live.readings[signal.id], rel=1e-6, abs=1e-6), signal.id
    assert 7_654_321 + 200 < live.readings["second-lift/P1/energy"] < 7_654_321 + 600
    assert live.requests.modbus[3] and live.requests.modbus[4] and live.requests.opcua["Read"]
    assert live.requests.writes == writes


async def test_the_connectors_read_the_same_values_and_write_nothing(served, frozen):
    _, live, plant = served
    patient = {name: device.model_copy(update={"timeout_s": 60}) for name, device in plant.devices.items()}
    writes, pollers = live.requests.writes, make_pollers(plant.model_copy(update={"devices": patient}))
    try:
        read = {signal: value for poller in pollers for signal, value, _ in await poller.reader.read()}
    finally:
        await close_pollers(pollers)
    assert read == pytest.approx(live.readings, rel=1e-6, abs=1e-6)
    assert live.requests.writes == writes


async def test_the_model_runs_in_real_time(served):
    utility, live, _ = served
    now_ns, flow_m3h = time.time_ns(), live.readings["second-lift/flow"]
    await asyncio.to_thread(wait_for, lambda: utility.model.time_ns > now_ns, "a step")
    await asyncio.to_thread(wait_for, lambda: live.readings["second-lift/flow"] != flow_m3h, "a new reading")
    assert utility.model.time_ns <= time.time_ns()


async def test_a_write_is_refused_and_counted(served, device_writes):
    _, live, plant = served
    async with modbus(live.ports["drive"]) as client:
        assert (await client.write_register(3, 0)).exception_code == 1
    async with Client(plant.devices["plc"].opcua, timeout=60) as plc:
        node = await node_of(plc, plant.stations["second-lift"].signals["suction"])
        with pytest.raises(ua.uaerrors.BadUserAccessDenied):
            await node.write_value(1.0)
    assert live.requests.writes == {6: 1, "Write": 1}
    assert len(device_writes) == 2
    device_writes.clear()


async def test_an_undefined_register_or_unit_gets_its_exception(served):
    async with modbus(served[1].ports["booster"]) as client:
        assert (await client.read_holding_registers(499, count=2, device_id=1)).exception_code == 2
        assert (await client.read_holding_registers(0, device_id=99)).exception_code == 11


async def test_a_lost_unit_is_silent_and_its_neighbour_is_not(served):
    utility, live, _ = served
    utility.inject(Fault.LOST_LINK, "booster-drive-2")
    async with modbus(live.ports["booster"], timeout=0.3) as client:
        with pytest.raises(ModbusIOException):
            await client.read_holding_registers(3, device_id=2)
    async with modbus(live.ports["booster"]) as client:
        assert not (await client.read_holding_registers(3, device_id=1)).isError()
        utility.clear(Fault.LOST_LINK, "booster-drive-2")
        assert not (await client.read_holding_registers(3, device_id=2)).isError()


async def test_a_lost_plc_drops_its_clients_and_comes_back(served):
    utility, live, plant = served
    utility.inject(Fault.LOST_LINK, "plc")
    reader, writer = await asyncio.open_connection("127.0.0.1", live.ports["plc"])
    writer.write(b"HELF")
    assert await reader.read() == b""
    writer.close()
    utility.clear(Fault.LOST_LINK, "plc")
    async with Client(plant.devices["plc"].opcua, timeout=60) as plc:
        assert "urn:riverside:plc" in await plc.get_namespace_array()
