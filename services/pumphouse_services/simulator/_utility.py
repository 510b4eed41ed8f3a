"""The simulated utility as others use it: a history, live servers, a plant file and faults."""

import asyncio
import importlib
import math
import time
from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import AbstractAsyncContextManager, AsyncExitStack, asynccontextmanager
from dataclasses import dataclass
from importlib.resources import files
from string import Template
from typing import Protocol

import numpy as np

from pumphouse._arrays import floats
from pumphouse._errors import InputError
from pumphouse._readings import SECOND_NS, Series
from pumphouse_services.simulator._episodes import live_episodes, past_episodes
from pumphouse_services.simulator._faults import Fault, checked_amount, set_fault
from pumphouse_services.simulator._modbus_server import ModbusServer
from pumphouse_services.simulator._model import Model
from pumphouse_services.simulator._requests import Requests
from pumphouse_services.simulator._sensors import Sensors
from pumphouse_services.simulator._tags import OPCUA_ENDPOINT, tags_of

_EXAMPLE_PORTS = {"drive": 5021, "meters": 5022, "booster": 5023, "reservoir": 5024, OPCUA_ENDPOINT: 4840}
_LEVEL = "reservoir/level"


class _Server(Protocol):
    def listening(self) -> AbstractAsyncContextManager[int]: ...

    async def publish(self, readings: Mapping[str, float]) -> None: ...


@dataclass(frozen=True)
class Live:
    """A utility that is being served."""

    plant_text: str
    ports: Mapping[str, int]  # by endpoint: drive, meters, plc, booster, reservoir
    requests: Requests
    readings: dict[str, float]  # what the devices hold now, by signal id, in inner units


class Utility:
    """Three simulated stations. With `scenario`, a few things go wrong in the history and as the live run begins."""

    def __init__(self, seed: int = 0, scenario: bool = False) -> None:
        self.model = Model(seed)
        self._scenario = scenario
        self._sensors = Sensors(tags_of(self.model), seed)

    @property
    def carried_ids(self) -> list[str]:
        """The signals whose last values `history` can carry on from: the kWh counters and the reservoir's level."""
        return [tag.id for tag in self._sensors.tags if tag.is_counter or tag.id == _LEVEL]

    def plant_text(self, every_s: float = 1.0, ports: Mapping[str, int] = _EXAMPLE_PORTS) -> str:
        """The plant file. Before serving it is complete but for its ports, which are only examples."""
        template = Template((files(__package__) / "riverside.yaml").read_text(encoding="utf-8"))
        return template.substitute(ports, every=f"{every_s:g} s")

    def truth(self) -> dict[str, float]:
        """What perfect sensors would show now. `model` has the rest, such as each pump's flow."""
        return dict(zip(self._sensors.columns, map(float, self._sensors.truth()), strict=True))

    def inject(self, fault: Fault, target: str, amount: float | None = None) -> None:
        """Puts a fault on a pump (`booster/P1`), a station, a signal or a device, until it is cleared."""
        set_fault(self.model, self._sensors, fault, target, checked_amount(fault, amount))

    def clear(self, fault: Fault, target: str) -> None:
        set_fault(self.model, self._sensors, fault, target, 0.0)

    def history(
        self, start_ns: int, end_ns: int, step_s: float = 60, *, carry_on: Mapping[str, float | None] | None = None
    ) -> dict[str, Series]:
        """Runs from `start_ns` up to `end_ns`, and gives every signal's readings in inner units.

        `carry_on` holds last stored values by signal id; those in `carried_ids` are the values at the start.
        """
        if not step_s >= 0.001:
            raise InputError(f"a step of {step_s:g} s is too short; give at least 0.001 s")
        model, sensors = self.model, self._sensors
        end_ns = max(start_ns, end_ns)
        if self._scenario:
            model.script.play(past_episodes(start_ns, end_ns, model.zone))
        model.go_to(start_ns)
        self._restore(carry_on or {})
        times_ns = np.arange(0, end_ns - start_ns, round(step_s * SECOND_NS), dtype=np.int64) + start_ns
        truth = np.empty((len(times_ns), len(sensors.tags)))
        for row, time_ns in enumerate(times_ns.tolist()):
            model.go_to(time_ns)
            truth[row] = sensors.truth()
        model.go_to(end_ns)
        readings = sensors.read(truth)
        readings[:, [tag.device in sensors.lost_devices for tag in sensors.tags]] = np.nan
        return {
            signal: Series.of(times_ns, readings[:, column].copy(), step_s=step_s)
            for signal, column in sensors.columns.items()
        }

    def begin_live(self, now_ns: int) -> None:
        """Brings the model to the moment at which a live run begins. `serve` calls it."""
        if self._scenario:
            self.model.script.play(live_episodes(now_ns))
        self.model.go_to(now_ns)

    @asynccontextmanager
    async def serve(self, every_s: float = 1.0) -> AsyncIterator[Live]:
        """Serves the devices on free loopback ports, and steps the model in real time on the caller's event loop."""
        if not every_s >= 0.05:
            raise InputError(f"a polling period of {every_s:g} s is too short; give at least 0.05 s")
        requests = Requests()
        servers = await self._servers(requests)
        async with AsyncExitStack() as stack:
            ports = {name: await stack.enter_async_context(server.listening()) for name, server in servers.items()}
            live = Live(self.plant_text(every_s, ports), ports, requests, {})
            self.begin_live(time.time_ns())
            await self._publish(live, list(servers.values()))
            stepping = asyncio.create_task(self._keep_stepping(live, list(servers.values()), min(every_s, 1.0)))
            try:
                yield live
            finally:
                stepping.cancel()
                await asyncio.wait([stepping])
                if not stepping.cancelled():
                    stepping.result()

    async def _servers(self, requests: Requests) -> dict[str, _Server]:
        # asyncua takes half a second to import: not at all for a history, and not on the event loop.
        opcua = await asyncio.to_thread(importlib.import_module, f"{__package__}._opcua_server")
        tags, lost = self._sensors.tags, self._sensors.lost_devices
        return {
            name: opcua.OpcUaServer(tags, lost, requests.opcua)
            if name == OPCUA_ENDPOINT
            else ModbusServer(name, tags, lost, requests.modbus)
            for name in _EXAMPLE_PORTS
        }

    async def _keep_stepping(self, live: Live, servers: Sequence[_Server], step_s: float) -> None:
        while True:
            await asyncio.sleep(step_s)
            self.model.go_to(time.time_ns())
            await self._publish(live, servers)

    async def _publish(self, live: Live, servers: Sequence[_Server]) -> None:
        row = self._sensors.read(floats([self._sensors.truth()]))[0]
        live.readings.update(zip(self._sensors.columns, row.tolist(), strict=True))
        for server in servers:
            await server.publish(live.readings)

    def _restore(self, last: Mapping[str, float | None]) -> None:
        for signal in self.carried_ids:
            value = last.get(signal)
            if value is None or not math.isfinite(value):
                continue
            if signal == _LEVEL:
                self.model.reservoir.network.level_m = value
            else:
                self.model.pumps[signal.removesuffix("/energy")].meter_kwh = value
