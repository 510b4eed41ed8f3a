"""The scheduler's work: `changed` as writers mark it, and the `backlog` that one step leaves for the next.

Work is taken by deleting it in the transaction that stores its results, so a failure or a kill puts it back.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import psycopg
from psycopg.types.json import Jsonb

from pumphouse._clock import to_datetime, to_ns
from pumphouse._readings import HOUR_NS
from pumphouse.analysis._results import Minutes
from pumphouse.analysis._version import model_description
from pumphouse.plant._stations import Station
from pumphouse_services.store._counters import StoredCounters
from pumphouse_services.store._database import Database
from pumphouse_services.store._fetch import Steps, steps_near
from pumphouse_services.store._locks import Lock, take
from pumphouse_services.store._results import replace_minutes
from pumphouse_services.store._retention import recomputable
from pumphouse_services.store._signals import NEVER, Sensors, StoredSignals

Period = tuple[int, int]


@dataclass(frozen=True)
class Waiting:
    changed: list[str]  # stations with new samples
    backlog: list[str]  # stations with older work left


def waiting(database: Database, stations: Iterable[str]) -> Waiting:
    with database.connection() as connection:
        rows = connection.execute(
            "SELECT name, (SELECT true FROM changed WHERE station = name LIMIT 1),"
            " (SELECT true FROM backlog WHERE station = name LIMIT 1) FROM unnest(%s::text[]) AS name",
            [list(stations)],
        ).fetchall()
    return Waiting([name for name, changed, _ in rows if changed], [name for name, _, backlog in rows if backlog])


@contextmanager
def claim(database: Database, station: Station, *, wait: bool) -> Iterator["Claim | None"]:
    """One transaction under the station's lock; None where another scheduler has it."""
    with database.connection() as connection, connection.transaction():
        # A crash that loses the commit puts the work back too, so the live rounds need not wait for the disk.
        if not wait:
            connection.execute("SET LOCAL synchronous_commit = off")
        taken = take(connection, Lock.STATION, station.id, wait=wait)
        yield Claim(connection, station, partitioned=not database.hypertables) if taken else None


class Claim:
    """What the holder of a station's lock may do. It begins by taking work."""

    signals: StoredSignals  # read after the work is taken, so that it covers the samples behind that work
    counters: StoredCounters

    def __init__(self, connection: psycopg.Connection, station: Station, *, partitioned: bool) -> None:
        self._connection, self._station, self._partitioned = connection, station, partitioned

    def take_changed(self) -> list[Period]:
        """From the first to the last new sample, with the marks of each hour as one."""
        return self._take(
            "WITH taken AS (DELETE FROM changed WHERE station = %s RETURNING *)"
            " SELECT min(first_time), max(last_time) FROM taken GROUP BY date_trunc('hour', first_time)"
        )

    def take_backlog(self) -> list[Period]:
        return self._take("DELETE FROM backlog WHERE station = %s RETURNING start_time, end_time")

    def _take(self, query: str) -> list[Period]:
        periods = [(to_ns(start), to_ns(end)) for start, end in self._connection.execute(query, [self._station.id])]
        self.signals = StoredSignals.read(self._connection, self._station)
        self.counters = StoredCounters(self._connection, self._station, self.signals)
        return periods

    def defer(self, periods: list[Period]) -> None:
        if periods:
            starts, ends = ([to_datetime(time_ns) for time_ns in side] for side in zip(*periods, strict=True))
            self._connection.execute(
                "INSERT INTO backlog SELECT %s, * FROM unnest(%s::timestamptz[], %s::timestamptz[])",
                [self._station.id, starts, ends],
            )

    def adopt(self, model: str) -> list[Period]:
        """Records what results are now made with. Returns the periods made with other sensors than now exist."""
        station, sensors = self._station, self.signals.sensors
        query = "SELECT model, polled_since, imported, sampled FROM basis WHERE station = %s"
        earlier_model, earlier = None, sensors
        for earlier_model, since, imported, sampled in self._connection.execute(query, [station.id]):  # noqa: B007
            earlier = Sensors(to_ns(since) if since else NEVER, frozenset(imported), frozenset(sampled))
        if (earlier_model, earlier) == (model, sensors):
            return []
        self._connection.execute(
            "INSERT INTO model (version, description) VALUES (%s, %s) ON CONFLICT DO NOTHING",
            [model, Jsonb(model_description(station))],
        )
        since = None if sensors.polled_since_ns == NEVER else to_datetime(sensors.polled_since_ns)
        self._connection.execute("DELETE FROM basis WHERE station = %s", [station.id])
        self._connection.execute(
            "INSERT INTO basis VALUES (%s, %s, %s, %s, %s)",
            [station.id, model, since, sorted(sensors.imported), sorted(sensors.sampled)],
        )
        return [part for period in sensors.differences(earlier, station) for part in self._with_results(*period)]

    def _with_results(self, start_ns: int, end_ns: int) -> list[Period]:
        hours = self._connection.execute(
            "SELECT time FROM station_hour WHERE station = %s AND time > %s AND time < %s",
            [self._station.id, to_datetime(start_ns - HOUR_NS), to_datetime(end_ns)],
        )
        return [(max(to_ns(hour), start_ns), min(to_ns(hour) + HOUR_NS, end_ns)) for (hour,) in hours]

    def recomputable(self, periods: list[Period]) -> list[Period]:
        """Without the time whose samples a retention has deleted."""
        return recomputable(self._connection, self._station, periods)

    def steps_near(self, period: Period) -> Steps:
        return steps_near(self._connection, self._station, self.signals, *period)

    def store(self, model: str, minutes: Minutes, period: Period) -> None:
        replace_minutes(self._connection, self._station, model, minutes, period, partitioned=self._partitioned)
