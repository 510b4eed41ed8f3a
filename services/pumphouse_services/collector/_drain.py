"""Moving readings from the spool to the database."""

import logging
import sqlite3
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Sequence

from pumphouse._readings import Sample, Samples
from pumphouse_connectors._backoff import backoff_s
from pumphouse_services.collector._batches import decode
from pumphouse_services.collector._overflow import Overflow
from pumphouse_services.collector._settled import Settled
from pumphouse_services.collector._spool import Batch, Reject, Spool
from pumphouse_services.store._database import StoreUnavailableError

_log = logging.getLogger(__name__)

_SAMPLES_A_WRITE = 50_000
_REST_S = 0.25  # between writes when there is no backlog: a transaction costs as much as hundreds of rows
_REJECTS_LOG_S = 3600.0


class Drain:
    """Has a daemon thread of its own, so that a write that hangs stops neither the spooling nor the program's exit."""

    def __init__(self, spool: Spool, overflow: Overflow, write: Callable[[Samples], int], settled: Settled) -> None:
        self.committed = 0
        self.problem: str | None = None
        self.last_reject: str | None = None
        self._spool, self._overflow, self._write, self._settled = spool, overflow, write, settled
        self._finishing = threading.Event()
        self._abandoned = False
        self._log_rejects_at = 0.0
        self._thread = threading.Thread(target=self._run, name="spool-drain", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def finish(self, within_s: float) -> None:
        """Writes what it can in this time. The rest stays in the spool for the next start."""
        self._finishing.set()
        self._thread.join(within_s)
        self._abandoned = True

    def _run(self) -> None:
        failures = 0
        while not self._abandoned:
            last_chance = self._finishing.is_set()
            try:
                backlog = self._step()
            except (StoreUnavailableError, sqlite3.Error) as error:
                if last_chance or self._abandoned:
                    return
                failures += 1
                self._note_problem(_told(error))
                self._finishing.wait(max(backoff_s(failures), _REST_S))
                continue
            failures = 0
            if not backlog:
                if last_chance:
                    return
                self._finishing.wait(_REST_S)

    def _step(self) -> bool:
        """Writes some batches, and says whether more may be waiting."""
        overflowed = self._overflow.hand_over(_SAMPLES_A_WRITE, self._store)
        if batches := self._spool.peek(_SAMPLES_A_WRITE):
            samples: list[Sample] = []
            damaged = []
            for batch in batches:
                try:
                    samples += decode(batch.data)
                except ValueError as error:
                    damaged.append(Reject(batch.first_ns, batch.samples, str(error), batch.data))
            self._store(samples, batches, damaged)
            self._settled.keep(batches)
        if batches or overflowed:
            self._note_problem(None)
        if again := self._settled.review(self._spool):
            _log.info("A standby database was promoted; the last %d readings are offered again", again)
        return again > 0 or self._overflow.samples + sum(batch.samples for batch in batches) >= _SAMPLES_A_WRITE

    def _store(self, samples: Samples, batches: Sequence[Batch] = (), damaged: Sequence[Reject] = ()) -> None:
        refused: dict[str, list[Sample]] = defaultdict(list)
        if samples:
            self._write_or_halve(samples, refused)
        rejects = [*damaged, *(Reject.of(rows, reason) for reason, rows in refused.items())]
        if batches or rejects:
            self._spool.settle(batches, rejects)
        if rejects:
            self._note_rejects(rejects)

    def _write_or_halve(self, samples: Samples, refused: dict[str, list[Sample]]) -> None:
        """Writes all that can be written, and collects the rest by reason."""
        if self._abandoned:
            raise StoreUnavailableError("the collector has stopped")
        try:
            self.committed += self._write(samples)
        except StoreUnavailableError:
            raise
        except Exception as error:
            if len(samples) == 1:
                refused[f"{samples[0][0]}: {_told(error)}"].append(samples[0])
                return
        else:
            return
        middle = len(samples) // 2
        self._write_or_halve(samples[:middle], refused)
        self._write_or_halve(samples[middle:], refused)

    def _note_problem(self, problem: str | None) -> None:
        if problem and not self.problem:
            _log.warning("Readings cannot be stored, and wait in the spool: %s", problem)
        elif self.problem and not problem:
            _log.info("Readings are being stored again")
        self.problem = problem

    def _note_rejects(self, rejects: list[Reject]) -> None:
        self.last_reject = rejects[-1].reason
        if time.monotonic() >= self._log_rejects_at:
            self._log_rejects_at = time.monotonic() + _REJECTS_LOG_S
            message = "Readings that cannot be stored are set aside in %s until the next start (%d so far): %s"
            _log.error(message, self._spool.path, self._spool.depth.rejects, self.last_reject)


def _told(error: Exception) -> str:
    return str(error).strip().partition("\n")[0] or type(error).__name__
