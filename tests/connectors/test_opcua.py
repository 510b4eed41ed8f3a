import asyncio
import logging

import pytest
from asyncua import ua
from support.net import free_port
from support.opcua_server import URI, add_variables, opcua_server
from support.polling import plant_with, polling, scan, scan_until, until


def plc(port, **keys):
    return {"opcua": f"opc.tcp://127.0.0.1:{port}", "security": "none", **keys}


def node(name, uri=URI, **keys):
    return {"node": f"nsu={uri};s={name}", **keys}


def with_status(code):
    return ua.DataValue(ua.Variant(5.0), ua.StatusCode(code))


async def test_values_statuses_and_nodes_that_come_later(tmp_path):
    variables = {
        "flow": 10.0,
        "on": True,
        "word": ua.Variant(4, ua.VariantType.UInt16),
        "code": ua.Variant(-999.9, ua.VariantType.Float),
        "nan": float("nan"),
        "text": "7",
        "array": [1.0, 2.0],
        "failed": with_status(ua.StatusCodes.BadSensorFailure),
        "doubt": with_status(ua.StatusCodes.UncertainSensorNotAccurate),
        "forced": with_status(ua.StatusCodes.GoodLocalOverride),
    }
    signals = {name: node(name) for name in [*variables, "later"]}
    signals |= {"flow": node("flow", unit="L/s", scale=2), "word": node("word", bit=2)}
    signals |= {"code": node("code", invalid=[-999.9]), "other": node("x", "urn:other")}
    signals["by_index"] = {"node": "ns=2;s=flow"}
    expected = {"flow": pytest.approx(72), "on": 1, "word": 1, "forced": 5, "by_index": 10}
    expected |= {"code": "invalid", "nan": "invalid", "text": "bad_reply", "array": "bad_reply"}
    expected |= {"failed": "device_error", "doubt": "uncertain", "later": "bad_address", "other": "bad_address"}
    port = free_port()
    plant = plant_with(tmp_path, {"plc": plc(port)}, signals)
    async with opcua_server(port, {URI: variables}) as server, polling(plant) as (poller,):
        assert await scan(poller) == expected
        await add_variables(server, URI, {"later": 1.5})
        await add_variables(server, "urn:other", {"x": 2.5})
        assert await scan(poller) == {**expected, "later": 1.5, "other": 2.5}


async def test_a_restart_that_moves_the_namespaces(tmp_path, caplog):
    caplog.set_level(logging.INFO)
    port = free_port()
    before = asyncio.all_tasks()
    async with polling(plant_with(tmp_path, {"plc": plc(port)}, {"x": node("x")})) as (poller,):
        assert await scan(poller) == {"x": "unreachable"}
        async with opcua_server(port, {URI: {"x": 1.0}}):
            assert await scan(poller) == {"x": 1}
        async with opcua_server(port, {"urn:other": {"x": 666.0}, URI: {"x": 2.0}}):
            assert await scan(poller) == {"x": "unreachable"}
            assert await scan(poller) == {"x": 2}
            await poller.reader.close()
    ours = [record.levelname for record in caplog.records if record.name.startswith("pumphouse")]
    assert ours == ["WARNING", "INFO"] * 2
    await until(lambda: not any("Client." in repr(task) for task in asyncio.all_tasks() - before), "the tasks to end")


async def test_user_name_and_password(tmp_path, caplog):
    port = free_port()
    devices = {
        "right": plc(port, username="reader", password="s3cret-right"),
        "wrong": plc(port, username="reader", password="s3cret-wrong"),
        "anonymous": plc(port),
    }
    plant = plant_with(tmp_path, devices, {name: node("x", device=name) for name in devices})
    async with opcua_server(port, {URI: {"x": 1.0}}, ("reader", "s3cret-right")), polling(plant) as pollers:
        assert [await scan(poller) for poller in pollers] == [
            {"right": 1},
            {"wrong": "denied"},
            {"anonymous": "denied"},
        ]
        assert "check username, password" in pollers[1].health().problem
    assert "s3cret" not in caplog.text


async def test_reads_are_cut_to_what_the_server_takes_and_share_a_session(tmp_path, monkeypatch):
    port, variables = free_port(), {f"x{n}": float(n) for n in range(20)}
    signals = {name: node(name) for name in variables} | {"slow": node("x1", device="second")}
    plant = plant_with(tmp_path, {"plc": plc(port), "second": plc(port, every="10 s")}, signals)
    async with opcua_server(port, {URI: variables}) as server, polling(plant) as (poller, second):
        limit = server.get_node(ua.ObjectIds.Server_ServerCapabilities_OperationLimits_MaxNodesPerRead)
        await limit.write_value(ua.Variant(12, ua.VariantType.UInt32))
        read, sizes = server.iserver.attribute_service.read, []

        def read_fewer_than_stated(parameters):
            sizes.append(len(parameters.NodesToRead))
            if sizes[-1] > 7:
                raise ua.uaerrors.BadTooManyOperations
            return read(parameters)

        monkeypatch.setattr(server.iserver.attribute_service, "read", read_fewer_than_stated)
        assert await scan(poller) == await scan(poller) == variables
        assert [size for size in sizes if size > 7] == [12]
        assert await scan(second) == {"slow": 1}
        assert len(server.bserver.clients) == 1


async def test_a_port_that_accepts_and_says_nothing(tmp_path):
    writers = []
    async with await asyncio.start_server(lambda _, writer: writers.append(writer), "127.0.0.1", 0) as server:
        device = plc(server.sockets[0].getsockname()[1], timeout="0.2 s")
        async with polling(plant_with(tmp_path, {"plc": device}, {"x": node("x")})) as (poller,):
            await scan_until(poller, {"x": "timeout"})
        for writer in writers:
            writer.close()
