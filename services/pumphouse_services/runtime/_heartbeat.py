"""Telling the store, every few seconds, how this process's roles are doing."""

import logging
import threading
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from pumphouse._errors import InputError
from pumphouse_services.store._database import Database, StoreUnavailableError
from pumphouse_services.store._health import BEAT_S, Heartbeat, write_heartbeat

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


@contextmanager
def beating(database: Database, heartbeats: Callable[[], list[Heartbeat]]) -> Iterator[None]:
    """From a daemon thread, so that a database that hangs holds up nothing. The last heartbeats say `stopped`."""
    stopping = threading.Event()

    def beat(*, stopped: bool) -> None:
        try:
            for heartbeat in heartbeats():
                write_heartbeat(database, replace(heartbeat, stopped=stopped))
        except StoreUnavailableError:
            pass  # the roles report an outage themselves
        except Exception:
            _log.exception("The heartbeat could not be stored")

    def run() -> None:
        pause_s = 0.5  # long enough for most first scans
        while not stopping.wait(pause_s):
            beat(stopped=False)
            pause_s = BEAT_S
        beat(stopped=True)

    thread = threading.Thread(target=run, name="heartbeat", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stopping.set()
        thread.join(_GOODBYE_S)
