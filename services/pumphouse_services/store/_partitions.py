"""The only difference between the two stores: hypertables, or partitions that writers make as they need them."""

from collections.abc import Iterable
from datetime import datetime, timedelta

import numpy as np
import psycopg

from pumphouse._arrays import Ints
from pumphouse._clock import to_datetime
from pumphouse._readings import DAY_NS
from pumphouse_services.store._locks import Lock, take

_MINUTE_TABLES = ("station_minute", "pump_minute", "point_minute")
_PARTITION_DAYS = {"sample": 7, **dict.fromkeys(_MINUTE_TABLES, 28)}
_CHUNK_DAYS = {**_PARTITION_DAYS, "sample": 1}  # short, since a chunk is compressed only when all of it is old
_COMPRESS_AFTER = timedelta(days=7)  # past the usual age of a replay, which is slow in compressed chunks
_COMPRESS_EVERY = timedelta(hours=1)  # so that imported years soon give their room back


def make_hypertables(connection: psycopg.Connection) -> None:
    """Converts the time-series tables that are not yet converted, leaving an administrator's settings alone."""
    query = "SELECT hypertable_name FROM timescaledb_information.hypertables WHERE hypertable_schema = 'pumphouse'"
    done = {name for (name,) in connection.execute(query)}
    absent = set(_missing(connection, list(_CHUNK_DAYS)))  # an older backup's schema may not have them all
    for table in _CHUNK_DAYS.keys() - done - absent:
        connection.execute(
            "SELECT create_hypertable(%s::regclass, by_range('time', %s), create_default_indexes => false)",
            [table, timedelta(days=_CHUNK_DAYS[table])],
        )
    [(edition,)] = connection.execute("SHOW timescaledb.license")
    if "sample" not in done and edition != "apache":  # that edition cannot compress
        connection.execute(
            "ALTER TABLE sample SET (timescaledb.compress,"
            " timescaledb.compress_segmentby = 'signal', timescaledb.compress_orderby = 'time')"
        )
        connection.execute(
            "SELECT add_compression_policy('sample', %s, schedule_interval => %s, initial_start => now() + %s)",
            [_COMPRESS_AFTER, _COMPRESS_EVERY, _COMPRESS_EVERY],
        )


def ensure_partitions(connection: psycopg.Connection, tables: Iterable[str], time_ns: Ints) -> None:
    """Makes the partitions that rows at these times need. Attaching one blocks neither readers nor writers."""
    wanted = {}
    for table in tables:
        width_ns = _PARTITION_DAYS[table] * DAY_NS
        for index in np.unique(time_ns // width_ns).tolist():
            start, end = to_datetime(index * width_ns), to_datetime((index + 1) * width_ns)
            wanted[f"{table}_{start:%Y%m%d}"] = table, f"FROM ('{start.isoformat()}') TO ('{end.isoformat()}')"
    if not _missing(connection, list(wanted)):
        return
    with connection.transaction():
        take(connection, Lock.PARTITIONS)
        for name in _missing(connection, list(wanted)):
            table, bounds = wanted[name]
            connection.execute(f"CREATE TABLE {name} (LIKE {table} INCLUDING DEFAULTS)")
            connection.execute(f"ALTER TABLE {table} ATTACH PARTITION {name} FOR VALUES {bounds}")


def sample_boundary(time_ns: int, *, hypertables: bool, after: bool = False) -> int:
    """The start of the chunk or partition of samples that holds a time; with `after`, its end."""
    width_ns = (_CHUNK_DAYS if hypertables else _PARTITION_DAYS)["sample"] * DAY_NS
    return (time_ns // width_ns + after) * width_ns


def drop_samples(connection: psycopg.Connection, start: datetime, end: datetime, *, hypertables: bool) -> None:
    """Whole chunks or partitions, which gives the disk back at once."""
    if hypertables:
        query = "SELECT drop_chunks('sample', newer_than => %s::timestamptz, older_than => %s::timestamptz)"
        connection.execute(query, [start, end])
        return
    partitions = connection.execute(
        "SELECT relname FROM pg_inherits JOIN pg_class ON oid = inhrelid"
        " WHERE inhparent = 'sample'::regclass AND relname ~ '^sample_[0-9]{8}$' AND relname >= %s AND relname < %s",
        [f"sample_{start:%Y%m%d}", f"sample_{end:%Y%m%d}"],
    )
    for (name,) in partitions.fetchall():
        connection.execute(f"DROP TABLE {name}")


def _missing(connection: psycopg.Connection, names: list[str]) -> list[str]:
    query = "SELECT relname FROM pg_class WHERE relname = ANY(%s::name[]) AND relnamespace = 'pumphouse'::regnamespace"
    return sorted(set(names) - {name for (name,) in connection.execute(query, [names])})
