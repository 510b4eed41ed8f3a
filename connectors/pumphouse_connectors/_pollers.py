"""From a plant's devices to their pollers, and from one version of the plant file to the next."""

import asyncio
import logging
from collections import defaultdict
from collections.abc import Callable, Iterable

from pumphouse._errors import InputError
from pumphouse._readings import Samples
from pumphouse.plant._devices import Device
from pumphouse.plant._plant import Plant
from pumphouse.plant._signals import Signal
from pumphouse_connectors._poller import Poller
from pumphouse_connectors._reader import Reader
from pumphouse_connectors.modbus._link import Links
from pumphouse_connectors.modbus._reader import ModbusReader
from pumphouse_connectors.opcua._reader import OpcUaReader
from pumphouse_connectors.opcua._session import Sessions


class Wiring:
    """A reader for each device that a signal uses. Devices at one endpoint share a connection; none is opened yet.

    What has not changed since an `earlier` wiring is taken over from it, which leaves that one as it was.
    """

    def __init__(self, plant: Plant, earlier: "Wiring | None" = None) -> None:
        quieten_libraries()
        self.links: Links = Links(earlier.links if earlier else None)
        self.sessions: Sessions = Sessions(earlier.sessions if earlier else None)
        self.devices: dict[str, Device] = {}
        self.readers: dict[str, Reader] = {}
        self._made_from: dict[str, object] = {}
        for name, signals in signals_by_device(plant).items():
            device, profile = plant.devices[name], plant.profile_of(name)
            self.devices[name] = device = device.with_limits(profile.limits) if profile else device
            try:
                self.readers[name] = self._reader(name, device, signals, earlier)
            except InputError as error:
                raise InputError(f"{plant.path} (devices.{name}): {error}") from None

    def _reader(self, name: str, device: Device, signals: list[Signal], earlier: "Wiring | None") -> Reader:
        link = self.links.to(device.endpoint) if device.modbus else None
        session = None if link else self.sessions.to(device)
        self._made_from[name] = (link, session, device, signals)
        if earlier and earlier._made_from.get(name) == self._made_from[name]:
            return earlier.readers[name]
        if link:
            return ModbusReader(link, device, signals)
        assert session is not None
        return OpcUaReader(session, device, signals)


class Pollers:
    """All of a plant's pollers, running."""

    def __init__(self, plant: Plant, deliver: Callable[[Samples], None], *, paused: bool = False) -> None:
        self.wiring = Wiring(plant)
        self.by_name = {poller.name: poller for poller in _pollers_of(self.wiring)}
        self._deliver = deliver
        self._tasks: dict[str, asyncio.Task[None]] = {}
        self._group = asyncio.TaskGroup()
        self._paused = paused
        self._changing = asyncio.Lock()

    async def run(self) -> None:
        """Until cancelled."""
        try:
            async with self._group:
                for poller in self.by_name.values():
                    self._start(poller)
                await asyncio.Event().wait()
        finally:
            await close_pollers(self.by_name.values())

    async def switch(self, wiring: Wiring) -> None:
        """An unchanged device is not disturbed, and a changed one finishes its scan first."""
        async with self._changing:
            earlier, self.wiring = self.wiring, wiring
            await asyncio.gather(*(self._switch(name, wiring) for name in earlier.readers | wiring.readers))
            earlier.links.close_unless_in(wiring.links)
            await earlier.sessions.close_unless_in(wiring.sessions)

    async def pause(self) -> None:
        """Each device finishes its scan, and is then left free for another client."""
        async with self._changing:
            self._paused = True
            await asyncio.gather(*map(self._stop, self.by_name.values()))
            await close_pollers(self.by_name.values())

    async def resume(self) -> None:
        async with self._changing:
            if self._paused:
                self._paused = False
                for poller in self.by_name.values():
                    self._start(poller)

    async def _switch(self, name: str, wiring: Wiring) -> None:
        poller, reader = self.by_name.get(name), wiring.readers.get(name)
        retired = poller and poller.reader
        if retired is reader:
            return
        if poller:
            await self._stop(poller)
        others = {key: other for key, other in self.by_name.items() if key != name}  # other threads read `by_name`
        if reader is None:
            self.by_name = others
        else:
            poller = poller or Poller(name, reader, wiring.devices[name].every_s)
            poller.retune(reader, wiring.devices[name].every_s)
            self.by_name = {**others, name: poller}
            self._start(poller)
        if retired:
            await retired.retire()

    def _start(self, poller: Poller) -> None:
        if not self._paused:
            self._tasks[poller.name] = self._group.create_task(poller.run(self._deliver), name=f"poll {poller.name}")

    async def _stop(self, poller: Poller) -> None:
        async with poller.scanning:
            if task := self._tasks.pop(poller.name, None):
                task.cancel()


def signals_by_device(plant: Plant) -> dict[str, list[Signal]]:
    signals: dict[str, list[Signal]] = defaultdict(list)
    for signal in plant.all_signals():
        if signal.device is not None:
            signals[signal.device].append(signal)
    return dict(signals)


def make_pollers(plant: Plant) -> list[Poller]:
    """For single scans."""
    return _pollers_of(Wiring(plant))


async def close_pollers(pollers: Iterable[Poller]) -> None:
    await asyncio.gather(*(poller.reader.close() for poller in pollers))


def _pollers_of(wiring: Wiring) -> list[Poller]:
    return [Poller(name, reader, wiring.devices[name].every_s) for name, reader in wiring.readers.items()]


def quieten_libraries() -> None:
    """They log every failed attempt, where a poller logs the first. A level that was set on purpose stays."""
    for name in ("pymodbus", "asyncua"):
        logger = logging.getLogger(name)
        if logger.level == logging.NOTSET:
            logger.setLevel(logging.CRITICAL)
