"""Two identical services on a primary and its standby, each lost in turn. Shared by a test and a benchmark."""

import asyncio
import itertools
import signal
import time
from contextlib import ExitStack, closing, contextmanager

import psycopg

from pumphouse._readings import SECOND_NS
from pumphouse.plant._load import load_plant
from pumphouse_services.scheduler._refresh import refresh
from pumphouse_services.store._database import Database
from pumphouse_services.store._samples import iter_samples
from support.files import write_plant
from support.modbus_server import on_a_thread
from support.net import wait_for
from support.processes import started
from support.replicas import primary_and_standby, url_of
from support.store import query
from support.survival import PLANT, CountingDevice, compare_with_undisturbed
from support.webhook import webhook

STANDING_BY, WATCHING = "This collector is standing by", "This process is watching for alarms"
_MORE = """          fault: {device: meter, register: 6}
alarms: {drive_fault: {on_delay: 1 s, off_delay: 1 s}}
notifications: {duty: {urls: ["HOOK"], priority: high}}
"""


class SharedDevice(CountingDevice):
    """It serves any number of clients, and its drive can be tripped."""

    tripped = False

    @property
    def clients(self):
        return sum(not writer.is_closing() for writer in self._writers)

    async def _answer(self, *asked):
        self.units[1].holding[6] = int(self.tripped)
        return await super()._answer(*asked)

    async def _serve(self, reader, writer):
        self._writers.append(writer)
        try:
            while True:
                writer.write(await self.reply_to(await reader.readexactly(12)))
        except (asyncio.IncompleteReadError, ConnectionError):
            writer.close()


@contextmanager
def drill(folder, step_s):
    with ExitStack() as stack:
        yield Drill(stack, folder, step_s)


class Drill:
    def __init__(self, stack, folder, step_s):
        self._stack, self._folder, self._logs = stack, folder, itertools.count()
        self.device, self.hook = stack.enter_context(on_a_thread(SharedDevice())), stack.enter_context(webhook())
        self.primary, self.standby = stack.enter_context(primary_and_standby())
        self.url = url_of(self.standby, self.primary)  # the standby first, which must be passed over
        self.database = stack.enter_context(closing(Database(self.url)))
        text = PLANT.replace("ADDRESS", self.device.url).replace("STEP", str(step_s))
        self.plant = write_plant(folder, text + _MORE.replace("HOOK", self.hook.url))
        self.services = {}

    def start(self, name):
        options = ("--data", self._folder / name, "--database", self.url, "--only", "collector", "--only", "scheduler")
        log = self._folder / f"{name}-{next(self._logs)}.log"
        self.services[name] = service = self._stack.enter_context(started(log, "run", self.plant, *options))
        self._stack.callback(service.process.send_signal, signal.SIGCONT)
        return service

    def stored(self):
        """By the time of each scan, the number that the device gave it."""
        return {time_ns: value for name, time_ns, value, *_ in iter_samples(self.database) if name == "s/count"}

    def collect(self, scans):
        """Until a later scan than these is stored."""
        later = self.device.reads + scans
        wait_for(lambda: max(filter(None, self.stored().values()), default=0) >= later, "fresh readings", every=0.2)

    def lose(self, name, how, heir):
        """Seconds until the heir has stored a scan, watches for alarms, and has worked out results."""
        heir, began_ns = self.services[heir], time.time_ns()
        terms = heir.output.count(WATCHING)
        self.services[name].process.send_signal(how)
        fresh = "SELECT FROM sample WHERE time > to_timestamp(%s)"
        pending = "SELECT FROM changed WHERE first_time < to_timestamp(%s)"
        wait_for(lambda: query(self.database, fresh, began_ns / SECOND_NS + 0.1), "a scan")
        polled_s = time.time()
        wait_for(lambda: heir.output.count(WATCHING) > terms, "the watch")
        watched_s = time.time()
        wait_for(lambda: not query(self.database, pending, polled_s), "results")
        return tuple(end_s - began_ns / SECOND_NS for end_s in (polled_s, watched_s, time.time()))

    def trip(self):
        self.device.tripped = True
        wait_for(self.told, "the notification")
        wait_for(lambda: not query(self.database, "SELECT FROM outbox WHERE outcome IS NULL"), "the outbox")

    def told(self):
        return [title for title in self.hook.titles if title.endswith("Drive fault")]

    def crash_primary(self, lag_scans):
        """While the standby is this far behind. Gives the scans that the primary had, and how many the standby has."""
        [(written,)] = query(self.database, "SELECT pg_current_wal_lsn()")
        wait_for(lambda: self._on_standby("SELECT pg_last_wal_replay_lsn() >= %s::pg_lsn", written), "replication")
        self.standby.crash()
        self.collect(lag_scans)
        confirmed = self.stored()
        self.primary.crash()
        self.standby.start()
        counted = "SELECT count(*) FROM pumphouse.sample JOIN pumphouse.signal ON id = signal WHERE name = 's/count'"
        return confirmed, self._on_standby(counted)

    def finish(self):
        """Stops the services. Raises AssertionError unless their results are those of an undisturbed run."""
        for service in self.services.values():
            if service.process.poll() is None:
                assert service.interrupt() == 0
            assert "Traceback" not in service.output, service.output
        plant = load_plant(self.plant)
        refresh(self.database, plant)  # only what the last seconds left marked
        compare_with_undisturbed(self.database, self.url.removesuffix("postgres") + "undisturbed", plant)

    def _on_standby(self, text, *values):
        with psycopg.connect(self.standby.url) as connection:
            return connection.execute(text, values).fetchone()[0]
