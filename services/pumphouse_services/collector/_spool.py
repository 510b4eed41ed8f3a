"""The spool: readings on disk, from the moment they are read until the database has committed them."""

import shutil
import sqlite3
import threading
from collections.abc import Sequence
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import NamedTuple

from pumphouse._errors import InputError
from pumphouse._readings import Samples
from pumphouse_services.collector._batches import encode

FORMAT = 1  # of the tables and of the batches in them
_APPLICATION_ID = 0x50485350  # "PHSP"
_SCHEMA = f"""
BEGIN;
CREATE TABLE batches (id INTEGER PRIMARY KEY, first_ns INTEGER NOT NULL, samples INTEGER NOT NULL, data BLOB NOT NULL);
CREATE TABLE rejects (
    id INTEGER PRIMARY KEY, first_ns INTEGER NOT NULL, samples INTEGER NOT NULL, reason TEXT NOT NULL,
    data BLOB NOT NULL
);
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT};
COMMIT;
"""


class Batch(NamedTuple):
    id: int
    first_ns: int
    samples: int
    data: bytes


class Reject(NamedTuple):
    """Samples that the database would not take, or that could not be decoded."""

    first_ns: int
    samples: int
    reason: str
    data: bytes

    @classmethod
    def of(cls, samples: Samples, reason: str) -> "Reject":
        return cls(samples[0][1], len(samples), reason, encode(samples))


class Depth(NamedTuple):
    samples: int
    oldest_ns: int | None
    rejects: int


class Spool:
    """Safe to use from several threads. Its attributes can be read at any time without waiting for the disk."""

    def __init__(self, path: Path, bound_bytes: int) -> None:
        self.path, self.bound_bytes = path, bound_bytes
        self.share = 0.0  # of its bound, or of the room that the disk leaves it if that is less
        self.dropped = 0  # samples, to stay within the bound
        self._lock = threading.Lock()
        with ExitStack() as opened:
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                opened.enter_context(closing(_claim(path)))
                self._db = opened.enter_context(closing(sqlite3.connect(path, check_same_thread=False)))
                self._prepare()
            except (OSError, sqlite3.OperationalError) as error:
                raise InputError(f"{path}: cannot open the spool ({error}); check the disk and permissions") from None
            except sqlite3.DatabaseError as error:
                raise InputError(f"{path}: the spool is damaged ({error}); move it away to start a new one") from None
            self._opened = opened.pop_all()

    def append(self, samples: Samples) -> None:
        """At the bound, the rejects and then the oldest batches make room."""
        row = (samples[0][1], len(samples), encode(samples))
        with self._lock:
            with self._db:
                self._db.execute("INSERT INTO batches (first_ns, samples, data) VALUES (?, ?, ?)", row)
                rejects, waiting = self._trim("rejects", spare=0), self._trim("batches", spare=1)
            self.dropped += rejects + waiting
            self._count(len(samples) - waiting, -rejects)

    def restore(self, batches: Sequence[Batch]) -> None:
        """Takes back batches that were settled."""
        with self._lock:
            with self._db:
                rows = (batch[1:] for batch in batches)
                self._db.executemany("INSERT INTO batches (first_ns, samples, data) VALUES (?, ?, ?)", rows)
            self._count(sum(batch.samples for batch in batches), 0)

    def peek(self, about: int) -> list[Batch]:
        """About this many samples: half from the newest end, so that a backlog holds back no fresh reading."""
        with self._lock:
            batches = {batch.id: batch for order in ("DESC", "ASC") for batch in self._from_end(order, about / 2)}
        return sorted(batches.values())

    def settle(self, batches: Sequence[Batch], rejects: Sequence[Reject] = ()) -> None:
        """Removes batches whose every sample is now either in the database or among `rejects`."""
        with self._lock:
            with self._db:
                self._db.executemany("INSERT INTO rejects (first_ns, samples, reason, data) VALUES (?,?,?,?)", rejects)
                removed = sum(batch.samples for batch in batches if self._delete("batches", batch.id))
            self.dropped -= sum(batch.samples for batch in batches) - removed  # trimmed while they were being written
            self._count(-removed, sum(reject.samples for reject in rejects))

    def close(self) -> None:
        with self._lock:
            self._opened.close()

    def _prepare(self) -> None:
        db = self._db
        new = not db.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]
        if not new and db.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
            raise InputError(f"{self.path}: this is not a Pumphouse spool; move it away, or use another data folder")
        if (found := db.execute("PRAGMA user_version").fetchone()[0]) > FORMAT:
            raise InputError(f"{self.path}: this spool has format {found}, newer than {FORMAT}; upgrade Pumphouse")
        if new:
            db.execute("PRAGMA auto_vacuum = FULL")  # gives the disk back after an outage
        db.execute("PRAGMA journal_mode = WAL")
        db.execute("PRAGMA synchronous = FULL")  # stations lose power
        db.execute("PRAGMA journal_size_limit = 8000000")
        if new:
            db.executescript(_SCHEMA)
        with db:  # each start offers the rejects again, since their cause may have been mended
            db.execute("INSERT INTO batches (first_ns, samples, data) SELECT first_ns, samples, data FROM rejects")
            db.execute("DELETE FROM rejects")
        self._page_bytes = db.execute("PRAGMA page_size").fetchone()[0]
        self.depth = Depth(0, None, 0)
        self._count(db.execute("SELECT coalesce(sum(samples), 0) FROM batches").fetchone()[0], 0)

    def _count(self, samples: int, rejects: int) -> None:
        oldest = self._db.execute("SELECT first_ns FROM batches ORDER BY id LIMIT 1").fetchall()
        self.depth = Depth(self.depth.samples + samples, oldest[0][0] if oldest else None, self.depth.rejects + rejects)
        used = self._used_bytes()
        with suppress(OSError):
            room = min(self.bound_bytes, used + shutil.disk_usage(self.path.parent).free)
            self.share = min(used / room, 1.0)

    def _from_end(self, order: str, about: float) -> list[Batch]:
        batches: list[Batch] = []
        with closing(self._db.execute(f"SELECT * FROM batches ORDER BY id {order}")) as rows:
            while about > 0 and (row := rows.fetchone()):
                batches.append(Batch(*row))
                about -= batches[-1].samples
        return batches

    def _trim(self, table: str, *, spare: int) -> int:
        """Sparing the newest batch keeps the ids rising, so that `settle` cannot take a new batch for an old one."""
        dropped = 0
        while self._used_bytes() > self.bound_bytes:
            oldest = self._db.execute(f"SELECT id, samples FROM {table} ORDER BY id LIMIT 2").fetchall()
            if len(oldest) <= spare:
                break
            self._delete(table, oldest[0][0])
            dropped += oldest[0][1]
        return dropped

    def _delete(self, table: str, row_id: int) -> bool:
        return self._db.execute(f"DELETE FROM {table} WHERE id = ?", (row_id,)).rowcount > 0

    def _used_bytes(self) -> int:
        pages, free = (self._db.execute(f"PRAGMA {name}").fetchone()[0] for name in ("page_count", "freelist_count"))
        return int((pages - free) * self._page_bytes)


def _claim(path: Path) -> sqlite3.Connection:
    """Locks the spool for as long as the connection, or the process, lives.

    SQLite's lock works alike on every system and within one process. It is taken on a file beside the spool, so
    that other programs can still look into the spool.
    """
    lock = sqlite3.connect(f"{path.resolve()}.lock", timeout=0, isolation_level=None, check_same_thread=False)
    try:
        lock.execute("PRAGMA journal_mode = OFF")
        lock.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error as error:
        lock.close()
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            cure = "stop it, or give this one another data folder"
            raise InputError(f"{path}: another collector is using this spool; {cure}") from None
        raise
    return lock
