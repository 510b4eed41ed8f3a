"""An empty store for a benchmark: embedded, or a scratch database on the server that PUMPHOUSE_TEST_DATABASE names."""

import os
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import psycopg

from pumphouse_services.store._database import Database, open_database

OWN_SERVER = os.environ.get("PUMPHOUSE_TEST_DATABASE")
NO_SERVER = "set PUMPHOUSE_TEST_DATABASE to the URL of a server that has it, as a superuser"


@contextmanager
def embedded_store() -> Iterator[Database]:
    with (
        tempfile.TemporaryDirectory(prefix="bench-") as folder,
        open_database(Path(folder), allow_root=True) as database,
    ):
        database.check()
        yield database


@contextmanager
def own_store() -> Iterator[Database]:
    """Its compression job is off, so that it never runs during a measurement; call `compress`."""
    name = f"pumphouse_bench_{uuid.uuid4().hex}"
    parts = urlsplit(OWN_SERVER)
    with psycopg.connect(OWN_SERVER, autocommit=True) as server:
        server.execute(f"CREATE DATABASE {name} TEMPLATE template0")
        try:
            with closing(Database(f"{parts.scheme}://{parts.netloc}/{name}?{parts.query}")) as database:
                with database.connection() as connection:
                    if database.hypertables:
                        connection.execute("SELECT remove_compression_policy('sample', if_exists => true)")
                yield database
        finally:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")


def name_of(database: Database) -> str:
    return "TimescaleDB" if database.hypertables else "PostgreSQL"


def compress(database: Database, before_ns: int = 2**62) -> None:
    """Does what the policy does to old samples."""
    if database.hypertables:
        with database.connection() as connection:
            query = "SELECT show_chunks('sample', older_than => to_timestamp(%s))::text"
            for (chunk,) in connection.execute(query, [before_ns / 1e9]).fetchall():
                connection.execute("SELECT compress_chunk(%s::regclass)", [chunk])


def table_bytes(database: Database, table: str) -> int:
    """With its partitions or chunks, their indexes and their TOAST."""
    with database.connection() as connection:
        [(own, parts)] = connection.execute(
            "SELECT pg_total_relation_size(%(table)s::regclass), "
            + (
                "hypertable_size(%(table)s::regclass)"
                if database.hypertables
                else "(SELECT sum(pg_total_relation_size(relid)) FROM pg_partition_tree(%(table)s::regclass))"
            ),
            {"table": table},
        )
    return int(parts or own)


def server_cpu_s(database: Database) -> float | None:
    """Of the server's processes that serve this database now; None if they are on another machine."""
    with database.connection() as connection:
        query = "SELECT pid, extract(epoch FROM backend_start) FROM pg_stat_activity WHERE datname = current_database()"
        started = {pid: float(at_s) for pid, at_s in connection.execute(f"{query} AND usename IS NOT NULL")}
    try:
        processes = [psutil.Process(pid) for pid in started]
        if all(abs(process.create_time() - started[process.pid]) < 5 for process in processes):
            return sum(sum(process.cpu_times()[:2]) for process in processes)
    except psutil.Error:
        pass
    return None
