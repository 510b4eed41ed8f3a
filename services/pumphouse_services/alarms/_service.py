"""The alarms' threads in a running service."""

import logging
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager

from pumphouse._clock import to_datetime
from pumphouse.plant._plant import Plant
from pumphouse_services.alarms._guard import Guard
from pumphouse_services.alarms._sender import Sender
from pumphouse_services.alarms._watch import Watch
from pumphouse_services.store._database import Database, StoreUnavailableError
from pumphouse_services.store._health import Heartbeat
from pumphouse_services.store._watch import leading

_log = logging.getLogger(__name__)
TICK_S = 1.0
_LEAST_REST_S = 0.1
_STOP_WITHIN_S = 10.0


class Alarming:
    """What the alarms' threads say of themselves. Reading it never waits."""

    def __init__(self, plant: Plant, database: Database) -> None:
        self.leading = False  # as against standing by
        self.problem: str | None = None  # why alarms are not being checked
        self.stopping = threading.Event()
        self._plant, self._database = plant, database

    def watch(self) -> None:
        with closing(Sender(self._plant, self._database)) as sender:
            while not self.stopping.is_set():
                try:
                    self._term(sender)
                except Exception as error:
                    if self.problem is None and not self.stopping.is_set():
                        surprise = not isinstance(error, StoreUnavailableError)
                        _log.error("Alarms are not being checked: %s", error, exc_info=surprise)
                    self.problem = f"alarms are not being checked: {error}"
                self.leading = False
                self.stopping.wait(TICK_S)

    def _term(self, sender: Sender) -> None:
        with leading(self._database) as connection:
            if connection is None:
                self.problem = None
                return
            watch = Watch(self._plant, self._database, connection, time.time_ns())
            _log.info("This process is watching for alarms")
            while not self.stopping.is_set():
                began = time.monotonic()
                watch.tick(time.time_ns())
                sender.dispatch(connection, to_datetime(time.time_ns()))
                failed = ", ".join(watch.failures)
                self.leading, self.problem = True, f"alarms are not being checked at {failed}" if failed else None
                self.stopping.wait(max(TICK_S - (time.monotonic() - began), _LEAST_REST_S))

    def repeat(self, work: Callable[[], None]) -> None:
        failed = False
        while not self.stopping.is_set():
            try:
                work()
                failed = False
            except Exception:
                if not failed:
                    _log.exception("The check of the database and the spool has failed")
                failed = True
            self.stopping.wait(TICK_S)


@contextmanager
def alarming(
    plant: Plant, database: Database, *, watch: bool, local: Callable[[], Sequence[Heartbeat]] = list
) -> Iterator[Alarming]:
    """Every role guards the database; with `watch`, the process also watches the plant, or stands by to.

    `local` gives this process's own heartbeats, without the database.
    """
    status, guard = Alarming(plant, database), Guard(plant, database, local, time.time_ns())
    work: dict[str, Callable[[], None]] = {
        "alarm-probe": lambda: status.repeat(guard.probe),
        "alarm-guard": lambda: status.repeat(lambda: guard.tick(time.time_ns())),
        **({"alarm-watch": status.watch} if watch else {}),
    }
    threads = [threading.Thread(target=target, name=name, daemon=True) for name, target in work.items()]
    for thread in threads:
        thread.start()
    try:
        yield status
    finally:
        status.stopping.set()
        deadline = time.monotonic() + _STOP_WITHIN_S
        for thread in threads:
            thread.join(max(deadline - time.monotonic(), 0.0))
