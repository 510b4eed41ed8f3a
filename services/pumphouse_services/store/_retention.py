"""Deleting old samples, where the user asks for it, and keeping their results from being made again out of nothing."""

import logging
import time
from collections.abc import Iterable
from datetime import timedelta
from functools import partial

import psycopg

from pumphouse._clock import to_datetime, to_ns
from pumphouse._readings import DAY_NS, HOUR_NS, MINUTE_NS, SECOND_NS
from pumphouse.analysis._timeline import reach_ns
from pumphouse.plant._plant import Plant
from pumphouse.plant._stations import Station
from pumphouse_services.store._database import Database, StoreUnavailableError
from pumphouse_services.store._locks import Lock, take
from pumphouse_services.store._partitions import drop_samples, sample_boundary

_log = logging.getLogger(__name__)

Period = tuple[int, int]

# One row for each unbroken run of a station's hours.
_MARK_EXPIRED = """
WITH gone AS (DELETE FROM sampled_hour WHERE time >= %s AND time < %s RETURNING *), runs AS (
    SELECT *, time - interval '1 hour' * rank() OVER (PARTITION BY station ORDER BY time) AS run FROM gone
)
INSERT INTO expired SELECT station, min(time), max(time) + interval '1 hour', max(longest_step_s)
FROM runs GROUP BY station, run
"""


def apply_retention(database: Database, plant: Plant) -> None:
    """Does nothing unless the plant sets `keep_samples`. After an outage, the next run catches up."""
    if (keep_s := plant.storage.keep_samples_s) is None:
        return
    try:
        gone = _expire(database, plant, keep_s)
    except StoreUnavailableError:
        return
    if gone:
        before = to_datetime(gone[-1][1]).date()
        _log.info("Old samples up to %s are deleted, as storage.keep_samples asks; their results stay", before)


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
        left = _without(left, first_ns, last_ns)
    return left


def _expire(database: Database, plant: Plant, keep_s: float) -> list[Period]:
    with database.connection() as connection, connection.transaction():
        hypertables = database.hypertables
        if not (due := _due(connection, plant, keep_s, hypertables=hypertables)):
            return []
        connection.execute("SET LOCAL lock_timeout = '5 s'")  # writers queue behind a lock that waits for an export
        query = "SELECT DISTINCT station FROM sampled_hour WHERE time < %s ORDER BY 1"
        for (station,) in connection.execute(query, [to_datetime(due[-1][1])]).fetchall():
            take(connection, Lock.STATION, station)
        take(connection, Lock.PARTITIONS)
        connection.execute("LOCK TABLE sample")
        if _due(connection, plant, keep_s, hypertables=hypertables) != due:  # an import came in between
            return []
        for start_ns, end_ns in due:
            start, end = to_datetime(start_ns), to_datetime(end_ns)
            connection.execute(_MARK_EXPIRED, [start, end])
            drop_samples(connection, start, end, hypertables=hypertables)
    return due


def _due(connection: psycopg.Connection, plant: Plant, keep_s: float, *, hypertables: bool) -> list[Period]:
    """The runs of whole chunks that can go now. A measured baseline is fitted from its reference, so that stays."""
    boundary = partial(sample_boundary, hypertables=hypertables)
    [(step_s,)] = connection.execute("SELECT coalesce(max(longest_step_s), 0) FROM sampled_hour")
    due = [(0, boundary(_horizon_ns(connection, list(plant.stations), keep_s, step_s)))]
    for station in plant.stations.values():
        if reference := station.baseline.reference:
            start_ns, end_ns = reference.period_ns(station.site.zone)
            margin_ns = reach_ns(station, step_s) + HOUR_NS
            due = _without(due, boundary(start_ns - margin_ns), boundary(end_ns + margin_ns, after=True))
    query = "SELECT FROM sampled_hour WHERE time >= %s AND time < %s LIMIT 1"
    return [period for period in due if connection.execute(query, list(map(to_datetime, period))).rowcount]


def _without(periods: list[Period], first_ns: int, last_ns: int) -> list[Period]:
    sides = (side for start, end in periods for side in ((start, min(end, first_ns)), (max(start, last_ns), end)))
    return [(start, end) for start, end in sides if start < end]


def _horizon_ns(connection: psycopg.Connection, stations: list[str], keep_s: float, step_s: float) -> int:
    """Before which time samples are old enough to go.

    Only days that have samples count towards their age, so a clock that leaps ahead deletes nothing. Samples that a
    scheduler has yet to evaluate stay, with those that they lean on.
    """
    keep_ns = round(keep_s * SECOND_NS)
    [(oldest_kept, unevaluated)] = connection.execute(
        """WITH ours AS (
            SELECT unnest(%s::text[]) AS station UNION SELECT unnest(stations) FROM heartbeat WHERE role = 'scheduler')
        SELECT
            (SELECT DISTINCT date_trunc('day', time) FROM sampled_hour WHERE time <= now()
                ORDER BY 1 DESC OFFSET %s LIMIT 1),
            least((SELECT min(first_time) FROM changed JOIN ours USING (station)),
                (SELECT min(start_time) FROM backlog JOIN ours USING (station)))""",
        [stations, keep_ns // DAY_NS],
    )
    if oldest_kept is None:
        return 0
    limits = [time.time_ns() - keep_ns, to_ns(oldest_kept)]
    if unevaluated:
        limits.append(to_ns(unevaluated - 10 * timedelta(seconds=step_s)) - HOUR_NS)
    return min(limits)
