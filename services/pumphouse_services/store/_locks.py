"""PostgreSQL's advisory locks, which end with their transaction or session, so that a killed process leaves none."""

from enum import IntEnum

import psycopg


class Lock(IntEnum):
    """Programs of different releases may share a database, so the numbers never change."""

    MIGRATION = 0x50480001
    PARTITIONS = 0x50480002
    SIGNALS = 0x50480003
    STATION = 0x50480004
    WATCH = 0x50480041  # held for a whole session, unlike the others


def take(connection: psycopg.Connection, lock: Lock, name: str = "", *, wait: bool = True) -> bool:
    """Whether the lock was taken, which it always is with `wait`."""
    function = "pg_advisory_xact_lock" if wait else "pg_try_advisory_xact_lock"
    [(taken,)] = connection.execute(f"SELECT {function}(%s::integer, hashtext(%s))", [int(lock), name])
    return wait or bool(taken)


def depose_if_idle(connection: psycopg.Connection) -> None:
    """The server ends the session of a process that hangs or is cut off, and with it its locks."""
    connection.execute(
        """SELECT set_config(name, '10s', false) FROM pg_settings
        WHERE name IN ('idle_session_timeout', 'idle_in_transaction_session_timeout')"""
    )
