"""Reading every live signal once."""

import asyncio
import logging
from collections.abc import Container, Iterator
from dataclasses import dataclass, field

from pumphouse._errors import Notice
from pumphouse._readings import Quality
from pumphouse._secrets import redact
from pumphouse.plant._plant import Plant
from pumphouse.plant._signals import Signal
from pumphouse_connectors._poller import Poller
from pumphouse_connectors._pollers import close_pollers, make_pollers, signals_by_device
from pumphouse_connectors.modbus._inspect import Registers, memory_of, registers_of, sample_faults
from pumphouse_connectors.modbus._reader import ModbusReader
from pumphouse_connectors.opcua._reader import OpcUaReader
from pumphouse_services.commissioning._plausibility import implausible


@dataclass(frozen=True)
class Probed:
    signal: Signal
    value: float | None  # in the inner unit
    quality: Quality
    registers: Registers | None


@dataclass(frozen=True)
class ProbedDevice:
    problem: str | None  # why it did not answer
    signals: list[Probed] = field(default_factory=list)
    clock_ahead_s: float | None = None  # of an OPC UA server


def probe_devices(plant: Plant, without: Container[str] = ()) -> dict[str, ProbedDevice]:
    logger = logging.getLogger("pumphouse_connectors")
    level = logger.level
    logger.setLevel(logging.CRITICAL)  # the result says it all
    try:
        return asyncio.run(_probe(plant, without))
    finally:
        logger.setLevel(level)


def probe_warnings(plant: Plant, devices: dict[str, ProbedDevice]) -> Iterator[Notice]:
    for name in devices:
        device, profile = plant.devices[name], plant.profile_of(name)
        for fault in sample_faults(profile) if profile else ():
            yield Notice("profile_sample", f"Profile {device.profile}: {fault}. Correct the signal or the sample.")
        if device.password and device.security == "none":
            yield Notice("open_password", f"{name}: with security: none its password can be overheard. Use encrypt.")
    values = {one.signal.id: one.value for device in devices.values() for one in device.signals}
    for station in plant.stations.values():
        yield from implausible(station, values)


async def _probe(plant: Plant, without: Container[str]) -> dict[str, ProbedDevice]:
    pollers = [poller for poller in make_pollers(plant) if poller.name not in without]
    signals = signals_by_device(plant)
    try:
        found = await asyncio.gather(*(_probe_one(plant, poller, signals[poller.name]) for poller in pollers))
    finally:
        await close_pollers(pollers)
    return dict(zip((poller.name for poller in pollers), found, strict=True))


async def _probe_one(plant: Plant, poller: Poller, signals: list[Signal]) -> ProbedDevice:
    readings = {signal: (value, quality) for signal, value, quality in await poller.scan()}
    reader, problem = poller.reader, poller.health().problem
    memory = memory_of(reader.replies) if isinstance(reader, ModbusReader) else {}
    return ProbedDevice(
        problem and redact(problem, plant.secrets),
        [Probed(one, *readings[one.id], registers_of(one, memory) if one.on_modbus else None) for one in signals],
        await reader.clock_ahead_s() if isinstance(reader, OpcUaReader) and not problem else None,
    )
