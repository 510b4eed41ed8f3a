"""What a store can say of itself: its server, its size and its clock."""

import time
from dataclasses import dataclass

from pumphouse._clock import to_ns
from pumphouse._readings import SECOND_NS
from pumphouse_services.store._database import Database


@dataclass(frozen=True)
class StoreFacts:
    server: str
    total_bytes: int
    sample_bytes: int  # with their index
    polled_days: float  # the hours that hold samples since polling began, as days
    newest_hour_ns: int | None
    clock_ahead_s: float  # this computer's, against the server's


def read_facts(database: Database) -> StoreFacts:
    with database.connection() as connection:
        size = "hypertable_size('sample')"
        if not database.hypertables:
            size = "(SELECT sum(pg_total_relation_size(relid)) FROM pg_partition_tree('sample'))"
        [(version, timescale, total_bytes, sample_bytes, hours, newest)] = connection.execute(
            f"""SELECT current_setting('server_version'),
                (SELECT extversion FROM pg_extension WHERE extname = 'timescaledb'),
                pg_database_size(current_database()), {size},
                count(DISTINCT time) FILTER (WHERE time >= (SELECT min(polled_since) FROM signal)), max(time)
            FROM sampled_hour"""
        )
        asked_ns = time.time_ns()
        [(clock,)] = connection.execute("SELECT clock_timestamp()")
        ahead_s = ((asked_ns + time.time_ns()) / 2 - to_ns(clock)) / SECOND_NS
    server = f"PostgreSQL {version.split()[0]}" + (f" with TimescaleDB {timescale}" if database.hypertables else "")
    return StoreFacts(server, total_bytes, int(sample_bytes or 0), hours / 24, newest and to_ns(newest), ahead_s)
