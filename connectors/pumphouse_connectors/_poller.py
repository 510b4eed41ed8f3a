"""Scanning one device for ever: its timing, its health and its back-off, whatever the protocol."""

import asyncio
import logging
import time
from collections.abc import Callable
from dataclasses import dataclass

from pumphouse._readings import Quality, Samples
from pumphouse_connectors._backoff import backoff_s
from pumphouse_connectors._grid import Grid
from pumphouse_connectors._reader import Reader, ReadError, Reading

_log = logging.getLogger(__name__)
_NAMED_IN_LOG = 5


@dataclass(frozen=True)
class DeviceHealth:
    online: bool | None  # None until the first scan has ended
    problem: str | None  # why it is not online
    bad_signals: dict[str, Quality]  # those without a value although the device answers
    last_answer_ns: int | None
    scans: int
    failed_scans: int
    missed_scans: int  # ticks that passed while a scan was still under way


class Poller:
    def __init__(self, name: str, reader: Reader, step_s: float) -> None:
        self.name = name
        self.reader = reader
        self._step_s = step_s
        self._grid = Grid(step_s)
        self._failure: ReadError | None = None
        self._failures_in_a_row = 0
        self._retry_at = 0.0
        self._bad_signals: dict[str, Quality] = {}
        self._last_answer_ns: int | None = None
        self._scans = self._failed_scans = self._missed_scans = 0
        self._clock_behind = False

    def health(self) -> DeviceHealth:
        """Safe to call from any thread."""
        failure, answered_ns = self._failure, self._last_answer_ns
        return DeviceHealth(
            online=False if failure else (True if answered_ns else None),
            problem=str(failure) if failure else None,
            bad_signals={} if failure else dict(self._bad_signals),
            last_answer_ns=answered_ns,
            scans=self._scans,
            failed_scans=self._failed_scans,
            missed_scans=self._missed_scans,
        )

    async def run(self, deliver: Callable[[Samples], None]) -> None:
        """Delivers a sample of each signal at each tick, good or not, until cancelled."""
        task = asyncio.current_task()
        assert task is not None
        step_s, step_ns = self._step_s, self._grid.step_ns
        while True:
            started_ns = time.time_ns()
            readings = await self.scan()
            received_ns = time.time_ns()
            self._missed_scans += max(received_ns // step_ns - started_ns // step_ns, 0)
            stamp = self._grid.claim(received_ns)
            if stamp is not None:
                deliver([(signal, stamp, value, quality, step_s) for signal, value, quality in readings])
            elif not self._clock_behind:
                _log.warning("The clock was set back; device %s is not recorded for times it already has", self.name)
            self._clock_behind = stamp is None
            if task.cancelling():  # in Python 3.11, the protocol libraries' `wait_for` can swallow a cancellation
                raise asyncio.CancelledError
            await self._grid.next_tick()

    async def scan(self) -> list[Reading]:
        """One reading for each signal. While a failed device is being left alone, they repeat why it failed."""
        if self._failure is None or time.monotonic() >= self._retry_at:
            try:
                readings = await self.reader.read()
            except ReadError as error:
                self._failed(error)
            except Exception as error:  # one device's surprise must not stop the others
                self._failed(ReadError(Quality.BAD, f"reading it failed with {type(error).__name__}"), error)
            else:
                self._answered(readings)
                return readings
        assert self._failure is not None
        self._scans += 1
        self._failed_scans += 1
        return [(signal, None, self._failure.quality) for signal in self.reader.signal_ids]

    def _failed(self, error: ReadError, surprise: Exception | None = None) -> None:
        if self._failure is None:
            _log.warning("Device %s is offline: %s", self.name, error, exc_info=surprise)
        self._failure = error
        self._failures_in_a_row += 1
        self._retry_at = time.monotonic() + backoff_s(self._failures_in_a_row)

    def _answered(self, readings: list[Reading]) -> None:
        if self._failure is not None:
            _log.info("Device %s is online again", self.name)
        self._last_answer_ns = time.time_ns()
        self._failure, self._failures_in_a_row = None, 0
        self._scans += 1
        bad = {signal: quality for signal, value, quality in readings if value is None}
        if bad != self._bad_signals:
            if lost := [f"{signal} ({bad[signal].label})" for signal in bad if signal not in self._bad_signals]:
                _log.warning("Device %s gives no value for %s", self.name, _listed(lost))
            if back := [signal for signal in self._bad_signals if signal not in bad]:
                _log.info("Device %s gives a value again for %s", self.name, _listed(back))
            self._bad_signals = bad


def _listed(names: list[str]) -> str:
    more = len(names) - _NAMED_IN_LOG
    return ", ".join(names[:_NAMED_IN_LOG]) + (f" and {more} more" if more > 0 else "")
