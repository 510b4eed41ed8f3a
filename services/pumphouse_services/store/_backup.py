"""A copy of the whole store as it is at one moment, taken while the service runs."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from importlib.metadata import version
from itertools import groupby
from pathlib import Path

import psycopg
from psycopg.sql import SQL, Composable, Identifier, Literal

from pumphouse._errors import InputError
from pumphouse_services.store._archive import BLOCK_BYTES, Manifest, Part, Writer, writing
from pumphouse_services.store._database import Database
from pumphouse_services.store._migrations import refuse_unfinished_restore, stored_version
from pumphouse_services.store._schema import Table, sequences, tables

Progress = Callable[[int, int], None]  # the rows done, and the rows in all

# A server's limits for ordinary queries would end a long copy.
NO_TIME_LIMITS = "SET statement_timeout = 0; SET lock_timeout = 0; SET idle_in_transaction_session_timeout = 0"


@dataclass(frozen=True)
class _Piece:
    table: Table
    days: list[date]
    rows: int

    @property
    def member(self) -> str:
        return f"{self.table.name}/{self.days[0]}.copy" if self.days else f"{self.table.name}.copy"

    @property
    def query(self) -> Composable:
        columns = SQL(", ").join(map(Identifier, self.table.columns))
        query = SQL("SELECT {} FROM {}").format(columns, Identifier(self.table.name))
        if not self.days:
            return query
        start, end = (Literal(f"{day} 00:00+00") for day in (self.days[0], self.days[-1] + timedelta(days=1)))
        return query + SQL(" WHERE time >= {} AND time < {}").format(start, end)


def back_up(database: Database, path: Path, progress: Progress = lambda done, total: None) -> Manifest:
    """It changes nothing in the database, and does not migrate it."""
    with database.unmigrated() as connection, writing(path) as writer:
        connection.execute(NO_TIME_LIMITS)
        _checked_version(connection)
        names = [Identifier(name) for name in ("schema_version", *(table.name for table in tables(connection)))]
        with connection.transaction():
            connection.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            # A snapshot does not hide compression, retention or a migration, so they are held off before it is taken.
            # Under a weaker lock, compression would wait only at its last step, with every reader queued behind it.
            connection.execute(SQL("LOCK TABLE {} IN ROW SHARE MODE").format(SQL(", ").join(names)))
            manifest = _write_snapshot(connection, writer, progress)
        writer.finish(manifest)
    return manifest


def _checked_version(connection: psycopg.Connection) -> int:
    refuse_unfinished_restore(connection)
    if (found := stored_version(connection)) is None:
        raise InputError("this database holds no Pumphouse store; give the --database that `pumphouse run` uses")
    return found


def _write_snapshot(connection: psycopg.Connection, writer: Writer, progress: Progress) -> Manifest:
    [(taken,)] = connection.execute("SELECT clock_timestamp()")
    found = tables(connection)
    manifest = Manifest(
        program=version("pumphouse"),
        taken=taken,
        schema_version=_checked_version(connection),
        columns={table.name: table.columns for table in found},
        sequences=sequences(connection),  # outside the snapshot, so never behind its rows
        parts=[],
    )
    pieces = [piece for table in found for piece in _pieces(connection, table) if piece.rows]
    done, total = 0, sum(piece.rows for piece in pieces)
    for piece in pieces:
        checksum = writer.add(piece.member, _blocks(connection, piece))
        manifest.parts.append(
            Part(member=piece.member, table=piece.table.name, days=piece.days, rows=piece.rows, sha256=checksum)
        )
        progress(done := done + piece.rows, total)
    return manifest


def _pieces(connection: psycopg.Connection, table: Table) -> Iterator[_Piece]:
    """Time series go by the week, cut where partitions are, so that a restore can compress as it goes."""
    name = Identifier(table.name)
    if not (table.partitioned or table.hypertable):
        [(rows,)] = connection.execute(SQL("SELECT count(*) FROM {}").format(name))
        yield _Piece(table, [], rows)
        return
    days = connection.execute(SQL("SELECT time::date, count(*) FROM {} GROUP BY 1 ORDER BY 1").format(name)).fetchall()
    for _, week in groupby(days, lambda row: (row[0] - date(1970, 1, 1)).days // 7):
        rows_by_day: dict[date, int] = dict(week)
        yield _Piece(table, list(rows_by_day), sum(rows_by_day.values()))


def _blocks(connection: psycopg.Connection, piece: _Piece) -> Iterator[bytes]:
    block = bytearray()
    with connection.cursor() as cursor:
        with cursor.copy(SQL("COPY ({}) TO STDOUT (FORMAT binary)").format(piece.query)) as copy:
            for row in copy:
                block += row
                if len(block) >= BLOCK_BYTES:
                    yield bytes(block)
                    block.clear()
        if cursor.rowcount != piece.rows:
            raise RuntimeError(f"{piece.table.name} changed under the backup's snapshot; take the backup again")
    yield bytes(block)
