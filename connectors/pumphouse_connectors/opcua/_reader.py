"""Reading the variables of an OPC UA server, by polling or from a subscription."""

import re
import time
from collections.abc import Sequence
from datetime import UTC, datetime
from urllib.parse import unquote

from asyncua import ua

from pumphouse._readings import Quality, Samples
from pumphouse.plant._devices import Device
from pumphouse.plant._signals import Signal
from pumphouse_connectors._conversion import Conversion, invalid_codes
from pumphouse_connectors._reader import ReadError, Reading
from pumphouse_connectors.opcua._device_time import DeviceTime
from pumphouse_connectors.opcua._session import Session
from pumphouse_connectors.opcua._statuses import quality_of
from pumphouse_connectors.opcua._subscription import Subscription

_CLOCK = ua.NodeId(ua.Int32(ua.ObjectIds.Server_ServerStatus_CurrentTime))


class OpcUaReader:
    def __init__(self, session: Session, device: Device, signals: Sequence[Signal]) -> None:
        self.signal_ids = [signal.id for signal in signals]
        self._session, self._device = session, device
        self._subscription: Subscription | None = None
        self._time = DeviceTime(device.device_time_s) if device.device_time_s else None
        self._wanted = [(signal.node or "", _conversion(signal)) for signal in signals]
        self._resolved_with: list[str] | None = None
        self._nodes: list[ua.NodeId] = []
        self._conversions: list[Conversion] = []
        self._unresolved: list[Reading] = []

    async def read(self) -> list[Reading]:
        """Every node is asked for at every scan, so one that was missing is picked up when it appears."""
        session = self._session
        async with session.opened():
            if self._unresolved:  # a PLC may add its namespaces some time after it has begun to answer
                await session.refresh_namespaces()
            if self._resolved_with is not session.namespaces:
                self._resolve(session.namespaces)
                await self.retire()
            values = await self._values()
        if self._time:
            self._time.note((conversion.signal_id for conversion in self._conversions), values)
        return [*map(_reading, self._conversions, values), *self._unresolved]

    def restamp(self, samples: Samples, received_ns: int) -> Samples:
        return self._time.restamp(samples, received_ns) if self._time else samples

    async def clock_ahead_s(self) -> float | None:
        """The server's clock against ours; None if it does not tell."""
        try:
            async with self._session.opened():
                (data,) = await self._session.read([_CLOCK])
        except ReadError:
            return None
        told = data.Value.Value if data.Value else None
        return told.replace(tzinfo=UTC).timestamp() - time.time() if isinstance(told, datetime) else None

    async def retire(self) -> None:
        subscription, self._subscription = self._subscription, None
        if subscription:
            await subscription.end()

    async def _values(self) -> list[ua.DataValue]:
        if not self._device.subscribe or not self._nodes:
            return await self._session.read(self._nodes)
        if self._subscription is None or not self._subscription.alive:
            await self.retire()
            self._subscription = Subscription(self._session, self._device, self._nodes)
        return await self._subscription.values()

    async def close(self) -> None:
        await self._session.close()

    def _resolve(self, namespaces: list[str]) -> None:
        self._nodes, self._conversions, self._unresolved = [], [], []
        for text, conversion in self._wanted:
            if (node := _node_id(text, namespaces)) is None:
                self._unresolved.append((conversion.signal_id, None, Quality.BAD_ADDRESS))
            else:
                self._nodes.append(node)
                self._conversions.append(conversion)
        self._resolved_with = namespaces


def _conversion(signal: Signal) -> Conversion:
    """The server chooses the type, so a "no value" code is also matched as a single-precision float."""
    return Conversion(signal, invalid_codes(signal.invalid, "float32") | _typed_codes(signal))


def _typed_codes(signal: Signal) -> set[float]:
    return invalid_codes(signal.invalid, signal.type) if "type" in signal.model_fields_set else set()


def _node_id(text: str, namespaces: list[str]) -> ua.NodeId | None:
    if text.startswith("nsu="):
        written, identifier = text.removeprefix("nsu=").split(";", 1)
        uri = written if written in namespaces else unquote(written)
        if uri not in namespaces:
            return None
        text = f"ns={namespaces.index(uri)};{identifier}"
    if named := re.fullmatch(r"ns=(\d+);s=(.+)", text):  # asyncua would cut the name at a semicolon
        return ua.NodeId(ua.String(named[2]), ua.Int16(int(named[1])))
    try:
        return ua.NodeId.from_string(text)
    except ua.UaError:
        return None


def _reading(conversion: Conversion, data: ua.DataValue) -> Reading:
    status = data.StatusCode
    if status is not None and status.value and (quality := quality_of(status.value)) is not Quality.GOOD:
        return conversion.signal_id, None, quality
    raw = None if data.Value is None else data.Value.Value
    if raw is None:
        return conversion.signal_id, None, Quality.INVALID
    if not isinstance(raw, int) and (conversion.mask or not isinstance(raw, float)):
        return conversion.signal_id, None, Quality.BAD_REPLY  # text, an array, or a float asked for a bit
    return conversion.reading(raw)
