"""The collector: polls every device, spools what it reads, and has the spool drained into the store."""

import asyncio
import logging
import sqlite3
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from pumphouse._readings import SECOND_NS, Sample, Samples
from pumphouse.plant._plant import Plant
from pumphouse_connectors._poller import DeviceHealth
from pumphouse_connectors._pollers import close_pollers, make_pollers
from pumphouse_services.collector._drain import Drain
from pumphouse_services.collector._spool import Spool
from pumphouse_services.store._health import DeviceStatus, Heartbeat, SpoolStatus

_log = logging.getLogger(__name__)

_GATHER_S = 0.05  # scans that end this close together share a batch
_LAST_DRAIN_S = 3.0
_MOST_HELD = 500_000  # samples kept in memory while the spool cannot be written; beyond it the oldest are dropped


@dataclass(frozen=True)
class CollectorStatus:
    """Counts are of samples, since the collector started."""

    devices: dict[str, DeviceHealth]
    spool_depth: int  # waiting for the database
    spool_age_s: float  # of the oldest that waits; 0 if none does
    committed_rows: int  # as `write` reported them
    last_commit_ns: int | None
    rejects: int  # set aside in the spool
    last_reject: str | None
    dropped: int  # lost because the spool could not be written for too long
    store_problem: str | None
    spool_problem: str | None


class Collector:
    """Takes the spool when it is made, or raises `InputError`; gives it back when `run` ends, or on `close`.

    `write` blocks until the samples are committed, and must bear being given the same ones again.
    """

    def __init__(self, plant: Plant, spool_path: Path, write: Callable[[Samples], int]) -> None:
        self._pollers = make_pollers(plant)
        self._stations_of = {
            poller.name: sorted({signal.partition("/")[0] for signal in poller.reader.signal_ids})
            for poller in self._pollers
        }
        self._spool = Spool(spool_path)
        self._drain = Drain(self._spool, write, plant.secrets)
        self._disk = ThreadPoolExecutor(1, "spool")  # one thread keeps the batches in order
        self._fresh: list[Sample] = []  # the event loop's
        self._held: list[Sample] = []  # the disk thread's
        self._arrived = asyncio.Event()
        self._dropped = 0
        self._spool_problem: str | None = None

    async def run(self) -> None:
        """Collects until cancelled; then spools what it holds and gives the database a moment to take it."""
        self._drain.start()
        try:
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(self._keep_spooling())
                for poller in self._pollers:
                    tasks.create_task(poller.run(self._receive), name=f"poll {poller.name}")
        finally:
            # On the disk thread, so that a second cancellation cannot cut it short.
            finished = asyncio.wrap_future(self._disk.submit(self._finish, self._take_fresh()))
            self._disk.shutdown(wait=False)
            await asyncio.gather(asyncio.shield(finished), close_pollers(self._pollers))

    def status(self) -> CollectorStatus:
        """Safe to call from any thread; it waits for nothing."""
        depth, drain = self._spool.depth, self._drain
        return CollectorStatus(
            devices={poller.name: poller.health() for poller in self._pollers},
            spool_depth=depth.samples,
            spool_age_s=0.0 if depth.oldest_ns is None else max(time.time_ns() - depth.oldest_ns, 0) / SECOND_NS,
            committed_rows=drain.committed,
            last_commit_ns=drain.last_commit_ns,
            rejects=depth.rejects,
            last_reject=drain.last_reject,
            dropped=self._dropped,
            store_problem=drain.problem,
            spool_problem=self._spool_problem,
        )

    def heartbeat(self) -> Heartbeat:
        status = self.status()
        devices = {
            name: DeviceStatus(
                **vars(health) | {"bad_signals": {key: why.label for key, why in health.bad_signals.items()}},
                stations=self._stations_of[name],
            )
            for name, health in status.devices.items()
        }
        spool = SpoolStatus(
            status.spool_depth,
            status.spool_age_s,
            0.0,
            status.committed_rows,
            status.rejects,
            status.last_reject,
            status.dropped,
            status.spool_problem,
        )
        return Heartbeat("collector", problem=status.store_problem, spool=spool, devices=devices)

    def close(self) -> None:
        """Gives back the spool of a collector that is not running."""
        self._spool.close()

    def _receive(self, samples: Samples) -> None:
        self._fresh += samples
        self._arrived.set()

    def _take_fresh(self) -> list[Sample]:
        fresh, self._fresh = self._fresh, []
        self._arrived.clear()
        return fresh

    async def _keep_spooling(self) -> None:
        while True:
            await self._arrived.wait()
            await asyncio.sleep(_GATHER_S)
            await asyncio.shield(asyncio.wrap_future(self._disk.submit(self._append, self._take_fresh())))

    def _append(self, samples: Samples) -> None:
        self._held += samples
        if not self._held:
            return
        try:
            if self._spool_problem:  # try a little first: encoding all that is held, at every scan, takes too long
                self._spool_held(1000)
            self._spool_held(len(self._held))
        except sqlite3.Error as error:
            if self._spool_problem is None:
                _log.error("Cannot write the spool %s (%s); check the disk's free space", self._spool.path, error)
            self._spool_problem = str(error)
            excess = max(len(self._held) - _MOST_HELD, 0)
            self._dropped += excess
            del self._held[:excess]
        else:
            if self._spool_problem is not None:
                _log.info("The spool can be written again; %d readings have been dropped", self._dropped)
            self._spool_problem = None

    def _spool_held(self, count: int) -> None:
        if self._held:
            self._spool.append(self._held[:count])
            del self._held[:count]

    def _finish(self, samples: Samples) -> None:
        try:
            self._append(samples)
            if self._held:
                _log.error("%d readings are lost, because the spool cannot be written", len(self._held))
            self._drain.finish(_LAST_DRAIN_S)
        finally:
            self.close()
