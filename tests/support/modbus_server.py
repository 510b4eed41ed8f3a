"""A Modbus gateway on loopback that shares no code with pymodbus, and has the faults of real ones."""

import asyncio
import struct
import threading
from contextlib import contextmanager
from dataclasses import dataclass, field

TABLES = {1: "coil", 2: "discrete", 3: "holding", 4: "input"}


@dataclass
class Unit:
    """Each table maps an address to its word or bit. Any other address gets exception 2."""

    holding: dict = field(default_factory=dict)
    input: dict = field(default_factory=dict)
    coil: dict = field(default_factory=dict)
    discrete: dict = field(default_factory=dict)
    silent: bool = False
    most_words: int = 125
    # By the first address of a request: "silent", "short", "late", "hang up" or an exception code.
    faults: dict = field(default_factory=dict)


def crc(data):
    value = 0xFFFF
    for byte in data:
        value ^= byte
        for _ in range(8):
            value = value >> 1 ^ (0xA001 if value & 1 else 0)
    return struct.pack("<H", value)


class Gateway:
    def __init__(self, units, *, rtu=False, port=0):
        self.units, self.rtu, self.port = units, rtu, port
        self.requests = []  # (unit, function, address, count)
        self.connections = 0
        self.release = asyncio.Event()  # lets a late reply go
        self._writers = []

    @property
    def url(self):
        return f"{'rtu-over-tcp' if self.rtu else 'tcp'}://127.0.0.1:{self.port}"

    async def __aenter__(self):
        self._server = await asyncio.start_server(self._serve, "127.0.0.1", self.port)
        self.port = self._server.sockets[0].getsockname()[1]
        return self

    async def __aexit__(self, *_):
        self._server.close()
        self.release.set()
        for writer in self._writers:
            writer.close()
        await asyncio.sleep(0)
        assert {function for _, function, _, _ in self.requests} <= set(TABLES), "only reads may be sent"

    async def reply_to(self, request):
        """The frame that answers a request's frame, or None."""
        asked = struct.unpack(">BBHH", request[:6] if self.rtu else request[6:])
        self.requests.append(asked)
        if (pdu := await self._answer(*asked)) is None:
            return None
        body = bytes([asked[0]]) + pdu
        return body + crc(body) if self.rtu else request[:4] + struct.pack(">H", len(body)) + body

    async def _serve(self, reader, writer):
        self.connections += 1
        self._writers.append(writer)
        try:
            while True:
                if reply := await self.reply_to(await reader.readexactly(8 if self.rtu else 12)):
                    # As on a serial gateway, a reply goes to whoever is connected by then.
                    self._writers[-1].write(reply)
        except (asyncio.IncompleteReadError, ConnectionError):
            writer.close()

    async def _answer(self, unit_id, function, address, count):
        unit = self.units.get(unit_id)
        if unit is None:
            return bytes([function | 0x80, 11])
        fault = unit.faults.get(address)
        if unit.silent or fault == "silent":
            return None
        if fault == "hang up":
            raise ConnectionResetError
        if fault == "late":
            await self.release.wait()
        if isinstance(fault, int):
            return bytes([function | 0x80, fault])
        if count > (unit.most_words if function > 2 else 2000):
            return bytes([function | 0x80, 3])
        values = [getattr(unit, TABLES[function]).get(place) for place in range(address, address + count)]
        if None in values:
            return bytes([function | 0x80, 2])
        if fault == "short":
            values.pop()
        if function > 2:
            data = struct.pack(f">{len(values)}H", *values)
        else:
            data = sum(bit << place for place, bit in enumerate(values)).to_bytes((len(values) + 7) // 8, "little")
        return bytes([function, len(data)]) + data


@contextmanager
def on_a_thread(server):
    """Runs a server, which is an asynchronous context manager, for a test that is not itself asynchronous."""
    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()
    entered = asyncio.run_coroutine_threadsafe(server.__aenter__(), loop).result()
    try:
        yield entered
    finally:
        asyncio.run_coroutine_threadsafe(server.__aexit__(None, None, None), loop).result()
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()
