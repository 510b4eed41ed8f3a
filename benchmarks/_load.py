"""Runs `pumphouse run --only collector` against a database, and measures both from outside."""

import statistics
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
import psycopg

from pumphouse_services.store._embedded import embedded_server

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.net import wait_for
from support.processes import started

SETTLE_S = 3


@dataclass(frozen=True)
class Store:
    url: str
    server: psutil.Process

    def cpu_s(self) -> float:
        """Of all the server's processes, those that have ended included."""
        total_s = sum(self.server.cpu_times()[:4])
        for child in self.server.children():
            with suppress(psutil.NoSuchProcess):
                total_s += cpu_s(child)
        return total_s

    def one(self, query: str, *values: object) -> float:
        """Zero until the collector has made its tables."""
        with psycopg.connect(self.url) as connection, suppress(psycopg.errors.UndefinedTable):
            return float(connection.execute(query, values).fetchall()[0][0] or 0)
        return 0


@contextmanager
def fresh_store() -> Iterator[tuple[Path, Store]]:
    """A scratch folder, and an embedded server with the product's own settings, fsync included."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="bench-")))
        url = stack.enter_context(embedded_server(folder, allow_root=True)).url()
        pid = int((folder / "postgres" / "postmaster.pid").read_text().split()[0])
        yield folder, Store(url, psutil.Process(pid))


def cpu_s(process: psutil.Process) -> float:
    return sum(process.cpu_times()[:2])


def plant_text(devices: Sequence[str], signals: Sequence[Sequence[str]], devices_a_station: int) -> str:
    """Each device's settings, and those of each of its signals, which are written out one by one."""
    lines = ["devices:", *(f"  d{number}: {{{device}}}" for number, device in enumerate(devices)), "stations:"]
    for number, own in enumerate(signals):
        if number % devices_a_station == 0:
            lines += [f"  s{number // devices_a_station}:", "    signals:"]
        lines += [f"      d{number}-{index}: {{device: d{number}, {signal}}}" for index, signal in enumerate(own)]
    return "\n".join(lines) + "\n"


@dataclass(frozen=True)
class Outcome:
    started_s: float  # from the command to a stored sample of every signal
    on_time: float  # the share of due readings that are stored, good, in the second in which they were due
    collector_us: float  # of CPU, for each of those
    database_us: float
    memory_mb: list[float]  # the collector's, each second
    behind_s: float  # from the end until the last of them was stored
    wal_bytes: float  # for each reading
    connections: float

    @property
    def cpu_us(self) -> float:
        return self.collector_us + self.database_us

    @property
    def growth_mb(self) -> float:
        """From the second fifth of the run to the last."""
        fifth = max(len(self.memory_mb) // 5, 1)
        return statistics.median(self.memory_mb[-fifth:]) - statistics.median(self.memory_mb[fifth : 2 * fifth])


def collect(plant: str, signals: int, seconds: int, *, profile: str = "") -> Outcome:
    """Every signal is due each second."""
    with fresh_store() as (folder, store):
        (folder / "plant.yaml").write_text(plant, encoding="utf-8")
        (folder / "profile.yaml").write_text(profile, encoding="utf-8")
        options = ("--only", "collector", "--data", folder / "collector", "--database", store.url)
        began_s = time.monotonic()
        with started(folder / "log", "run", folder / "plant.yaml", *options) as run:

            def all_stored() -> bool:
                assert run.process.poll() is None, run.output
                return store.one("SELECT count(last_day) FROM pumphouse.signal") == signals

            wait_for(all_stored, "the first samples", seconds=300, every=0.5)
            return _measure(psutil.Process(run.process.pid), store, signals, seconds, began_s)


def _measure(collector: psutil.Process, store: Store, rate: float, seconds: int, began_s: float) -> Outcome:
    started_s, first = time.monotonic() - began_s, int(time.time()) + SETTLE_S

    def counters() -> tuple[float, float, float]:
        return cpu_s(collector), store.cpu_s(), store.one("SELECT pg_current_wal_lsn() - '0/0'")

    time.sleep(first - time.time())
    before, memory_mb = counters(), []
    for second in range(first + 1, first + seconds + 1):
        time.sleep(max(second - time.time(), 0))
        memory_mb.append(collector.memory_info().rss / 1e6)
    collector_s, database_s, wal_bytes = (late - early for early, late in zip(before, counters(), strict=True))
    connections = store.one("SELECT count(*) FROM pg_stat_activity WHERE application_name = 'pumphouse'")
    caught_up = "SELECT count(*) FROM pumphouse.heartbeat WHERE extract(epoch FROM time) - spool_age_s > %s"
    wait_for(lambda: store.one(caught_up, first + seconds), "the spool to drain", seconds=300, every=0.5)
    behind_s = time.time() - first - seconds
    good = store.one(
        "SELECT count(*) FROM pumphouse.sample"
        " WHERE quality = 0 AND time >= to_timestamp(%s) AND time < to_timestamp(%s)",
        first,
        first + seconds,
    )
    each = 1 / max(good, 1)
    costs_us = (1e6 * collector_s * each, 1e6 * database_s * each)
    return Outcome(started_s, good / (rate * seconds), *costs_us, memory_mb, behind_s, wal_bytes * each, connections)
