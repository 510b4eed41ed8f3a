"""Servers that share no code with pymodbus or asyncua."""

import asyncio
import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager

import pytest
from support.files import ROOT
from support.net import free_port, wait_for
from support.opcua_server import URI
from support.polling import plant_with, polling, scan

from pumphouse_connectors.opcua._certificates import make_certificate
from pumphouse_services.simulator._requests import Requests

PEERS = ROOT / "tests" / "peers"
REGISTERS = {
    "coil": {"register": 9, "table": "coil"},
    "off": {"register": 8, "table": "coil"},
    "contact": {"register": 2, "table": "discrete"},
    "int32": {"register": 0, "type": "int32"},
    "int64": {"register": 2, "type": "int64"},
    "field": {"register": 6, "bits": [4, 11]},
    "float": {"register": 0, "table": "input", "type": "float32", "order": "CDAB"},
    "absent": {"register": 20},
}
VALUES = {"coil": 1, "off": 0, "contact": 1, "int32": -70000, "int64": 5e9, "field": 0xA5, "float": 123456}
NODES = {name: {"node": f"nsu={URI};s={name}"} for name in ("on", "word", "failed", "pressure", "absent")}
NODE_VALUES = {
    "on": 1,
    "word": 0x0A50,
    "failed": "device_error",
    "pressure": pytest.approx(2.5),
    "absent": "bad_address",
}
NODES["pressure"]["unit"] = "m"


def lacking(what):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")


@pytest.fixture(scope="module")
def libmodbus(tmp_path_factory):
    program = tmp_path_factory.mktemp("libmodbus") / "server"
    build = ["cc", PEERS / "libmodbus_server.c", "-lmodbus", "-o", program]
    if sys.platform == "win32" or not shutil.which("cc") or subprocess.run(build, check=False).returncode:
        lacking("a C compiler and libmodbus-dev")

    @contextmanager
    def serving(where):
        with subprocess.Popen([program, where], stdout=subprocess.PIPE, text=True) as server:
            try:
                yield int(server.stdout.readline())
            finally:
                server.kill()
            assert set(map(int, server.stdout)) == {1, 2, 3, 4}  # only reads

    return serving


@contextmanager
def null_modem():
    """The names of two serial ports that are wired to each other."""
    loop, pairs = asyncio.get_running_loop(), [os.openpty(), os.openpty()]
    for (near, _), (far, _) in (pairs, pairs[::-1]):
        loop.add_reader(near, lambda near=near, far=far: os.write(far, os.read(near, 1024)))
    try:
        yield [os.ttyname(port) for _, port in pairs]
    finally:
        for near, port in pairs:
            loop.remove_reader(near)
            os.close(near)
            os.close(port)


async def assert_reads(folder, address):
    async with polling(plant_with(folder, {"d": {"modbus": address, "unit_id": 7}}, REGISTERS)) as (poller,):
        assert await scan(poller) == {**VALUES, "absent": "bad_address"}


async def test_libmodbus_over_tcp(libmodbus, tmp_path):
    with libmodbus("tcp") as port:
        await assert_reads(tmp_path, f"tcp://127.0.0.1:{port}")


async def test_libmodbus_over_a_serial_line(libmodbus, tmp_path):
    with null_modem() as (ours, theirs), libmodbus(theirs):
        await assert_reads(tmp_path, f"rtu://{ours}?baud=19200&parity=N")


@pytest.fixture(scope="module")
def node_opcua(tmp_path_factory):
    """The keys of a device for it: open, and secured with a certificate that it trusts."""
    if not shutil.which("node") or not (PEERS / "node_modules" / "node-opcua").exists():
        lacking("Node.js, and npm install --prefix tests/peers")
    folder, port = tmp_path_factory.mktemp("node-opcua"), free_port()
    (trusted := folder / "pki" / "trusted" / "certs").mkdir(parents=True)
    for name, data in zip(("ours.der", "ours.key"), make_certificate("urn:test:ours", "localhost", 30), strict=True):
        (folder / name).write_bytes(data)
    shutil.copy(folder / "ours.der", trusted)
    log, command = folder / "log", ["node", PEERS / "opcua_server.js", str(port), folder]
    environment = {**os.environ, "HOME": str(folder), "XDG_CONFIG_HOME": str(folder)}
    with (
        log.open("wb") as output,
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=output, stderr=output, env=environment) as server,
    ):

        def ready():
            assert server.poll() is None, log.read_text()
            return re.search(r"^ready (.+)\n", log.read_text(), re.MULTILINE)

        address = {"opcua": f"opc.tcp://127.0.0.1:{port}"}
        keys = {"certificate": str(folder / "ours.der"), "private_key": str(folder / "ours.key")}
        keys["server_certificate"] = wait_for(ready, "node-opcua", seconds=200)[1]
        yield {**address, "security": "none"}, {**address, **keys, "security": "encrypt"}
    requests = Requests()
    requests.opcua.update(re.findall(r"^request (\w+)", log.read_text(), re.MULTILINE))
    assert requests.opcua and not requests.writes


@pytest.mark.parametrize("security", ["none", "sign", "encrypt"])
async def test_node_opcua_polled_with_a_login(node_opcua, tmp_path, security):
    device = {**node_opcua[security != "none"], "security": security, "username": "reader", "password": "s3cret"}
    async with polling(plant_with(tmp_path, {"plc": device}, NODES)) as (poller,):
        assert await scan(poller) == NODE_VALUES, poller.health().problem


async def test_node_opcua_subscribed(node_opcua, tmp_path):
    device = {**node_opcua[0], "subscribe": True, "every": "0.2 s", "verify_every": "1 h"}
    signals = {**NODES, "ticks": {"node": f"nsu={URI};s=ticks"}}
    async with polling(plant_with(tmp_path, {"plc": device}, signals)) as (poller,):
        ticks = set()
        while len(ticks) < 3:  # these come from notifications alone
            found = await scan(poller)
            if len(poller.reader._subscription._polled) == 1:
                ticks.add(found["ticks"])
            assert found == {**NODE_VALUES, "ticks": found["ticks"]}
            await asyncio.sleep(0.05)


async def test_node_opcua_refuses_a_certificate_that_it_does_not_trust(node_opcua, tmp_path):
    for name, data in zip(("new.der", "new.key"), make_certificate("urn:test:new", "localhost", 30), strict=True):
        (tmp_path / name).write_bytes(data)
    device = {**node_opcua[1], "certificate": "new.der", "private_key": "new.key"}
    async with polling(plant_with(tmp_path, {"plc": device}, NODES)) as (poller,):
        await scan(poller)
        assert "have the server trust Pumphouse's certificate" in poller.health().problem
        assert set((await scan(poller)).values()) == {"denied"}


def test_node_opcua_browsed(node_opcua, cli):
    lines = cli("browse", node_opcua[0]["opcua"], "--match", "station").out.splitlines()
    assert f'pressure: {{device: plc, node: "nsu={URI};s=pressure", unit: bar}}  # Station/pressure: 2.5' in lines
    assert [line.partition(":")[0] for line in lines] == ["failed", "on", "pressure", "ticks", "word"]
