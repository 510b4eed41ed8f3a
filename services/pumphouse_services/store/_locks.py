"""PostgreSQL's advisory locks, held until the transaction ends, so that a killed process leaves none behind."""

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
