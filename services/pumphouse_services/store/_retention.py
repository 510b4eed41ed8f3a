"""Deleting old samples, where the user asks for it, and keeping their results from being made again out of nothing."""

import logging
import time
from collections.abc import Iterable
from datetime import datetime, timedelta

import psycopg

from pumphouse._clock import to_datetime, to_ns
from pumphouse._readings import DAY_NS, HOUR_NS, MINUTE_NS, SECOND_NS
from pumphouse.analysis._timeline import reach_ns
from pumphouse.plant._plant import Plant
from pumphouse.plant._stations import Station
from pumphouse_services.store._database import Database, StoreUnavailableError
from pumphouse_services.store._locks import Lock, take
from pumphouse_services.store._partitions import drop_samples_before, sample_boundary

_log = logging.getLogger(__name__)

Period = tuple[int, int]


def apply_retention(database: Database, plant: Plant) -> None:
    """Does nothing unless the plant sets `keep_samples`. After an outage, the next run catches up."""
    if (keep_s := plant.storage.keep_samples_s) is None:
        return
    try:
        horizon = _expire(database, keep_s, list(plant.stations))
    except StoreUnavailableError:
        return
    if horizon:
        _log.info("Samples before %s are deleted, as storage.keep_samples asks; their results stay", horizon.date())


def expired_periods(connection: psycopg.Connection, station: Station, start_ns: int, end_ns: int) -> list[Period]:
    """The parts of a period whose results rest on deleted samples, in whole minutes and oldest first."""
    rows = connection.execute(
        "SELECT start_time, end_time, longest_step_s FROM expired WHERE station = %s", [station.id]
    ).fetchall()
    widened = ((to_ns(start), to_ns(end), reach_ns(station, step_s)) for start, end, step_s in rows)
    joined: list[Period] = []
    for first_ns, last_ns in sorted((start - reach, end + reach) for start, end, reach in widened):
        first_ns = max(first_ns // MINUTE_NS * MINUTE_NS, start_ns)
        last_ns = min(-(-last_ns // MINUTE_NS) * MINUTE_NS, end_ns)
        if first_ns >= last_ns:
            continue
        if joined and first_ns <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], last_ns)
        else:
            joined.append((first_ns, last_ns))
    return joined


def recomputable(connection: psycopg.Connection, station: Station, periods: Iterable[Period]) -> list[Period]:
    """The periods without their expired parts. The answer holds while the caller has the station's lock."""
    left = list(periods)
    if not left:
        return left
    for first_ns, last_ns in expired_periods(connection, station, min(left)[0], max(end for _, end in left)):
        sides = (side for start, end in left for side in ((start, min(end, first_ns)), (max(start, last_ns), end)))
        left = [(start, end) for start, end in sides if start < end]
    return left


def _expire(database: Database, keep_s: float, stations: list[str]) -> datetime | None:
    with database.connection() as connection, connection.transaction():
        hypertables = database.hypertables
        if (horizon := _horizon(connection, keep_s, stations, hypertables=hypertables)) is None:
            return None
        connection.execute("SET LOCAL lock_timeout = '5 s'")  # writers queue behind a lock that waits for an export
        query = "SELECT DISTINCT station FROM sampled_hour WHERE time < %s ORDER BY 1"
        for (station,) in connection.execute(query, [horizon]).fetchall():
            take(connection, Lock.STATION, station)
        take(connection, Lock.PARTITIONS)
        connection.execute("LOCK TABLE sample")
        if _horizon(connection, keep_s, stations, hypertables=hypertables) != horizon:  # an import came in between
            return None
        connection.execute(
            """WITH gone AS (DELETE FROM sampled_hour WHERE time < %s RETURNING *), runs AS (
                SELECT *, time - interval '1 hour' * rank() OVER (PARTITION BY station ORDER BY time) AS run FROM gone
            )
            INSERT INTO expired SELECT station, min(time), max(time) + interval '1 hour', max(longest_step_s)
            FROM runs GROUP BY station, run""",
            [horizon],
        )
        drop_samples_before(connection, horizon, hypertables=hypertables)
    return horizon


def _horizon(
    connection: psycopg.Connection, keep_s: float, stations: list[str], *, hypertables: bool
) -> datetime | None:
    """Before which time samples can go now; None if none can.

    Only days that have samples count towards their age, so a clock that leaps ahead deletes nothing. Samples that a
    scheduler has yet to evaluate stay, with those that they lean on.
    """
    keep_ns = round(keep_s * SECOND_NS)
    [(oldest_kept, unevaluated, step_s)] = connection.execute(
        """WITH ours AS (
            SELECT unnest(%s::text[]) AS station UNION SELECT unnest(stations) FROM heartbeat WHERE role = 'scheduler')
        SELECT
            (SELECT DISTINCT date_trunc('day', time) FROM sampled_hour WHERE time <= now()
                ORDER BY 1 DESC OFFSET %s LIMIT 1),
            least((SELECT min(first_time) FROM changed JOIN ours USING (station)),
                (SELECT min(start_time) FROM backlog JOIN ours USING (station))),
            (SELECT max(longest_step_s) FROM sampled_hour)""",
        [stations, keep_ns // DAY_NS],
    )
    if oldest_kept is None:
        return None
    limits = [time.time_ns() - keep_ns, to_ns(oldest_kept)]
    if unevaluated:
        limits.append(to_ns(unevaluated - 10 * timedelta(seconds=step_s)) - HOUR_NS)
    horizon = to_datetime(sample_boundary(min(limits), hypertables=hypertables))
    return (
        horizon if connection.execute("SELECT FROM sampled_hour WHERE time < %s LIMIT 1", [horizon]).rowcount else None
    )
