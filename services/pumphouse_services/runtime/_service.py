"""The roles of the service, put together in one process."""

import asyncio
import socket
from contextlib import ExitStack
from dataclasses import replace
from functools import partial

from pumphouse.plant._plant import Plant
from pumphouse_services.collector._collector import Collector
from pumphouse_services.runtime._heartbeat import beating, instance_of
from pumphouse_services.runtime._settings import Role, Settings
from pumphouse_services.store._database import Database
from pumphouse_services.store._health import Heartbeat
from pumphouse_services.store._samples import write_samples


async def serve(plant: Plant, database: Database, settings: Settings) -> None:
    """Runs until cancelled. A device or a database that is away delays nothing: each role keeps trying."""
    with ExitStack() as running:
        collector = scheduler = None
        if Role.COLLECTOR in settings.roles:
            collector = Collector(plant, settings.data / "spool.sqlite", partial(write_samples, database))
        if Role.SCHEDULER in settings.roles:
            from pumphouse_services.scheduler._jobs import Scheduler

            scheduler = Scheduler(database, plant)
            scheduler.start()
            running.callback(scheduler.stop)
        own = {"instance": instance_of(settings.data), "host": socket.gethostname(), "stations": list(plant.stations)}

        def heartbeats() -> list[Heartbeat]:
            beats = [collector.heartbeat()] if collector else []
            beats += [Heartbeat("scheduler", problem=scheduler.status().error)] if scheduler else []
            return [replace(beat, **own) for beat in beats]  # type: ignore[arg-type]

        running.enter_context(beating(database, heartbeats))
        if Role.CONSOLE in settings.roles:
            from pumphouse_services.console._app import create_app
            from pumphouse_services.console._server import serving

            app = create_app(plant, database, demo=settings.demo)
            address = running.enter_context(serving(app, settings.host, settings.port))
            label = "Simulated utility" if settings.demo else plant.site.name
            print(f"{label}: the console is at {address}  (Ctrl-C stops it)", flush=True)
        await (collector.run() if collector else asyncio.Event().wait())
