"""Stored results read back row by row, in the shape in which `evaluate` made them."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
import psycopg

from pumphouse._arrays import Ints
from pumphouse._clock import to_datetime, to_ns
from pumphouse._readings import DAY_NS, MINUTE_NS
from pumphouse.analysis._ledger import Table
from pumphouse.analysis._results import Minutes, blank_row, roll_up
from pumphouse.plant._stations import Station
from pumphouse_services.store._binary import array_of, times_of
from pumphouse_services.store._database import Database
from pumphouse_services.store._queue import Period
from pumphouse_services.store._results import KINDS, POINT, PUMP, STATION, Kind

Level = Literal["minute", "hour", "day"]

_PART_NS = 7 * DAY_NS
_WITHIN = "station = %s AND time >= %s AND time < %s"


class Version(NamedTuple):
    """A version of the plant model, and the results that it made."""

    version: str
    start_ns: int
    end_ns: int
    minutes: int


def read_results(
    database: Database,
    station: Station,
    start_ns: int,
    end_ns: int,
    level: Level = "minute",
    only: Collection[str] | None = None,
    kinds: Collection[Kind] = KINDS,
) -> Minutes:
    """The minutes, or UTC hours or days, that begin in a period. An hour with several tariff zones names one.

    With `only`, the tables hold just the columns of those names, which is much quicker. The tables of pumps
    and points stay blank unless they are among the `kinds`.
    """
    with snapshot(database) as stored:
        return stored.results(station, start_ns, end_ns, level, only, kinds)


@contextmanager
def snapshot(database: Database) -> Iterator["Snapshot"]:
    with database.connection() as connection, connection.transaction():
        connection.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        yield Snapshot(connection)


class Snapshot:
    """The results as they stood at one moment, whatever the scheduler writes meanwhile."""

    def __init__(self, connection: psycopg.Connection) -> None:
        self._connection = connection
        self.name = connection.info.dbname

    def results(
        self,
        station: Station,
        start_ns: int,
        end_ns: int,
        level: Level = "minute",
        only: Collection[str] | None = None,
        kinds: Collection[Kind] = KINDS,
    ) -> Minutes:
        bounds = _bounds(station, start_ns, end_ns)
        own, pump, point = (_narrowed(kind, only) for kind in (STATION, PUMP, POINT))
        zones = self._rows(own, level, bounds)
        time_ns = np.concatenate([np.empty(0, np.int64), *(times for times, _ in zones.values())])
        zone = np.repeat(np.arange(len(zones)), [len(times) for times, _ in zones.values()])
        order = np.argsort(time_ns, kind="stable")
        table = {
            name: np.concatenate([np.empty(0), *(part[name] for _, part in zones.values())])[order]
            for name in own.columns
        }
        zone = zone[order[np.unique(time_ns[order], return_index=True)[1]]]
        time_ns, table = roll_up(table, time_ns[order])
        wanted = {kind.name for kind in kinds}
        pumps, points = (
            self._rows(kind, level, bounds) if kind.columns and kind.name in wanted else {} for kind in (pump, point)
        )
        return Minutes(
            time_ns,
            table,
            {name: _aligned(pump, time_ns, pumps.get(name)) for name in station.pumps},
            {name: _aligned(point, time_ns, points.get(name)) for name in station.dictating_points},
            zone,
            tuple(zones),
        )

    def _rows(self, kind: Kind, level: Level, bounds: list[object]) -> dict[str, tuple[Ints, Table]]:
        """By tariff zone, pump or point, in no order of time."""
        arrays = "".join(f", array_send(array_agg(coalesce({name}, 'NaN')))" for name in kind.columns)
        rows = self._connection.execute(
            f"SELECT {kind.keys[-1]}, array_send(array_agg(time)){arrays} FROM {kind.name}_{level}"
            f" WHERE {_WITHIN} GROUP BY 1 ORDER BY 1",
            bounds,
            binary=True,
            prepare=False,
        )
        return {
            key: (times_of(times), {name: array_of(sent, "f8") for name, sent in zip(kind.columns, rest, strict=True)})
            for key, times, *rest in rows
        }

    def parts(self, station: Station, start_ns: int, end_ns: int) -> Iterator[Minutes]:
        """The minutes of a period of any length, a week at a time."""
        days = self._connection.execute(
            f"SELECT time FROM station_day WHERE {_WITHIN}", _bounds(station, start_ns // DAY_NS * DAY_NS, end_ns)
        )
        for week in sorted({to_ns(day) // _PART_NS for (day,) in days}):
            yield self.results(station, max(start_ns, week * _PART_NS), min(end_ns, (week + 1) * _PART_NS))

    def models(self, station: Station, start_ns: int, end_ns: int) -> list[Version]:
        rows = self._connection.execute(
            f"SELECT model, min(time), max(time), count(*) FROM station_minute WHERE {_WITHIN} GROUP BY 1 ORDER BY 2",
            _bounds(station, start_ns, end_ns),
            prepare=False,
        )
        return [Version(model, to_ns(first), to_ns(last) + MINUTE_NS, count) for model, first, last, count in rows]

    def span(self, stations: Iterable[Station]) -> Period | None:
        """From the first minute with a result to the end of the last."""
        [(first, last)] = self._connection.execute(
            "SELECT min((SELECT min(time) FROM station_minute WHERE station = name)),"
            " max((SELECT max(time) FROM station_minute WHERE station = name)) FROM unnest(%s::text[]) AS name",
            [[station.id for station in stations]],
        )
        return (to_ns(first), to_ns(last) + MINUTE_NS) if first else None

    def is_behind(self, station: Station, start_ns: int, end_ns: int) -> bool:
        """Whether samples of the period wait to be evaluated. Its last minutes always may, in a running service."""
        [(behind,)] = self._connection.execute(
            "SELECT EXISTS (SELECT FROM changed WHERE station = %s AND last_time >= %s"
            "   AND first_time < least(%s, now() - interval '2 minutes'))"
            " OR EXISTS (SELECT FROM backlog WHERE station = %s AND end_time > %s AND start_time < %s)",
            _bounds(station, start_ns, end_ns) * 2,
        )
        return bool(behind)


def _narrowed(kind: Kind, only: Collection[str] | None) -> Kind:
    return replace(kind, columns={name: text for name, text in kind.columns.items() if only is None or name in only})


def _bounds(station: Station, start_ns: int, end_ns: int) -> list[object]:
    return [station.id, to_datetime(start_ns), to_datetime(end_ns)]


def _aligned(kind: Kind, time_ns: Ints, rows: tuple[Ints, Table] | None) -> Table:
    """Nothing is known of a pump or point from before it was in the plant file."""
    table = {name: np.full(len(time_ns), blank) for name, blank in blank_row(kind.columns).items()}
    if rows:
        places = np.searchsorted(time_ns, rows[0])
        for name, values in rows[1].items():
            table[name][places] = values
    return table
