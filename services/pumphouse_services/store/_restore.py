"""A backup into an empty store of either kind.

It commits a week at a time, since years of samples fit a disk only if they are compressed as they arrive. Until the
last commit the database bears a mark, for which every program refuses it and another restore may start over.
"""

import time
from collections.abc import Iterable
from datetime import date

import numpy as np
import psycopg
from psycopg.sql import SQL, Identifier

from pumphouse._errors import InputError
from pumphouse_services.store import _migrations
from pumphouse_services.store._archive import Part, Reader
from pumphouse_services.store._backup import NO_TIME_LIMITS, Progress
from pumphouse_services.store._database import Database
from pumphouse_services.store._locks import Lock, take
from pumphouse_services.store._migrations import RESTORE_MARK, is_being_restored, migrate_to, stored_version
from pumphouse_services.store._partitions import ensure_partitions
from pumphouse_services.store._schema import Table, drop_everything, sequences, tables, tables_with_data

_LEAVING_S = 2.0  # for which the server may still list a program that has just ended


def check_backup(backup: Reader) -> None:
    """Reads all of it, so that a bad one is refused before any store is touched."""
    if (found := backup.manifest.schema_version) > (newest := max(_migrations.scripts())):
        raise InputError(
            f"{backup.path} has schema version {found}, and this Pumphouse knows only up to {newest}; upgrade Pumphouse"
        )
    backup.verify()


def restore(database: Database, backup: Reader, progress: Progress = lambda done, total: None) -> list[str]:
    """Returns the tables that it left out, which someone had added to the schema by hand."""
    manifest = backup.manifest
    with database.unmigrated() as connection:
        connection.execute(NO_TIME_LIMITS)
        targets = _begin(connection, backup)
        done, total = 0, manifest.rows
        for part in manifest.parts:
            if part.table in targets:
                _load(connection, backup, part, targets[part.table])
            progress(done := done + part.rows, total)
        _finish(connection, manifest.sequences)
    return sorted(manifest.columns.keys() - targets.keys())


def _begin(connection: psycopg.Connection, backup: Reader) -> dict[str, Table]:
    """Makes the schema as the backup's release had it."""
    with connection.transaction():
        take(connection, Lock.MIGRATION)
        stored_version(connection)
        if not is_being_restored(connection) and (filled := tables_with_data(connection)):
            raise InputError(
                f"the store is not empty (it has rows in {', '.join(filled[:4])}{'...' * (len(filled) > 4)}); "
                "restore into a new --data folder or a new database"
            )
        _refuse_company(connection)
        drop_everything(connection)
        migrate_to(connection, backup.manifest.schema_version)
        targets = {table.name: table for table in tables(connection)}
        for name, columns in backup.manifest.columns.items():
            if name in targets and (odd := columns.items() ^ targets[name].columns.items()):
                raise InputError(
                    f"{backup.path}: the column {min(odd)[0]} of {name} is not as Pumphouse makes it; "
                    "undo that change in the old database, and take the backup again"
                )
        connection.execute(f"CREATE TABLE {RESTORE_MARK} ()")
        _schedule_policies(connection, scheduled=False)
    return targets


def _refuse_company(connection: psycopg.Connection) -> None:
    """A service that is already connected would not see the mark, and would write among the restored rows."""
    query = """SELECT FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()
        AND backend_type IS DISTINCT FROM 'autovacuum worker'
        AND application_name IN ('pumphouse', current_setting('application_name'))"""
    deadline = time.monotonic() + _LEAVING_S
    while connection.execute(query).rowcount:
        if time.monotonic() > deadline:
            raise InputError("another Pumphouse process is using this store; stop it, and then restore")
        time.sleep(0.1)
        connection.execute("SELECT pg_stat_clear_snapshot()")


def _load(connection: psycopg.Connection, backup: Reader, part: Part, table: Table) -> None:
    if table.partitioned:
        ensure_partitions(connection, [table.name], np.array(part.days, "datetime64[ns]").astype(np.int64))
    columns = SQL(", ").join(map(Identifier, backup.manifest.columns[table.name]))
    statement = SQL("COPY {} ({}) FROM STDIN (FORMAT binary)").format(Identifier(table.name), columns)
    with connection.cursor() as cursor:
        with cursor.copy(statement) as copy:
            for block in backup.blocks(part):
                copy.write(block)
        if cursor.rowcount != part.rows:
            raise RuntimeError(f"{part.member} gave {cursor.rowcount} rows, not {part.rows}")
    if table.hypertable and part.days:
        _compress_old(connection, table.name, part.days)


def _compress_old(connection: psycopg.Connection, table: str, days: Iterable[date]) -> None:
    """Does now, for the chunks that have just been filled, what the table's policy would do later."""
    chunks = connection.execute(
        """SELECT format('%%I.%%I', chunk_schema, chunk_name)
        FROM timescaledb_information.chunks JOIN timescaledb_information.jobs USING (hypertable_schema, hypertable_name)
        WHERE hypertable_schema = 'pumphouse' AND hypertable_name = %s AND proc_name = 'policy_compression'
            AND NOT is_compressed
            AND range_end <= least(now() - (config ->> 'compress_after')::interval, %s::date + 1)""",
        [table, max(days)],
    )
    for (chunk,) in chunks.fetchall():
        connection.execute("SELECT compress_chunk(%s::regclass, if_not_compressed => true)", [chunk])


def _schedule_policies(connection: psycopg.Connection, *, scheduled: bool) -> None:
    """Compressing a chunk fails if the server's own job is doing so too."""
    if any(table.hypertable for table in tables(connection)):
        connection.execute(
            "SELECT alter_job(job_id, scheduled => %s) FROM timescaledb_information.jobs"
            " WHERE hypertable_schema = 'pumphouse'",
            [scheduled],
        )


def _finish(connection: psycopg.Connection, last_values: dict[str, int | None]) -> None:
    with connection.transaction():
        take(connection, Lock.MIGRATION)
        for name in sequences(connection).keys() & last_values.keys():
            if last_values[name] is not None:
                connection.execute("SELECT setval(quote_ident(%s), %s)", [name, last_values[name]])
        _schedule_policies(connection, scheduled=True)
        migrate_to(connection, max(_migrations.scripts()))
        connection.execute(f"DROP TABLE {RESTORE_MARK}")
    connection.execute(SQL("ANALYZE {}").format(SQL(", ").join(Identifier(table.name) for table in tables(connection))))
