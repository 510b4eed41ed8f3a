"""Devices that cost next to nothing, since they share the machine with what is measured. All listen on loopback."""

import asyncio
import logging
import multiprocessing
import resource
import struct
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from multiprocessing.connection import Connection
from typing import Any

import numpy as np
import uvloop

SIGNALS = 20  # of a device: float32, in holding registers from 0 on
_READ = struct.Struct(">2s4xBxHH")
_TABLES = np.random.default_rng(1).normal(50, 5, (4093, SIGNALS)).astype(">f4")


@contextmanager
def in_process(serve: Callable[..., None], *arguments: Any) -> Iterator[Any]:
    """Runs `serve(pipe, ...)` in a process of its own, and gives the first thing that it sends."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=serve, args=(theirs, *arguments), daemon=True)
    process.start()
    theirs.close()
    try:
        yield ours.recv()
    finally:
        process.kill()
        process.join()


def allow_many_sockets() -> None:
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, min(hard, 65536)), hard))


def modbus_devices(pipe: Connection, count: int) -> None:
    """Each has a port of its own, and gives other noisy values at each read. Sends the ports."""
    tables = [row.tobytes() for row in _TABLES]

    class Device(asyncio.Protocol):
        def connection_made(self, transport: Any) -> None:
            self.write, self.turn = transport.write, transport.get_extra_info("sockname")[1] * 61

        def data_received(self, data: bytes) -> None:
            for number, unit, address, words in _READ.iter_unpack(data):
                self.turn += 1
                body = tables[self.turn % len(tables)][2 * address : 2 * (address + words)]
                self.write(struct.pack(">2sHHBBB", number, 0, len(body) + 3, unit, 3, len(body)) + body)

    async def serve() -> None:
        servers = [await asyncio.get_running_loop().create_server(Device, "127.0.0.1", 0) for _ in range(count)]
        pipe.send([server.sockets[0].getsockname()[1] for server in servers])
        await asyncio.to_thread(pipe.poll, None)

    allow_many_sockets()
    uvloop.run(serve())


def opcua_server(pipe: Connection, count: int) -> None:
    """asyncua's server, with the doubles ns=2;i=1 and onwards. Sends its address."""
    from asyncua import Server, ua

    async def serve() -> None:
        server = Server()
        await server.init()
        server.set_endpoint("opc.tcp://127.0.0.1:0")
        server.set_security_policy([ua.SecurityPolicyType.NoSecurity])
        index = await server.register_namespace("urn:benchmark")
        for number in range(count):
            if number % 50 == 0:  # adding a node takes as long as its folder is full
                folder = await server.nodes.objects.add_folder(ua.NodeId(f"f{number}", index), f"f{number}")
            await folder.add_variable(ua.NodeId(number + 1, index), f"v{number}", float(_TABLES.flat[number]))
        async with server:
            pipe.send(f"opc.tcp://127.0.0.1:{server.bserver.port}")
            await asyncio.to_thread(pipe.poll, None)

    logging.getLogger("asyncua").setLevel(logging.ERROR)
    uvloop.run(serve())


async def next_second() -> int:
    """Waits for a whole second, and gives it."""
    due = int(time.time()) + 1
    await asyncio.sleep(due - time.time() + 0.002)
    return due
