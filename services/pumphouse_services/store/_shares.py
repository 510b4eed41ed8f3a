"""The lock by which, of several collectors with the same share of the plant, one polls and the others stand by."""

import hashlib
from collections.abc import Iterable

import psycopg

from pumphouse_services.store._locks import depose_if_idle


def share_key(names: Iterable[str]) -> int:
    """63 bits, since two shares with one key would leave one unpolled. It never changes between releases."""
    return int.from_bytes(hashlib.sha256("\n".join(sorted(names)).encode()).digest()[:8]) >> 1


def claim_share(connection: psycopg.Connection, key: int) -> bool:
    """Whoever gets it must use the connection every few seconds, and close it in the end."""
    [(taken,)] = connection.execute("SELECT pg_try_advisory_lock(%s::bigint)", [key])
    if taken:
        depose_if_idle(connection)
    return bool(taken)


def keep_share(connection: psycopg.Connection) -> None:
    connection.execute("SELECT")


def holds_share(connection: psycopg.Connection, session: int, key: int) -> bool:
    """Whether the session with this process id has the lock."""
    query = """SELECT FROM pg_locks WHERE locktype = 'advisory' AND objsubid = 1 AND pid = %s
        AND classid::bigint << 32 | objid::bigint = %s"""
    return connection.execute(query, [session, key]).rowcount > 0
