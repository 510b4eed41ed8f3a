"""Scanning one device for ever: its timing, its health and its back-off, whatever the protocol."""

import asyncio
import logging
import time
from collections.abc import Callable
from dataclasses import dataclass

from pumphouse._readings import Quality, Samples
from pumphouse_connectors._backoff import backoff_s
from pumphouse_connectors._grid import Grid
from pumphouse_connectors._outage_log import FLAPPING, OutageLog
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
        self.reader, self.stations = reader, _stations_of(reader)
        self._step_s = step_s
        self._grid = Grid(step_s)
        self._failure: ReadError | None = None
        self._failures_in_a_row = 0
        self._retry_at = 0.0
        self._bad_signals: dict[str, Quality] = {}
        self._last_answer_ns: int | None = None
        self._scans = self._failed_scans = self._missed_scans = 0
        self._clock_behind = False
        self._outages, self._signal_outages = OutageLog(), OutageLog()
        self.scanning = asyncio.Lock()  # whoever holds it may cancel `run` and lose nothing

    def retune(self, reader: Reader, step_s: float) -> None:
        """Between two runs. Its counts and its stamps carry on."""
        self.reader, self.stations, self._step_s = reader, _stations_of(reader), step_s
        self._grid.set_step(step_s)
        self._retry_at, self._failures_in_a_row = 0.0, 0
        self._bad_signals, self._signal_outages = {}, OutageLog()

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
        if self._grid.has_passed(time.time_ns()):
            await self._grid.next_tick()
        while True:
            async with self.scanning:
                await self._record(deliver)
            if task.cancelling():  # in Python 3.11, the protocol libraries' `wait_for` can swallow a cancellation
                raise asyncio.CancelledError
            await self._grid.next_tick()

    async def _record(self, deliver: Callable[[Samples], None]) -> None:
        step_s, step_ns = self._step_s, self._grid.step_ns
        started_ns = time.time_ns()
        readings = await self.scan()
        received_ns = time.time_ns()
        self._missed_scans += max(received_ns // step_ns - started_ns // step_ns, 0)
        stamp = self._grid.claim(received_ns)
        if stamp is not None:
            samples = [(signal, stamp, value, quality, step_s) for signal, value, quality in readings]
            deliver(self.reader.restamp(samples, received_ns))
        elif not self._clock_behind:
            _log.warning("The clock was set back; device %s is not recorded for times it already has", self.name)
        self._clock_behind = stamp is None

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
        if self._outages.news([self.name])[0]:
            remark = FLAPPING if self._outages.flapping(self.name) else ""
            _log.warning("Device %s is offline: %s%s", self.name, error, remark, exc_info=surprise)
        self._failure = error
        self._failures_in_a_row += 1
        self._retry_at = time.monotonic() + backoff_s(self._failures_in_a_row)

    def _answered(self, readings: list[Reading]) -> None:
        if self._outages.news(())[1]:
            _log.info("Device %s is online again", self.name)
        self._last_answer_ns = time.time_ns()
        self._failure, self._failures_in_a_row = None, 0
        self._scans += 1
        self._bad_signals = bad = {signal: quality for signal, value, quality in readings if value is None}
        lost, back = self._signal_outages.news(bad)
        if lost:
            named = _listed([f"{signal} ({bad[signal].label})" for signal in lost])
            remark = FLAPPING if any(map(self._signal_outages.flapping, lost)) else ""
            _log.warning("Device %s gives no value for %s%s", self.name, named, remark)
        if back:
            _log.info("Device %s gives a value again for %s", self.name, _listed(back))


def _stations_of(reader: Reader) -> list[str]:
    return sorted({signal.partition("/")[0] for signal in reader.signal_ids})


def _listed(names: list[str]) -> str:
    more = len(names) - _NAMED_IN_LOG
    return ", ".join(names[:_NAMED_IN_LOG]) + (f" and {more} more" if more > 0 else "")
