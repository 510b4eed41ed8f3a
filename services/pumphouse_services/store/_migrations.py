"""Numbered SQL migrations: one schema for TimescaleDB and for plain PostgreSQL."""

import re
from contextlib import suppress
from importlib.resources import files

import psycopg

from pumphouse_services.store._errors import StoreRefusedError
from pumphouse_services.store._locks import Lock, take
from pumphouse_services.store._partitions import make_hypertables

OLDEST_TIMESCALE = (2, 18)  # 2.17 stops a replay into a compressed chunk at its first duplicate
RESTORE_MARK = "unfinished_restore"  # a table that exists while a restore is under way


def scripts() -> dict[int, str]:
    found = (file for file in files(__package__).joinpath("migrations").iterdir() if file.name.endswith(".sql"))
    return dict(sorted((int(file.name.split("_")[0]), file.read_text("utf-8")) for file in found))


def migrate(connection: psycopg.Connection) -> bool:
    """Brings the schema up to date, wholly or not at all. Returns whether it is made of hypertables."""
    with connection.transaction():
        take(connection, Lock.MIGRATION)
        refuse_unfinished_restore(connection)
        return migrate_to(connection, max(scripts()))


def migrate_to(connection: psycopg.Connection, wanted: int) -> bool:
    """As `migrate`, for a caller that holds the lock."""
    if (version := stored_version(connection)) is None:
        _begin(connection)
    [(hypertables,)] = connection.execute("SELECT hypertables FROM schema_version")
    due = {number: script for number, script in scripts().items() if (version or 0) < number <= wanted}
    for number, script in due.items():
        connection.execute(script.replace("{by_time}", "" if hypertables else "PARTITION BY RANGE (time)"))
        connection.execute("UPDATE schema_version SET version = %s", [number])
    if hypertables and due:
        make_hypertables(connection)
    return bool(hypertables)


def stored_version(connection: psycopg.Connection) -> int | None:
    """None where there is no schema yet. A newer one than this program knows is refused."""
    if not _has_table(connection, "schema_version"):
        return None
    [(version,)] = connection.execute("SELECT version FROM schema_version")
    if version > (newest := max(scripts())):
        raise StoreRefusedError(
            f"the database has schema version {version}, and this Pumphouse knows only up to {newest}; "
            "upgrade Pumphouse"
        )
    return int(version)


def is_being_restored(connection: psycopg.Connection) -> bool:
    return _has_table(connection, RESTORE_MARK)


def refuse_unfinished_restore(connection: psycopg.Connection) -> None:
    if is_being_restored(connection):
        raise StoreRefusedError(
            "a restore into this database has not finished; wait for it, or run `pumphouse restore` again"
        )


def _has_table(connection: psycopg.Connection, name: str) -> bool:
    query = "SELECT FROM pg_tables WHERE schemaname = 'pumphouse' AND tablename = %s"
    return connection.execute(query, [name]).rowcount > 0


def _begin(connection: psycopg.Connection) -> None:
    # IF NOT EXISTS would need the right to create schemas, even where an administrator has made this one.
    if not connection.execute("SELECT FROM pg_namespace WHERE nspname = 'pumphouse'").rowcount:
        connection.execute("CREATE SCHEMA pumphouse")
    connection.execute("CREATE TABLE schema_version (version integer NOT NULL, hypertables boolean NOT NULL)")
    connection.execute("INSERT INTO schema_version VALUES (0, %s)", [_enable_timescale(connection)])


def _enable_timescale(connection: psycopg.Connection) -> bool:
    # Its loader defines this setting. Creating the extension without the loader would end the session.
    found = connection.execute(
        "SELECT coalesce(installed_version, default_version), installed_version IS NOT NULL"
        " FROM pg_available_extensions"
        " WHERE name = 'timescaledb' AND current_setting('timescaledb.disable_load', true) = 'off'"
    ).fetchone()
    if found is None:
        return False
    version, installed = found
    if tuple(map(int, re.findall(r"\d+", version)[:2])) < OLDEST_TIMESCALE:
        raise StoreRefusedError(
            f"the server has TimescaleDB {version}; upgrade it to {'.'.join(map(str, OLDEST_TIMESCALE))} or newer"
        )
    if not installed:
        with suppress(psycopg.errors.InsufficientPrivilege), connection.transaction():
            connection.execute("CREATE EXTENSION timescaledb SCHEMA public")
            installed = True
    return bool(installed)
