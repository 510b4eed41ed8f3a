"""From a plant's devices to their pollers."""

import asyncio
import logging
from collections import defaultdict
from collections.abc import Iterable

from pumphouse.plant._plant import Plant
from pumphouse.plant._signals import Signal
from pumphouse_connectors._poller import Poller
from pumphouse_connectors._reader import Reader
from pumphouse_connectors.modbus._link import Links
from pumphouse_connectors.modbus._reader import ModbusReader
from pumphouse_connectors.opcua._reader import OpcUaReader
from pumphouse_connectors.opcua._session import Sessions


def make_pollers(plant: Plant) -> list[Poller]:
    """A poller for each device that a signal uses. Devices at one endpoint share a connection; none is opened yet."""
    _quieten_libraries()
    signals: dict[str, list[Signal]] = defaultdict(list)
    for signal in plant.all_signals():
        if signal.device is not None:
            signals[signal.device].append(signal)
    links, sessions = Links(), Sessions()
    pollers = []
    for name, wanted in signals.items():
        device = plant.devices[name]
        reader: Reader
        if device.modbus:
            reader = ModbusReader(links.to(device.endpoint), device, wanted)
        else:
            reader = OpcUaReader(sessions.to(device), wanted)
        pollers.append(Poller(name, reader, device.every_s))
    return pollers


async def close_pollers(pollers: Iterable[Poller]) -> None:
    await asyncio.gather(*(poller.reader.close() for poller in pollers))


def _quieten_libraries() -> None:
    """They log every failed attempt, where a poller logs the first. A level that was set on purpose stays."""
    for name in ("pymodbus", "asyncua"):
        logger = logging.getLogger(name)
        if logger.level == logging.NOTSET:
            logger.setLevel(logging.CRITICAL)
