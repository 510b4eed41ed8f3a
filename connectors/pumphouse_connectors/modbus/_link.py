"""The one connection to a Modbus endpoint, shared by the units behind it."""

import asyncio
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from pymodbus import FramerType, ModbusException
from pymodbus.client import AsyncModbusSerialClient, AsyncModbusTcpClient, ModbusBaseClient
from pymodbus.pdu import ModbusPDU

from pumphouse._errors import InputError
from pumphouse._readings import Quality
from pumphouse.plant._addresses import BIT_TABLES
from pumphouse.plant._endpoints import Endpoint
from pumphouse_connectors._reader import ReadError
from pumphouse_connectors.modbus._plan import Block

# The only requests that Pumphouse sends.
_READS = {
    "coil": "read_coils",
    "discrete": "read_discrete_inputs",
    "holding": "read_holding_registers",
    "input": "read_input_registers",
}
_ADDRESS_EXCEPTIONS = (1, 2, 3)  # no such table, no such address, or too many at once
_GATEWAY_EXCEPTIONS = (10, 11)  # no path to the unit, or no answer from it
SILENT_SHARE = 1 / 15  # of the link's time, for all its silent units together, while another unit answers
_DOUBT_AFTER = 3  # failures in a row, after which the connection is made anew: it can die without a word
_NEVER_S = 86_400.0  # pymodbus has one timeout for a connection; ours is for each unit


class BlockError(ReadError):
    """The unit answered, but not with the values asked for."""


class _Silence(NamedTuple):
    error: ReadError
    since: float
    cost_s: float  # how long the last attempt kept the link from the other units


class Link:
    def __init__(self, endpoint: Endpoint) -> None:
        self.endpoint = endpoint
        self._client: ModbusBaseClient | None = None
        self._lock = asyncio.Lock()
        self._answering: set[int] = set()
        self._silent: dict[int, _Silence] = {}
        self._failures_in_a_row = 0
        self._waiting: asyncio.Timeout | None = None

    async def read(self, unit: int, block: Block, timeout_s: float) -> Sequence[int]:
        """The block's words or bits. Raises `BlockError` for a fault of the block, `ReadError` for one of the unit."""
        if unit in self._silent:
            self._wait_turn(self._silent[unit])
        async with self._lock:
            started = time.monotonic()
            try:
                reply = await self._ask(unit, block, timeout_s)
            except ReadError as error:
                self._note_silence(unit, error, time.monotonic() - started)
                raise
            self._failures_in_a_row = 0
            self._answering.add(unit)
            self._silent.pop(unit, None)
        return _values_in(reply, block)

    def close(self) -> None:
        if self._client is not None:
            self._client.close()
            self._client = None

    def _wait_turn(self, silence: _Silence) -> None:
        """Fails at once if another wait for a silent unit would take too much time from those that answer."""
        if time.monotonic() - silence.since < silence.cost_s * len(self._silent) / SILENT_SHARE:
            raise ReadError(silence.error.quality, str(silence.error))

    def _note_silence(self, unit: int, error: ReadError, held_s: float) -> None:
        self._answering.discard(unit)
        cost_s = held_s if unit in self._silent else 0.0  # one lost reply may be chance
        self._silent[unit] = _Silence(error, time.monotonic(), cost_s)
        if not self._answering:  # no unit is left to be held up
            self._silent = {other: silence._replace(cost_s=0.0) for other, silence in self._silent.items()}
        self._failures_in_a_row += 1
        if self._failures_in_a_row >= _DOUBT_AFTER:
            self.close()

    async def _ask(self, unit: int, block: Block, timeout_s: float) -> ModbusPDU:
        client = self._client
        if client is None or not client.connected:
            client = await self._connect(timeout_s)
        request = getattr(client, _READS[block.table])
        try:
            async with asyncio.timeout(timeout_s) as self._waiting:
                try:
                    reply: ModbusPDU = await request(block.address, count=block.count, device_id=unit)
                finally:
                    self._waiting = None
        except (TimeoutError, ModbusException, OSError):
            if not client.connected:
                raise ReadError(Quality.UNREACHABLE, f"the connection to {self.endpoint} was lost") from None
            if self.endpoint.scheme != "tcp":
                # An RTU reply does not say which request it answers, so a late one must arrive before the next.
                await asyncio.sleep(timeout_s)
                self.close()
            reason = f"unit {unit} at {self.endpoint} did not answer in {timeout_s:g} s; check its power and unit_id"
            raise ReadError(Quality.TIMEOUT, reason) from None
        if reply.isError() and reply.exception_code in _GATEWAY_EXCEPTIONS:
            reason = f"the gateway at {self.endpoint} cannot reach unit {unit}; check its power, wiring and unit_id"
            raise ReadError(Quality.UNREACHABLE, reason)
        return reply

    def _on_connection(self, made: bool) -> None:
        """Ends the wait for a reply when the connection is lost; pymodbus would wait out its timeout."""
        if not made and self._waiting is not None and not self._waiting.expired():
            self._waiting.reschedule(0)

    async def _connect(self, timeout_s: float) -> ModbusBaseClient:
        self.close()
        self._client = client = _make_client(self.endpoint, self._on_connection)
        try:
            async with asyncio.timeout(timeout_s):
                if await client.connect():
                    return client
        except TimeoutError:
            pass
        self._answering.clear()
        raise ReadError(Quality.UNREACHABLE, f"cannot connect to {self.endpoint}; check the address and the link")


class Links:
    """One link for each endpoint: many devices allow a single client, and a serial port always does."""

    def __init__(self) -> None:
        self._links: dict[str, Link] = {}

    def to(self, endpoint: Endpoint) -> Link:
        link = self._links.setdefault(str(endpoint), Link(endpoint))
        if link.endpoint != endpoint:
            raise InputError(f"the devices at {endpoint} differ in framing or line settings; give them one address")
        return link


def _make_client(endpoint: Endpoint, on_connection: Callable[[bool], None]) -> ModbusBaseClient:
    """A client that neither retries nor reconnects by itself, since either would hold up the other units."""
    common: dict[str, Any] = {"timeout": _NEVER_S, "retries": 0, "reconnect_delay": 0, "trace_connect": on_connection}
    if line := endpoint.line:
        return AsyncModbusSerialClient(
            endpoint.host, baudrate=line.baud, parity=line.parity, stopbits=line.stop_bits, **common
        )
    framer = FramerType.SOCKET if endpoint.scheme == "tcp" else FramerType.RTU
    return AsyncModbusTcpClient(endpoint.host, port=endpoint.port, framer=framer, **common)


def _values_in(reply: ModbusPDU, block: Block) -> Sequence[int]:
    if reply.isError():
        quality = Quality.BAD_ADDRESS if reply.exception_code in _ADDRESS_EXCEPTIONS else Quality.DEVICE_ERROR
        raise BlockError(quality, f"Modbus exception {reply.exception_code}")
    if block.table in BIT_TABLES:
        if 0 <= len(reply.bits) - block.count < 8:  # bits come in whole bytes
            return reply.bits[: block.count]
    elif len(reply.registers) == block.count:
        return reply.registers
    raise BlockError(Quality.BAD_REPLY, "the reply is not as long as was asked")
