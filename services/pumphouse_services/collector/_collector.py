"""The collector: polls every device, spools what it reads, and has the spool drained into the store."""

import asyncio
import logging
import sqlite3
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from pathlib import Path

from pumphouse._readings import SECOND_NS, Sample, Samples
from pumphouse.plant._plant import Plant
from pumphouse_connectors._outage_log import OutageLog
from pumphouse_connectors._poller import Poller
from pumphouse_connectors._pollers import Pollers, Wiring
from pumphouse_services.collector._drain import Drain
from pumphouse_services.collector._freezes import Freezes
from pumphouse_services.collector._overflow import MOST_HELD, Overflow
from pumphouse_services.collector._precision import exact_signals, rounded
from pumphouse_services.collector._settled import Settled
from pumphouse_services.collector._spool import Spool
from pumphouse_services.collector._turn import Turn
from pumphouse_services.store._health import SPOOL_ALARM_SHARE, DeviceStatus, Heartbeat, SpoolStatus

_log = logging.getLogger(__name__)

_GATHER_S = 0.05  # scans that end this close together share a batch
_LAST_DRAIN_S = 3.0
_LOOK_S = 0.1  # at whose turn it is
_SAMPLES_A_BATCH = 10_000  # from memory back to the spool


class Collector:
    """Takes the spool when it is made, or raises `InputError`; gives it back when `run` ends, or on `close`.

    `write` blocks until the samples are committed, and must bear being given the same ones again. Without a
    `turn` it always polls. `timeline` is the database's, by which it notices a promotion.
    """

    def __init__(
        self,
        plant: Plant,
        spool_path: Path,
        write: Callable[[Samples], int],
        turn: Turn | None = None,
        timeline: Callable[[], int | None] = lambda: None,
    ) -> None:
        self._pollers = Pollers(plant, self._receive, paused=turn is not None)
        self._turn, self._standby = turn, False
        self._exact, self._freezes = exact_signals(plant), Freezes(plant)
        self._spool = Spool(spool_path, plant.storage.spool_bytes)
        self._overflow = Overflow()
        self._drain = Drain(self._spool, self._overflow, write, Settled(timeline))
        self._disk = ThreadPoolExecutor(1, "spool")  # one thread keeps the batches in order
        self._fresh: list[Sample] = []
        self._arrived = asyncio.Event()
        self._spool_problem: str | None = None
        self._troubles = OutageLog()

    async def run(self) -> None:
        """Collects until cancelled; then spools what it holds and gives the database a moment to take it."""
        self._drain.start()
        try:
            with self._turn.asking() if self._turn else nullcontext():
                async with asyncio.TaskGroup() as tasks:
                    tasks.create_task(self._keep_spooling())
                    tasks.create_task(self._pollers.run())
                    if self._turn:
                        tasks.create_task(self._keep_turn(self._turn))
        finally:
            # On the disk thread, so that a second cancellation cannot cut it short.
            finished = asyncio.wrap_future(self._disk.submit(self._finish, self._take_fresh()))
            self._disk.shutdown(wait=False)
            await asyncio.shield(finished)

    def prepare(self, plant: Plant) -> Wiring:
        """Raises `InputError` if it could not switch to this plant. It changes nothing."""
        return Wiring(plant, self._pollers.wiring)

    async def switch(self, plant: Plant, wiring: Wiring) -> None:
        """While it runs."""
        self._exact, self._spool.bound_bytes = exact_signals(plant), plant.storage.spool_bytes
        self._freezes.follow(plant)
        if self._turn:
            self._turn.follow(plant)
        await self._pollers.switch(wiring)

    def status(self, *, devices: bool = True) -> Heartbeat:
        """Safe to call from any thread; it waits for nothing. The `devices` are its costly part."""
        depth, drain, overflow = self._spool.depth, self._drain, self._overflow
        now_ns = time.time_ns()
        oldest_ns = min(time_ns for time_ns in (depth.oldest_ns, overflow.oldest_ns, now_ns) if time_ns is not None)
        spool = SpoolStatus(
            spool_depth=depth.samples + overflow.samples,
            spool_age_s=(now_ns - oldest_ns) / SECOND_NS,
            spool_share=1.0 if self._spool_problem else self._spool.share,
            committed=drain.committed,
            rejects=depth.rejects,
            last_reject=drain.last_reject,
            dropped=self._spool.dropped + overflow.dropped,
            spool_problem=self._spool_problem,
        )
        standby = self._standby
        pollers = self._pollers.by_name if devices and not standby else {}
        polled = {name: _device_status(poller) for name, poller in pollers.items()}
        return Heartbeat("collector", standby=standby, problem=drain.problem, spool=spool, devices=polled)

    def close(self) -> None:
        """Gives back the spool of a collector that is not running."""
        self._spool.close()

    async def _keep_turn(self, turn: Turn) -> None:
        while True:
            if turn.to_poll:
                if self._standby:
                    why = "the database is away" if turn.standing_by else "no other collector has its devices"
                    _log.info("This collector is polling, since %s", why)
                self._standby = False
                await self._pollers.resume()
            elif turn.standing_by and not self._standby:
                await self._pollers.pause()
                self._standby = True
                _log.info("This collector is standing by, since another one polls the same devices")
            await asyncio.sleep(_LOOK_S)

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
            await asyncio.sleep(_gather_s(self._fresh[0][4], time.time()))
            await asyncio.shield(asyncio.wrap_future(self._disk.submit(self._append, self._take_fresh())))

    def _append(self, samples: Samples) -> None:
        samples, dropped = rounded(samples, self._exact), self._spool.dropped + self._overflow.dropped
        self._freezes.mark(samples)
        try:
            if samples:
                self._spool.append(samples)
                samples = []
            while self._overflow.hand_over(_SAMPLES_A_BATCH, self._spool.append):
                pass
        except sqlite3.Error as error:
            self._spool_problem = str(error)
            if samples:
                self._overflow.hold(samples)
        else:
            self._spool_problem = None
        self._log_troubles(dropping=self._spool.dropped + self._overflow.dropped > dropped)

    def _log_troubles(self, *, dropping: bool) -> None:
        troubles = {}
        if self._spool_problem:
            troubles["unwritable"] = (
                f"cannot be written ({self._spool_problem}); free some disk space. "
                f"Readings go straight to the database, and up to {MOST_HELD:,} wait in memory while it is away"
            )
        if self._spool.share >= SPOOL_ALARM_SHARE:
            troubles["filling"] = (
                "is half full; bring the database back, or raise storage.spool or free some disk space"
            )
        if dropping:
            troubles["dropping"] = "is full, and the oldest readings are being dropped"
        lost, back = self._troubles.news(troubles)
        for name in lost:
            _log.error("The spool %s %s", self._spool.path, troubles[name])
        if back and not troubles:
            dropped = self._spool.dropped + self._overflow.dropped
            _log.info("The spool has room again; %d readings have been dropped since the start", dropped)

    def _finish(self, samples: Samples) -> None:
        try:
            self._append(samples)
            self._drain.finish(_LAST_DRAIN_S)
            if self._overflow.samples:
                _log.error("%d readings are lost, because the spool cannot be written", self._overflow.samples)
        finally:
            self.close()


def _gather_s(step_s: float, now_s: float) -> float:
    """A scan must be on disk well before its device's next tick, and a first or a slow one may end just before that."""
    return min(_GATHER_S, (step_s - now_s % step_s) / 4)


def _device_status(poller: Poller) -> DeviceStatus:
    health = poller.health()
    labels = {signal: quality.label for signal, quality in health.bad_signals.items()}
    return DeviceStatus(poller.stations, **{**vars(health), "bad_signals": labels})
