"""The spool: readings on disk, from the moment they are read until the database has committed them."""

import sqlite3
import threading
from collections.abc import Iterable, Sequence
from contextlib import ExitStack, closing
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
    """Safe to use from several threads. `depth` can be read at any time without waiting for the disk."""

    def __init__(self, path: Path) -> None:
        self.path = path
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
        row = (samples[0][1], len(samples), encode(samples))
        with self._lock:
            with self._db:
                self._db.execute("INSERT INTO batches (first_ns, samples, data) VALUES (?, ?, ?)", row)
            self._count(len(samples), 0)

    def peek(self, about: int) -> list[Batch]:
        """The oldest batches, to about this many samples, and the newest, so that a backlog hides no fresh reading."""
        batches: list[Batch] = []
        with self._lock, closing(self._db.execute("SELECT * FROM batches ORDER BY id")) as rows:
            for row in rows:
                batches.append(Batch(*row))
                about -= batches[-1].samples
                if about <= 0:
                    newest = "SELECT * FROM batches WHERE id > ? ORDER BY id DESC LIMIT 1"
                    return batches + [Batch(*row) for row in self._db.execute(newest, (batches[-1].id,)).fetchall()]
        return batches

    def settle(self, batches: Sequence[Batch], rejects: Sequence[Reject] = ()) -> None:
        """Removes batches whose every sample is now either in the database or among `rejects`."""
        with self._lock:
            with self._db:
                self._db.executemany("INSERT INTO rejects (first_ns, samples, reason, data) VALUES (?,?,?,?)", rejects)
                self._db.executemany("DELETE FROM batches WHERE id = ?", [(batch.id,) for batch in batches])
            self._count(-_samples_in(batches), _samples_in(rejects))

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
        if new:
            db.executescript(_SCHEMA)
        with db:  # each start offers the rejects again, since their cause may have been mended
            db.execute("INSERT INTO batches (first_ns, samples, data) SELECT first_ns, samples, data FROM rejects")
            db.execute("DELETE FROM rejects")
        self.depth = Depth(0, None, 0)
        self._count(db.execute("SELECT coalesce(sum(samples), 0) FROM batches").fetchone()[0], 0)

    def _count(self, samples: int, rejects: int) -> None:
        oldest = self._db.execute("SELECT first_ns FROM batches ORDER BY id LIMIT 1").fetchall()
        self.depth = Depth(self.depth.samples + samples, oldest[0][0] if oldest else None, self.depth.rejects + rejects)


def _samples_in(rows: Iterable[Batch | Reject]) -> int:
    return sum(row.samples for row in rows)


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
