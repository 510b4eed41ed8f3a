"""What evaluating a period again needs of the store."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from psycopg.types.json import Jsonb

from pumphouse._arrays import Ints
from pumphouse._clock import to_datetime, to_ns
from pumphouse._readings import DAY_NS, HOUR_NS
from pumphouse.analysis._version import model_description
from pumphouse.plant._stations import Station
from pumphouse_services.store._binary import times_of
from pumphouse_services.store._counters import StoredCounters
from pumphouse_services.store._database import Database
from pumphouse_services.store._locks import Lock, take
from pumphouse_services.store._queue import Claim, Period
from pumphouse_services.store._retention import expired_periods
from pumphouse_services.store._signals import StoredSignals


def stored_days(database: Database, station: Station, period: Period) -> list[Period]:
    """The UTC days in which a station has samples or results, cut to a period."""
    with database.connection() as connection:
        rows = connection.execute(
            "SELECT time FROM station_day WHERE station = %(station)s"
            " UNION SELECT date_trunc('day', time) FROM sampled_hour WHERE station = %(station)s ORDER BY 1",
            {"station": station.id},
        )
        days = [(max(to_ns(day), period[0]), min(to_ns(day) + DAY_NS, period[1])) for (day,) in rows]
    return [day for day in days if day[0] < day[1]]


def lost_days(database: Database, station: Station, period: Period) -> int:
    """How many UTC days of a period have over half a day of results, but no sample."""
    with database.connection() as connection:
        [(count,)] = connection.execute(
            """SELECT count(*) FROM (
                SELECT time FROM station_day WHERE station = %(station)s AND time >= %(start)s AND time < %(end)s
                GROUP BY 1 HAVING sum(metered_s) > 43200
            ) AS day WHERE (
                SELECT true FROM sample WHERE signal IN (SELECT id FROM signal WHERE station = %(station)s)
                    AND sample.time >= day.time AND sample.time < day.time + interval '1 day' LIMIT 1
            ) IS NULL""",
            {"station": station.id, "start": to_datetime(period[0] // DAY_NS * DAY_NS), "end": to_datetime(period[1])},
        )
    return int(count)


def backlog_s(database: Database, station_ids: Iterable[str]) -> int:
    """How much of these stations' time waits to be evaluated."""
    with database.connection() as connection:
        [(seconds,)] = connection.execute(
            "SELECT extract(epoch FROM sum(end_time - start_time)) FROM backlog WHERE station = ANY(%s)",
            [list(station_ids)],
        )
    return int(seconds or 0)


@contextmanager
def redo(database: Database, station: Station, model: str) -> Iterator["Redo"]:
    """One transaction under the station's lock. It takes none of the scheduler's work."""
    with database.connection() as connection, connection.transaction():
        take(connection, Lock.STATION, station.id)
        connection.execute(
            "INSERT INTO model (version, description) VALUES (%s, %s) ON CONFLICT DO NOTHING",
            [model, Jsonb(model_description(station))],
        )
        claimed = Redo(connection, station, partitioned=not database.hypertables)
        claimed.signals = StoredSignals.read(connection, station)
        claimed.counters = StoredCounters(connection, station, claimed.signals)
        yield claimed


class Redo(Claim):
    def expired(self, period: Period) -> list[Period]:
        return expired_periods(self._connection, self._station, *period)

    def minutes_with_results(self, period: Period) -> Ints:
        [(times,)] = self._connection.execute(
            "SELECT array_send(array_agg(time)) FROM station_minute WHERE station = %s AND time >= %s AND time < %s",
            [self._station.id, *map(to_datetime, period)],
            binary=True,
            prepare=False,
        )
        return times_of(times)

    def hours_without_minutes(self, period: Period) -> list[Period]:
        """Hours whose sums hold more than their minutes do, because minutes were deleted."""
        start_ns, end_ns = period[0] // HOUR_NS * HOUR_NS, -(-period[1] // HOUR_NS) * HOUR_NS
        rows = self._connection.execute(
            """WITH hours AS (
                SELECT time, sum(compared_s) AS seconds FROM station_hour
                WHERE station = %(station)s AND time >= %(start)s AND time < %(end)s GROUP BY 1
            ), minutes AS (
                SELECT date_trunc('hour', time) AS time, sum(compared_s) AS seconds FROM station_minute
                WHERE station = %(station)s AND time >= %(start)s AND time < %(end)s GROUP BY 1
            )
            SELECT time FROM hours LEFT JOIN minutes USING (time)
            WHERE minutes.seconds IS NULL OR hours.seconds > minutes.seconds + 0.001""",
            {"station": self._station.id, "start": to_datetime(start_ns), "end": to_datetime(end_ns)},
            prepare=False,
        )
        return [(to_ns(hour), to_ns(hour) + HOUR_NS) for (hour,) in rows]
