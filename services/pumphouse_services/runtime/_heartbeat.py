"""Telling the store, every few seconds, how this process's roles are doing."""

import logging
import math
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from pumphouse._errors import InputError
from pumphouse_services.store._database import Database, StoreUnavailableError
from pumphouse_services.store._health import BEAT_S, SILENT_AFTER_S, Heartbeat, write_heartbeat

_log = logging.getLogger(__name__)
_GOODBYE_S = 2.0


def instance_of(data: Path) -> str:
    """A name that lasts as long as the data folder."""
    path = data / "instance"
    with suppress(OSError, ValueError):
        if name := path.read_text(encoding="ascii").strip():
            return name
    try:
        data.mkdir(parents=True, exist_ok=True)
        path.write_text(name := uuid.uuid4().hex[:12], encoding="ascii")
    except OSError as error:
        raise InputError(f"{data}: cannot write there ({error.strerror}); give --data another folder") from None
    return name


class Pulse:
    def __init__(self, database: Database, heartbeats: Callable[[], list[Heartbeat]]) -> None:
        self.heartbeats = heartbeats  # of this process's roles, as they are now
        self._database = database
        self._stored_at = -math.inf
        self._stopping = threading.Event()

    @property
    def database_up(self) -> bool:
        """Whether it took the last heartbeat, and not long ago."""
        return time.monotonic() - self._stored_at < SILENT_AFTER_S

    @contextmanager
    def beating(self) -> Iterator[None]:
        """From a daemon thread, so that a database that hangs holds up nothing. The last heartbeats say `stopped`."""
        thread = threading.Thread(target=self._run, name="heartbeat", daemon=True)
        thread.start()
        try:
            yield
        finally:
            self._stopping.set()
            thread.join(_GOODBYE_S)

    def _run(self) -> None:
        pause_s = 0.5  # long enough for most first scans
        while not self._stopping.wait(pause_s):
            self._beat(stopped=False)
            pause_s = BEAT_S
        if self.database_up:
            self._beat(stopped=True)

    def _beat(self, *, stopped: bool) -> None:
        try:
            self._database.check()
            for heartbeat in self.heartbeats():
                write_heartbeat(self._database, replace(heartbeat, stopped=stopped))
        except Exception as error:
            if self.database_up and not isinstance(error, StoreUnavailableError):  # the roles report an outage
                _log.exception("The heartbeat could not be stored")
            self._stored_at = -math.inf
        else:
            self._stored_at = time.monotonic()
