"""The one connection to a Modbus endpoint, shared by the units behind it."""

import asyncio
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from pymodbus import FramerType, ModbusException
from pymodbus.client import AsyncModbusSerialClient, AsyncModbusTcpClient, ModbusBaseClient
from pymodbus.pdu import ModbusPDU

from pumphouse._errors import InputError
from pumphouse._readings import Quality
from pumphouse.plant._addresses import BIT_TABLES
from pumphouse.plant._devices import Device
from pumphouse.plant._endpoints import Endpoint
from pumphouse_connectors._reader import ReadError
from pumphouse_connectors.modbus._owed import Owed, Request
from pumphouse_connectors.modbus._replies import QUICK_REPLIES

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
        self._owed: dict[int, Owed] = defaultdict(Owed)
        self._connected_at = self._quiet_since = self._pause_after_s = 0.0
        # Frames on a serial line are set apart by 3.5 characters of 11 bits, and by 1.75 ms at the least.
        self._frame_gap_s = max(38.5 / endpoint.line.baud, 0.00175) if endpoint.line else 0.0
        self._scans = 0  # under way
        self._let_go = False

    @contextmanager
    def in_use(self, *, keep_open: bool) -> Iterator[None]:
        """For one scan. Without `keep_open`, the connection is closed once no scan is under way."""
        self._scans += 1
        self._let_go |= not keep_open
        try:
            yield
        finally:
            self._scans -= 1
            if self._let_go and not self._scans:
                self._let_go = False
                self.close()

    async def read(self, device: Device, request: Request) -> Sequence[int]:
        """The words or bits. Raises `BlockError` for a fault of the request, `ReadError` for one of the unit."""
        unit = device.unit_id
        if unit in self._silent:
            self._wait_turn(self._silent[unit])
        async with self._lock:
            started = time.monotonic()
            try:
                reply = await self._ask(device, request)
            except ReadError as error:
                self._note_silence(unit, error, time.monotonic() - started)
                raise
            self._failures_in_a_row = 0
            self._answering.add(unit)
            self._silent.pop(unit, None)
        return _values_in(reply, request)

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

    async def _ask(self, device: Device, request: Request) -> ModbusPDU:
        if self.endpoint.scheme == "tcp":  # its replies carry their request's number
            return await self._exchange(device, request, None)
        owed = self._owed[device.unit_id]
        while owed.clashes_with(request):
            await self._exchange(device, request.marker, owed)
        return await self._exchange(device, request, owed)

    async def _exchange(self, device: Device, request: Request, owed: Owed | None) -> ModbusPDU:
        client, unit = await self._ready(device), device.unit_id
        if owed:
            owed.sent(request)
        try:
            reply = await self._send(client, device, request)
        except (TimeoutError, ModbusException, OSError):
            if not client.connected:
                raise ReadError(Quality.UNREACHABLE, f"the connection to {self.endpoint} was lost") from None
            heard = unit not in self._silent
            reason = f"did not answer in {device.timeout_s:g} s; check its power and unit_id"
        else:
            shape = _shape_of(reply, request.table)
            if not (owed and owed.settle(shape) and shape != request.shape):
                return self._unless_from_gateway(reply, unit)
            heard = True
            reason = f"answered after its timeout of {device.timeout_s:g} s; give it a longer one"
        if owed:
            if heard:  # its reply may be on the way, and should not run into the next request on the line
                await asyncio.sleep(device.timeout_s)
            self.close()
        raise ReadError(Quality.TIMEOUT, f"unit {unit} at {self.endpoint} {reason}")

    async def _ready(self, device: Device) -> ModbusBaseClient:
        client = self._client
        if client is None or not client.connected:
            client = await self._connect(device.timeout_s)
            self._connected_at = time.monotonic()
        pause_s = max(self._pause_after_s, device.request_pause_s)
        due = max(self._connected_at + device.connect_pause_s, self._quiet_since + pause_s)
        while (wait_s := due - time.monotonic()) > 0:
            await asyncio.sleep(max(wait_s, 0.001))
        return client

    async def _send(self, client: ModbusBaseClient, device: Device, request: Request) -> ModbusPDU:
        read = getattr(client, _READS[request.table])
        async with asyncio.timeout(device.timeout_s) as self._waiting:
            try:
                reply: ModbusPDU = await read(request.address, count=request.size, device_id=device.unit_id)
            finally:
                self._waiting = None
                self._quiet_since, self._pause_after_s = (
                    time.monotonic(),
                    max(device.request_pause_s, self._frame_gap_s),
                )
        return reply

    def _unless_from_gateway(self, reply: ModbusPDU, unit: int) -> ModbusPDU:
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
        for reply in QUICK_REPLIES:
            client.register(reply)
        try:
            async with asyncio.timeout(timeout_s):
                if await client.connect():
                    return client
        except TimeoutError:
            pass
        self._answering.clear()
        cure = (
            "the port, its permissions, and that nothing else has it"
            if self.endpoint.line
            else "the address and the link"
        )
        raise ReadError(Quality.UNREACHABLE, f"cannot connect to {self.endpoint}; check {cure}")


class Links:
    """One link for each endpoint: many devices allow a single client, and a serial port always does."""

    def __init__(self, earlier: "Links | None" = None) -> None:
        self._links: dict[str, Link] = {}
        self._earlier: dict[Endpoint, Link] = (
            {link.endpoint: link for link in earlier._links.values()} if earlier else {}
        )

    def close_unless_in(self, later: "Links") -> None:
        for link in set(self._links.values()) - set(later._links.values()):
            link.close()

    def to(self, endpoint: Endpoint) -> Link:
        link = self._links.setdefault(str(endpoint), self._earlier.get(endpoint) or Link(endpoint))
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


def _shape_of(reply: ModbusPDU, table: str) -> tuple[str, int] | None:
    return (
        None
        if reply.isError()
        else Request(table, 0, len(reply.bits if table in BIT_TABLES else reply.registers)).shape
    )


def _values_in(reply: ModbusPDU, request: Request) -> Sequence[int]:
    if reply.isError():
        quality = Quality.BAD_ADDRESS if reply.exception_code in _ADDRESS_EXCEPTIONS else Quality.DEVICE_ERROR
        raise BlockError(quality, f"Modbus exception {reply.exception_code}")
    if request.table in BIT_TABLES:
        if 0 <= len(reply.bits) - request.size < 8:  # bits come in whole bytes
            return reply.bits[: request.size]
    elif len(reply.registers) == request.size:
        return reply.registers
    raise BlockError(Quality.BAD_REPLY, "the reply is not as long as was asked")
