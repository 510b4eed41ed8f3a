"""A read-only Modbus TCP server for the devices behind one address.

It frames its own replies, so that the connectors are checked against something other than their own library,
and so that it sees every request, even one that it cannot serve.
"""

import asyncio
import struct
from collections import Counter, defaultdict
from collections.abc import AsyncIterator, Container, Mapping, Sequence
from contextlib import asynccontextmanager, suppress

from pumphouse_services.simulator._registers import HOLDING, INPUT, Register
from pumphouse_services.simulator._tags import DEVICES, Tag

_HEADER = struct.Struct(">HHHB")  # transaction, protocol, length, unit
_MOST_LENGTH = 254
_MOST_REGISTERS = 125
_ILLEGAL_FUNCTION, _ILLEGAL_ADDRESS, _ILLEGAL_VALUE, _NO_SUCH_UNIT = 1, 2, 3, 11


class ModbusServer:
    def __init__(self, endpoint: str, tags: Sequence[Tag], lost_devices: Container[str], seen: Counter[int]) -> None:
        self._units = {device.unit_id: name for name, device in DEVICES.items() if device.endpoint == endpoint}
        self._tags = [tag for tag in tags if DEVICES[tag.device].endpoint == endpoint]
        self._lost_devices, self._seen = lost_devices, seen
        self._words: dict[tuple[str, int, int], int] = {}  # by device, table and address
        self._clients: set[asyncio.StreamWriter] = set()

    async def publish(self, readings: Mapping[str, float]) -> None:
        words: dict[tuple[str, int, int], int] = defaultdict(int)
        for tag in self._tags:
            assert isinstance(tag.address, Register)
            for address, word in enumerate(tag.address.encode(readings[tag.id]), tag.address.address):
                words[tag.device, tag.address.table, address] |= word
        self._words = words

    @asynccontextmanager
    async def listening(self) -> AsyncIterator[int]:
        """Serves on a free loopback port, which it yields."""
        server = await asyncio.start_server(self._converse, "127.0.0.1", 0)
        try:
            yield server.sockets[0].getsockname()[1]
        finally:
            server.close()
            while self._clients:
                for client in self._clients:
                    client.transport.abort()
                await asyncio.sleep(0)
            await server.wait_closed()

    async def _converse(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._clients.add(writer)
        try:
            with suppress(asyncio.IncompleteReadError, OSError):
                while True:
                    transaction, protocol, length, unit = _HEADER.unpack(await reader.readexactly(_HEADER.size))
                    if protocol or not 2 <= length <= _MOST_LENGTH:
                        return
                    if reply := self._answer(unit, await reader.readexactly(length - 1)):
                        writer.write(_HEADER.pack(transaction, 0, len(reply) + 1, unit) + reply)
                        await writer.drain()
        finally:
            self._clients.discard(writer)
            writer.close()

    def _answer(self, unit: int, request: bytes) -> bytes | None:
        function, device = request[0], self._units.get(unit)
        self._seen[function] += 1

        def refusal(code: int) -> bytes:
            return bytes([function | 0x80, code])

        if device is None:
            return refusal(_NO_SUCH_UNIT)
        if device in self._lost_devices:
            return None
        if function not in (HOLDING, INPUT):
            return refusal(_ILLEGAL_FUNCTION)
        first, count = struct.unpack(">HH", request[1:]) if len(request) == 5 else (0, 0)
        if not 1 <= count <= _MOST_REGISTERS:
            return refusal(_ILLEGAL_VALUE)
        if not any(first in block and first + count - 1 in block for block in DEVICES[device].blocks):
            return refusal(_ILLEGAL_ADDRESS)
        words = [self._words.get((device, function, address), 0) for address in range(first, first + count)]
        return struct.pack(f">BB{count}H", function, 2 * count, *words)
