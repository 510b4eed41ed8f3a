"""What the watch needs of the store: the right to act, the latest readings, and a place for what it finds."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from typing import NamedTuple

import psycopg

from pumphouse._arrays import Floats, Ints
from pumphouse._clock import to_datetime
from pumphouse._readings import Quality
from pumphouse.plant._notifications import Route
from pumphouse_services.alarms._routing import postings
from pumphouse_services.alarms._states import Alarm, Condition, Step, follow
from pumphouse_services.store._alarms import locked, save
from pumphouse_services.store._binary import array_of, times_of
from pumphouse_services.store._database import Database
from pumphouse_services.store._locks import Lock, depose_if_idle
from pumphouse_services.store._outbox import post

_QUALITIES = {int(quality): quality for quality in Quality}


@contextmanager
def leading(database: Database) -> Iterator[psycopg.Connection | None]:
    """The one connection through which alarms may be raised and sent, or None while another process has it."""
    with database.connection() as connection:
        [(taken,)] = connection.execute("SELECT pg_try_advisory_lock(%s::integer, 0)", [int(Lock.WATCH)])
        if not taken:
            yield None
            return
        try:
            depose_if_idle(connection)  # a watch that hangs loses both its lock and its means to write
            yield connection
        finally:
            connection.close()


class Recent(NamedTuple):
    time_ns: Ints
    value: Floats
    quality: Quality | None  # of the last reading that was not good


def recent_readings(connection: psycopg.Connection, since_ns: Mapping[str, int], end_ns: int) -> dict[str, Recent]:
    """In one query, each signal's readings from its own time on. A signal that was never polled has none."""
    rows = connection.execute(
        """SELECT name, found.* FROM unnest(%b::text[], %b::float8[]) AS wanted (name, since_s)
            JOIN signal USING (name), LATERAL (
                SELECT array_send(array_agg(time)), array_send(array_agg(coalesce(value, 'NaN'))),
                    (array_agg(quality) FILTER (WHERE quality <> 0))[count(*) FILTER (WHERE quality <> 0)]
                FROM (
                    SELECT time, value, quality FROM sample
                    WHERE sample.signal = signal.id AND time >= greatest(to_timestamp(since_s), polled_since)
                        AND time >= %s AND time <= %s AND NOT averaged
                    ORDER BY time
                ) AS ordered
            ) AS found
        WHERE polled_since IS NOT NULL""",
        [
            list(since_ns),
            [time_ns / 1e9 for time_ns in since_ns.values()],
            to_datetime(min(since_ns.values())),
            to_datetime(end_ns),
        ],
        binary=True,
        prepare=False,  # a plan for these very times opens only their partitions
    )
    return {
        name: Recent(times_of(times), array_of(values, "f8"), quality and _QUALITIES.get(quality, Quality.BAD))
        for name, times, values, quality in rows
    }


def record(
    connection: psycopg.Connection, found: Sequence[tuple[datetime, Condition]], routes: Mapping[str, Route]
) -> None:
    """Alarms follow their conditions. The journal and the outbox change with them, or nothing does."""
    with connection.transaction():
        alarms = locked(connection, {condition.key for _, condition in found})
        for time, condition in found:
            before = alarms.get(condition.key)
            if before is None and not condition.active:
                continue
            if (step := follow(before, condition, time)).alarm != before:
                alarms[condition.key] = commit_step(connection, step, time, routes)


def commit_step(connection: psycopg.Connection, step: Step, time: datetime, routes: Mapping[str, Route]) -> Alarm:
    alarm, entry = save(connection, step, time)
    if entry is not None:
        post(connection, entry, alarm.id, time, postings(routes, step))
    return alarm


def expired_shelves(connection: psycopg.Connection, now: datetime) -> list[str]:
    query = "SELECT key FROM alarm WHERE state <> 'normal' AND shelved_until <= %s"
    return [key for (key,) in connection.execute(query, [now])]
