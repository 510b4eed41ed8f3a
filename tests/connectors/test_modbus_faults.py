import asyncio
import logging
import os
import sys
import time

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.modbus_server import Gateway, Unit
from support.net import free_port
from support.polling import plant_with, polling, scan, scan_until, until

from pumphouse_connectors.modbus._owed import Owed, Request

FAR_APART = {"a": {"register": 100}, "b": {"register": 200}, "c": {"register": 300}}
OWN_ADDRESS = {100: 100, 200: 200, 300: 300}
ALL_GOOD = {"a": 100, "b": 200, "c": 300}


async def test_a_refused_block_is_split_and_the_split_remembered(tmp_path):
    signals = {f"x{address}": {"register": address} for address in (0, 1, 5, 9, 10)}
    async with Gateway({1: Unit(holding={0: 7, 1: 8, 9: 9, 10: 10})}) as gateway:
        plant = plant_with(tmp_path, {"d": {"modbus": gateway.url}}, signals)
        async with polling(plant) as (poller,):
            first = await scan(poller)
            gateway.requests.clear()
            assert await scan(poller) == first == {"x0": 7, "x1": 8, "x5": "bad_address", "x9": 9, "x10": 10}
            assert [request[2:] for request in gateway.requests] == [(0, 2), (5, 1), (9, 2)]
            assert poller.health().online
            assert list(poller.health().bad_signals) == ["s/x5"]


async def test_a_unit_that_takes_two_registers_at_once(tmp_path):
    signals = {f"x{n}": {"register": 2 * n, "type": "uint32"} for n in range(3)}
    async with Gateway({1: Unit(holding=dict(enumerate([0, 1, 0, 2, 0, 3])), most_words=2)}) as gateway:
        plant = plant_with(tmp_path, {"d": {"modbus": gateway.url}}, signals)
        async with polling(plant) as (poller,):
            assert await scan(poller) == {"x0": 1, "x1": 2, "x2": 3}


@pytest.mark.parametrize(("fault", "label"), [("short", "bad_reply"), (4, "device_error"), (2, "bad_address")])
async def test_a_failed_request_spoils_only_its_own_signals(tmp_path, fault, label):
    unit = Unit(holding={**OWN_ADDRESS, 201: 0}, faults={200: fault})
    signals = {**FAR_APART, "b": {"register": 200, "type": "uint32"}}
    signals["total"] = {"parts": [{"register": 100}, {"register": 200, "type": "uint32"}, {"register": 300}]}
    async with Gateway({1: unit}) as gateway:
        plant = plant_with(tmp_path, {"d": {"modbus": gateway.url}}, signals)
        async with polling(plant) as (poller,):
            assert await scan(poller) == {"a": 100, "b": label, "c": 300, "total": label}


@pytest.mark.parametrize(("fault", "label"), [("silent", "timeout"), ("hang up", "unreachable")])
async def test_a_request_that_is_never_answered_does_not_starve_the_rest(tmp_path, fault, label):
    async with Gateway({1: Unit(holding=OWN_ADDRESS, faults={100: fault})}) as gateway:
        plant = plant_with(tmp_path, {"d": {"modbus": gateway.url, "timeout": "0.3 s"}}, FAR_APART)
        async with polling(plant) as (poller,):
            await scan_until(poller, {**ALL_GOOD, "a": label})


async def test_a_request_that_is_ignored_again_and_again_is_sent_seldom(tmp_path):
    async with Gateway({1: Unit(holding=OWN_ADDRESS, faults={300: "silent"})}) as gateway:
        plant = plant_with(tmp_path, {"d": {"modbus": gateway.url, "timeout": "0.2 s"}}, FAR_APART)
        async with polling(plant) as (poller,):
            started = asyncio.get_running_loop().time()
            for _ in range(20):
                await scan_until(poller, {**ALL_GOOD, "c": "timeout"})
            waits = sum(request[2] == 300 for request in gateway.requests)
            assert (waits - 2) * 0.2 <= (asyncio.get_running_loop().time() - started) / 10
            gateway.units[1].faults.clear()
            await scan_until(poller, ALL_GOOD)


@pytest.mark.parametrize("rtu", [False, True])
async def test_a_late_reply_is_not_taken_for_the_next_one(tmp_path, rtu):
    async with Gateway({1: Unit(holding=OWN_ADDRESS, faults={100: "late"})}, rtu=rtu) as gateway:
        plant = plant_with(tmp_path, {"d": {"modbus": gateway.url, "timeout": "0.4 s"}}, FAR_APART)
        async with polling(plant) as (poller,):
            asyncio.get_running_loop().call_later(0.6, gateway.release.set)
            scans = [await scan(poller) for _ in range(3)]
            await scan_until(poller, ALL_GOOD)
    assert all(value in (ALL_GOOD[name], "timeout") for found in scans for name, value in found.items())


async def test_a_dead_unit_leaves_the_link_to_its_neighbour(tmp_path):
    async with Gateway({1: Unit(holding={0: 1}), 2: Unit(holding={0: 2}, silent=True)}) as gateway:
        devices = {
            "live": {"modbus": gateway.url},
            "dead": {"modbus": gateway.url, "unit_id": 2, "timeout": "0.2 s"},
            "absent": {"modbus": gateway.url, "unit_id": 3},
        }
        signals = {name: {"device": name, "register": 0} for name in devices}
        async with polling(plant_with(tmp_path, devices, signals)) as (live, dead, absent):
            assert await scan(absent) == {"absent": "unreachable"}
            started = asyncio.get_running_loop().time()
            for _ in range(40):
                assert await scan(live) == {"live": 1}
                assert await scan(dead) == {"dead": "timeout"}
                await asyncio.sleep(0.05)
            elapsed_s = asyncio.get_running_loop().time() - started
            waits = sum(request[0] == 2 for request in gateway.requests)
            assert (waits - 2) * 0.2 <= elapsed_s / 10
            assert gateway.connections == 1
            gateway.units[2].silent = False
            await scan_until(dead, {"dead": 2})


async def test_an_outage_is_logged_once_and_so_is_the_recovery(tmp_path, caplog):
    caplog.set_level(logging.INFO)
    port = free_port()
    async with polling(plant_with(tmp_path, {"d": {"modbus": f"tcp://127.0.0.1:{port}"}}, FAR_APART)) as (poller,):
        assert poller.health().online is None
        for _ in range(2):
            for _ in range(5):
                assert set((await scan(poller)).values()) == {"unreachable"}
            assert poller.health().online is False
            async with Gateway({1: Unit(holding=OWN_ADDRESS)}, port=port):
                await scan_until(poller, ALL_GOOD)
                assert poller.health().problem is None
    assert [record.levelname for record in caplog.records] == ["WARNING", "INFO"] * 2
    assert f"cannot connect to 127.0.0.1:{port}" in caplog.records[0].message


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
async def test_rtu_on_a_serial_port(tmp_path):
    master, slave = os.openpty()
    line, frames = Gateway({1: Unit(holding=OWN_ADDRESS)}, rtu=True), asyncio.StreamReader()
    loop = asyncio.get_running_loop()
    loop.add_reader(master, lambda: frames.feed_data(os.read(master, 256)))
    plant = plant_with(tmp_path, {"d": {"modbus": f"rtu://{os.ttyname(slave)}?baud=9600&parity=N"}}, FAR_APART)
    try:
        async with polling(plant) as (poller,):
            found = asyncio.create_task(scan(poller))
            for _ in FAR_APART:
                os.write(master, await line.reply_to(await asyncio.wait_for(frames.readexactly(8), 60)))
            assert await found == ALL_GOOD
    finally:
        loop.remove_reader(master)
        os.close(master)
        os.close(slave)


async def test_a_serial_port_that_is_not_there(tmp_path):
    plant = plant_with(tmp_path, {"d": {"modbus": f"rtu://{(tmp_path / 'tty').as_posix()}"}}, FAR_APART)
    async with polling(plant) as (poller,):
        assert set((await scan(poller)).values()) == {"unreachable"}


class SlowGateway(Gateway):
    """It keeps one reply back, and sends it when the next request comes, however much later that is."""

    hold, held = None, b""

    async def reply_to(self, request):
        reply = await super().reply_to(request)
        if len(self.requests) == self.hold:
            self.held = reply
            return None
        if self.held:
            self._writers[-1].write(self.held)
            self.held = b""
            await asyncio.sleep(0.02)
        return reply


@pytest.mark.parametrize("hold", [1, 2, 3])
async def test_an_rtu_reply_forwarded_to_a_new_connection_is_not_taken_for_the_next(tmp_path, hold):
    async with SlowGateway({1: Unit(holding={n: n for n in range(400)})}, rtu=True) as gateway:
        gateway.hold = hold
        plant = plant_with(tmp_path, {"d": {"modbus": gateway.url, "timeout": "0.15 s"}}, FAR_APART)
        async with polling(plant) as (poller,):
            while (found := await scan(poller)) != ALL_GOOD:
                assert all(value in (ALL_GOOD[name], "timeout") for name, value in found.items())
                await asyncio.sleep(0.02)
        assert gateway.connections > 1


@given(st.lists(st.tuples(st.integers(1, 3), st.sampled_from(["now", "late", "lost", "refused"]), st.booleans())))
def test_no_order_of_late_and_lost_replies_gives_one_request_the_words_of_another(script):
    owed, on_the_way = Owed(), []
    for number, (size, fate, arrives) in enumerate(script):
        wanted = Request("holding", number, size)
        sent = wanted.marker if owed.clashes_with(wanted) else wanted
        owed.sent(sent)
        if fate != "lost":
            on_the_way.append(None if fate == "refused" else sent)
        if on_the_way and (arrives or fate == "now"):
            reply = on_the_way.pop(0)
            owed.settle(reply and reply.shape)
            assert not (sent is wanted and reply and reply.shape == wanted.shape) or reply is wanted


class FussyGateway(Gateway):
    def __init__(self):
        super().__init__({1: Unit(holding=OWN_ADDRESS)})
        self.times = []

    async def reply_to(self, request):
        self.times.append(time.monotonic())
        return await super().reply_to(request)


async def test_a_device_gets_its_pauses_and_its_connection_back(tmp_path):
    async with FussyGateway() as gateway:
        device = {"modbus": gateway.url, "connect_pause": "300 ms", "request_pause": "100 ms", "keep_open": False}
        async with polling(plant_with(tmp_path, {"d": device}, FAR_APART)) as (poller,):
            began = time.monotonic()
            assert await scan(poller) == ALL_GOOD
            await until(gateway._writers[0].is_closing, "the connection to be closed")
            assert await scan(poller) == ALL_GOOD
    first, second, third = gateway.times[:3]
    assert (first - began >= 0.3, second - first >= 0.1, third - second >= 0.1) == (True, True, True)
    assert gateway.connections == 2
