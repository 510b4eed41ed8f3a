"""Kills and outages, against a device that counts its own reads. Shared by the tests and the benchmark."""

import contextlib
import itertools
import os
import random
import signal
import subprocess
import tempfile
import time
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import psutil

from pumphouse._readings import MINUTE_NS
from pumphouse.plant._load import load_plant
from pumphouse_services.scheduler._refresh import refresh
from pumphouse_services.store._database import Database
from pumphouse_services.store._embedded import embedded_server
from pumphouse_services.store._results import read_totals
from pumphouse_services.store._samples import iter_samples, latest_samples, write_samples
from support.files import write_plant
from support.modbus_server import Gateway, Unit, on_a_thread
from support.net import free_port, wait_for
from support.processes import COMMAND, ENVIRONMENT
from support.store import assert_same_totals, query

PLANT = """
pump_types:
  pump:
    curve:
      flow: {unit: m3/h, values: [100, 360, 500]}
      head: {unit: m, values: [77, 62, 46]}
      efficiency: {unit: "%", values: [45, 81, 72]}
    motor: {power: 110 kW}
devices:
  meter: {modbus: "ADDRESS", every: STEP s, timeout: 60 s}
stations:
  s:
    signals:
      count: {device: meter, register: 0, type: uint32}
      flow: {device: meter, register: 2, unit: m3/h}
      head: {device: meter, register: 3, unit: m}
    pumps:
      P1:
        type: pump
        converter: {}
        ramp: 0 s
        signals:
          frequency: {device: meter, register: 4, unit: Hz}
          power: {device: meter, register: 5, unit: kW}
"""


class CountingDevice(Gateway):
    """Each scan is one request, and reads its own number. So a reading that is lost leaves a hole."""

    def __init__(self):
        super().__init__({1: Unit()})

    @property
    def reads(self):
        return len(self.requests)

    async def reply_to(self, request):
        n = self.reads
        words = [n >> 16, n & 0xFFFF, 280 + n % 41, 40 + n % 5, 41 + n % 3, 48 + n % 11]
        self.units[1].holding = dict(enumerate(words))
        return await super().reply_to(request)


@dataclass
class Outcome:
    reads: int = 0
    lost_at_stops: list = field(default_factory=list)  # scans, for each kill and for the last, clean stop
    lost_elsewhere: list = field(default_factory=list)
    doubled: list = field(default_factory=list)
    strays: list = field(default_factory=list)
    caught_up_s: list = field(default_factory=list)  # after each outage
    results_differ: str | None = None


class Trial:
    """The service is a process of its own, on a real PostgreSQL that only the trial starts and stops."""

    def __init__(self, folder, step_s, seed=0):
        self.folder, self.step_s, self.random = folder, step_s, random.Random(seed)
        self.outcome, self.stops = Outcome(), []

    def __enter__(self):
        with contextlib.ExitStack() as stack:
            self.device = stack.enter_context(on_a_thread(CountingDevice()))
            cluster = stack.enter_context(tempfile.TemporaryDirectory())  # a short path keeps its socket's place
            self.server = stack.enter_context(embedded_server(Path(cluster), allow_root=True))
            self.database = stack.enter_context(contextlib.closing(Database(url := self.server.url())))
            text = PLANT.replace("ADDRESS", self.device.url).replace("STEP", str(self.step_s))
            self.plant = write_plant(self.folder, text)
            where = ["--data", self.folder / "data", "--database", url, "--port", free_port()]
            self.command = [*COMMAND, "run", *map(str, [self.plant, *where])]
            self.start()
            stack.callback(lambda: (self.process.kill(), self.process.wait()))
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_):
        self._stack.close()

    def start(self):
        with open(self.folder / "log", "ab") as log:
            self.process = subprocess.Popen(self.command, stdout=log, stderr=log, env={**os.environ, **ENVIRONMENT})

    def collect(self, scans):
        enough = self.device.reads + scans

        def collected():
            assert self.process.poll() is None, (self.folder / "log").read_text()
            return self.device.reads >= enough

        wait_for(collected, "scans", seconds=180 + 2 * scans * self.step_s, every=0.02)

    def kill(self):
        """At a random moment: most while it collects, and one in five while it starts."""
        if self.random.random() < 0.2:
            time.sleep(self.random.uniform(0, 2))
        else:
            self.collect(self.random.randint(1, 8))
            time.sleep(self.random.uniform(0, self.step_s))
        assert self.process.poll() is None, (self.folder / "log").read_text()
        self.stop(signal.SIGKILL)
        self.start()

    def stop(self, number):
        self.process.send_signal(number)
        self.process.wait(90)
        wait_for(lambda: all(writer.is_closing() for writer in self.device._writers), "the device to be let go")
        self.stops.append(self.device.reads)
        for process in psutil.process_iter(["cmdline"]):
            if str(self.plant) in (process.info["cmdline"] or ()):
                self.outcome.strays.append(process.pid)

    @contextlib.contextmanager
    def outage(self, mode):
        """`fast` is an orderly stop, and `immediate` a crash."""
        assert not self.server._run("pg_ctl", ["stop", f"--mode={mode}"], self.server._cluster)
        yield
        self.server.url()
        began = time.monotonic()
        self.collect(2)
        fresh = self.device.reads - 1
        wait_for(lambda: latest_samples(self.database).get("s/count", (0, 0, -1))[2] >= fresh, "fresh readings")
        self.outcome.caught_up_s.append(time.monotonic() - began)

    def finish(self):
        self.collect(3)
        pending = "SELECT FROM changed UNION ALL SELECT FROM backlog"
        self.stop(signal.SIGTERM)
        plant, outcome = load_plant(self.plant), self.outcome
        refresh(self.database, plant)  # only what the last seconds left marked
        assert not query(self.database, pending)
        samples = list(iter_samples(self.database))
        counts = Counter(int(value) for name, _, value, *_ in samples if name == "s/count" and value is not None)
        outcome.reads = self.device.reads
        outcome.doubled = [count for count, times in counts.items() if times > 1]
        for first, end in itertools.pairwise([0, *self.stops]):
            kept = max((count + 1 for count in range(first, end) if count in counts), default=first)
            outcome.lost_at_stops.append(end - kept)
            outcome.lost_elsewhere += [count for count in range(first, kept) if count not in counts]
        try:
            compare_with_undisturbed(self.database, self.server.url().replace("/postgres?", "/undisturbed?"), plant)
        except AssertionError as error:
            outcome.results_differ = str(error) or "they differ"
        return outcome


def compare_with_undisturbed(database, other_url, plant):
    """Evaluates the same samples in one go, in a new database named `undisturbed`."""
    samples = list(iter_samples(database))
    query(database, "CREATE DATABASE undisturbed")
    period = samples[0][1] // MINUTE_NS * MINUTE_NS, samples[-1][1] + 2 * MINUTE_NS
    with contextlib.closing(Database(other_url)) as other:
        write_samples(other, samples)
        refresh(other, plant)
        found, expected = (read_totals(one, plant.stations.values(), *period)["s"] for one in (database, other))
    assert expected.station["actual_kwh"] > 0
    assert_same_totals(found, expected)
