"""The roles of the service, put together in one process, and carried from one plant file to the next."""

import asyncio
import socket
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from pumphouse._errors import InputError
from pumphouse.plant._fields import suggest
from pumphouse.plant._plant import Plant
from pumphouse_services.alarms._delivery import check_addresses
from pumphouse_services.alarms._service import alarming
from pumphouse_services.collector._collector import Collector
from pumphouse_services.collector._turn import Turn
from pumphouse_services.runtime._heartbeat import Pulse, instance_of
from pumphouse_services.runtime._plant_watch import PlantWatch
from pumphouse_services.runtime._secrets import keep_secret, redacted
from pumphouse_services.runtime._settings import Role, Settings
from pumphouse_services.store._database import Database
from pumphouse_services.store._health import Heartbeat
from pumphouse_services.store._samples import write_samples

if TYPE_CHECKING:
    from fastapi import FastAPI

    from pumphouse_services.scheduler._jobs import Scheduler


async def serve(plant: Plant, database: Database, settings: Settings) -> None:
    """Runs until cancelled. A device or a database that is away delays nothing: each role keeps trying."""
    await _Service(plant, database, settings).run()


class _Service:
    def __init__(self, plant: Plant, database: Database, settings: Settings) -> None:
        self._database, self._settings = database, settings
        self._plant = self._admitted(plant)
        self._instance = instance_of(settings.data)
        self._watch = PlantWatch(plant, settings.began_ns, self._take_up)
        self._pulse = Pulse(database, self._heartbeats)
        self._jobs = ExitStack()  # all that is stopped, and started again, for an edited plant
        self._collector: Collector | None = None
        self._scheduler: Scheduler | None = None
        self._alarms_problem: Callable[[], str | None] = lambda: None
        self._app: FastAPI | None = None

    async def run(self) -> None:
        with ExitStack() as running:
            if Role.COLLECTOR in self._settings.roles:
                self._collector = self._new_collector()
                running.callback(self._collector.close)
            self._serve_http(running)
            running.enter_context(self._pulse.beating())
            running.callback(self._jobs.close)
            self._start_jobs()
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(self._watch.run())
                if self._collector:
                    tasks.create_task(self._collector.run())

    def _new_collector(self) -> Collector:
        database, spool = self._database, self._settings.data / "spool.sqlite"
        write, turn = partial(write_samples, database), Turn(database, self._plant)
        return Collector(self._plant, spool, write, turn, lambda: database.timeline)

    async def _take_up(self, plant: Plant) -> None:
        """All that can refuse the plant comes first. The slow parts run on threads, so that no scan is missed."""
        if self._settings.demo:  # the demo's routes come from its command line
            plant.notifications = self._plant.notifications | plant.notifications
        plant, collector = await asyncio.to_thread(self._admitted, plant), self._collector
        wiring = await asyncio.to_thread(collector.prepare, plant) if collector else None
        if Role.CONSOLE in self._settings.roles:
            self._app = await asyncio.to_thread(self._console, plant)
        self._plant = plant
        if collector and wiring:
            await collector.switch(plant, wiring)
        restarted = asyncio.ensure_future(asyncio.to_thread(self._start_jobs))
        try:
            await asyncio.shield(restarted)
        finally:
            await restarted  # even on the way out, or its jobs would outlive the service

    def _admitted(self, plant: Plant) -> Plant:
        """With only the stations that this process is to poll."""
        keep_secret(plant.secrets)
        check_addresses(plant)
        wanted = self._settings.stations
        for name in wanted - plant.stations.keys():
            raise InputError(f"{plant.path} has no station '{name}' for --station; {suggest(name, plant.stations)}")
        stations = {name: station for name, station in plant.stations.items() if name in wanted}
        return plant.model_copy(update={"stations": stations}) if wanted else plant

    def _start_jobs(self) -> None:
        self._jobs.close()
        scheduling = Role.SCHEDULER in self._settings.roles
        alarms = self._jobs.enter_context(
            alarming(self._plant, self._database, watch=scheduling, local=partial(self._heartbeats, devices=False))
        )
        self._alarms_problem = lambda: alarms.problem
        if scheduling:
            from pumphouse_services.scheduler._jobs import Scheduler

            scheduler = Scheduler(self._database, self._plant)
            scheduler.start()
            self._jobs.callback(scheduler.stop)
            self._scheduler = scheduler

    def _serve_http(self, running: ExitStack) -> None:
        settings, console = self._settings, Role.CONSOLE in self._settings.roles
        if settings.port is None:
            return
        from pumphouse_services.console._server import serving
        from pumphouse_services.runtime._status_app import status_app

        async def current_app(scope: Any, receive: Any, send: Any) -> None:
            assert self._app is not None
            await self._app(scope, receive, send)

        self._app = self._console(self._plant) if console else status_app(self._pulse, settings.host_names)
        address = running.enter_context(serving(current_app, settings.host, settings.port))
        label = "Simulated utility" if settings.demo else self._plant.site.name
        what = "the console is" if console else "/health and /metrics are"
        print(f"{label}: {what} at {address}  (Ctrl-C stops it)", flush=True)
        if console and settings.login:
            from pumphouse_services.console.access._first_account import explain_first_account

            explain_first_account(self._database, settings.data)

    def _console(self, plant: Plant) -> "FastAPI":
        from pumphouse_services.console._app import create_app

        demo, login, hosts = self._settings.demo, self._settings.login, self._settings.host_names
        keys = self._app.state.console.keys if self._app else None  # failed logins stay counted across an edit
        return create_app(
            plant, self._database, demo=demo, login=login, allowed_hosts=hosts, local=self._heartbeats, keys=keys
        )

    def _heartbeats(self, *, devices: bool = True) -> list[Heartbeat]:
        beats = [self._collector.status(devices=devices)] if self._collector else []
        if self._scheduler:
            status = self._scheduler.status()
            failing = "; ".join(f"{name}: {reason}" for name, reason in status.failing_stations.items())
            beats.append(Heartbeat("scheduler", problem=status.error or failing or self._alarms_problem()))
        refused = self._watch.problem
        return [
            replace(
                beat,
                instance=self._instance,
                host=socket.gethostname(),
                stations=list(self._plant.stations),
                problem=beat.problem and redacted(beat.problem),
                plant_problem=refused and redacted(refused),
            )
            for beat in beats
        ]
