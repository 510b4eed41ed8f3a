"""Stored results: minutes, their sums by UTC hour, day and week, and the totals of any period."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import pairwise

import numpy as np
import psycopg

from pumphouse._clock import to_datetime
from pumphouse._readings import DAY_NS, HOUR_NS, MINUTE_NS, SECOND_NS
from pumphouse.analysis import _columns as columns
from pumphouse.analysis._results import Minutes, Totals, add_row
from pumphouse.plant._stations import Station
from pumphouse_services.store._binary import FloatArray
from pumphouse_services.store._database import Database
from pumphouse_services.store._partitions import ensure_partitions
from pumphouse_services.store._reference import learned_from_store

# All are counted from 1970, so a week begins on a Thursday. Weeks serve only to make long totals quick.
LEVELS = {"minute": MINUTE_NS, "hour": HOUR_NS, "day": DAY_NS, "week": 7 * DAY_NS}
_WORTH_WORKERS_NS = 100_000 * DAY_NS  # of all stations together


@dataclass(frozen=True, eq=False)
class Kind:
    """A family of tables, one for each level, such as pump_minute, pump_hour and pump_day."""

    name: str
    keys: tuple[str, ...]  # beside station and time; totals are given by the last
    columns: Mapping[str, str]

    @property
    def aggregates(self) -> str:
        return ", ".join(f"{columns.EXTREMES.get(name, 'sum')}({name})" for name in self.columns)


# A station's hour has a row for each model and tariff zone that its minutes have.
STATION = Kind("station", ("model", "tariff_zone"), columns.STATION)
PUMP = Kind("pump", ("pump",), columns.PUMP)
POINT = Kind("point", ("point",), columns.POINT)
KINDS = (STATION, PUMP, POINT)


def replace_minutes(
    connection: psycopg.Connection,
    station: Station,
    model: str,
    minutes: Minutes,
    period: tuple[int, int],
    *,
    partitioned: bool,
) -> None:
    """Replaces a period's minutes, and sums its hours, days and weeks afresh. The caller holds the station's lock."""
    if partitioned:
        ensure_partitions(connection, [f"{kind.name}_minute" for kind in KINDS], minutes.time_ns)
    bounds = _bounds(station, *period)
    with connection.pipeline():  # for a few minutes, round trips would cost more than the rows
        connection.execute(_clearing(bounds["first_week"], bounds["end_week"]), bounds)
        if len(minutes.time_ns):
            connection.execute(_adding(), {"station": station.id, "model": model, **_rows(minutes)})
        for finer, level in pairwise(LEVELS):
            connection.execute(_summing(finer, level), bounds)


def _rows(minutes: Minutes) -> dict[str, object]:
    """For each kind, its names, and its rows end to end: seconds since 1970, a place in the names, and the columns."""
    time_s, ones = minutes.time_ns // SECOND_NS, np.ones(len(minutes.time_ns))
    parameters: dict[str, object] = {}
    for kind, names, tables in (
        (STATION, minutes.tariff_zones, [(minutes.tariff_zone, minutes.station)]),
        (PUMP, minutes.pumps, [(place * ones, table) for place, table in enumerate(minutes.pumps.values())]),
        (POINT, minutes.points, [(place * ones, table) for place, table in enumerate(minutes.points.values())]),
    ):
        rows = [
            np.array([time_s, place, *(table[name] for name in kind.columns)], float).T.ravel()
            for place, table in tables
        ]
        parameters[f"{kind.name}_names"] = list(names)
        parameters[f"{kind.name}_rows"] = FloatArray(np.concatenate([np.empty(0), *rows]))
    return parameters


def _bounds(station: Station, start_ns: int, end_ns: int) -> dict[str, object]:
    bounds: dict[str, object] = {"station": station.id}
    for level, width_ns in LEVELS.items():
        bounds[f"first_{level}"] = to_datetime(start_ns // width_ns * width_ns)
        bounds[f"end_{level}"] = to_datetime(_ceiling(end_ns, width_ns))
    return bounds


def _within(level: str) -> str:
    return f"station = %(station)s AND time >= %(first_{level})s AND time < %(end_{level})s"


def _together(statements: list[str]) -> str:
    """Several changes in one round trip."""
    return "WITH " + ", ".join(f"part{number} AS ({text})" for number, text in enumerate(statements)) + " SELECT"


@lru_cache(8)
def _clearing(first_week: object, end_week: object) -> str:
    """With the weeks in its text, one plan opens only their partitions, and serves every station all week."""
    weeks = f"time >= '{first_week}' AND time < '{end_week}'"
    tables = ((f"{kind.name}_{level}", level) for kind in KINDS for level in LEVELS)
    return _together([f"DELETE FROM {table} WHERE {_within(level)} AND {weeks}" for table, level in tables])


@cache
def _adding() -> str:
    """Takes `_rows`. Subqueries hide them from the planner, or it would plan anew and copy them for each column."""
    statements = []
    for kind in KINDS:
        width, rows = 2 + len(kind.columns), f"%({kind.name}_rows)b"
        keys = [*(f"%({key})s" for key in ("station", *kind.keys[:-1])), f"(%({kind.name}_names)s::text[])[own[2] + 1]"]
        values = (
            f"nullif(own[{place}], 'NaN')" if name in columns.EXTREMES else f"own[{place}]"
            for place, name in enumerate(kind.columns, 3)
        )
        statements.append(
            f"INSERT INTO {kind.name}_minute (time, station, {', '.join((*kind.keys, *kind.columns))})"
            f" SELECT to_timestamp(own[1]), {', '.join((*keys, *values))} FROM ("
            f"SELECT ({rows})[first:first + {width - 1}] AS own"
            f" FROM generate_series(1, (SELECT cardinality({rows})), {width}) AS first OFFSET 0) AS rows"
        )
    return _together(statements)


@cache
def _summing(finer: str, level: str) -> str:
    statements = []
    for kind in KINDS:
        keys = ", ".join(("station", *kind.keys))
        statements.append(
            f"INSERT INTO {kind.name}_{level} (time, {keys}, {', '.join(kind.columns)})"
            f" SELECT date_bin('1 {level}', time, timestamptz 'epoch'), {keys}, {kind.aggregates}"
            f" FROM {kind.name}_{finer} WHERE {_within(level)} GROUP BY 1, {keys}"
        )
    return _together(statements)


def read_totals(
    database: Database, stations: Iterable[Station], start_ns: int, end_ns: int, kinds: Iterable[Kind] = KINDS
) -> dict[str, Totals]:
    """Each station's totals over the minutes that begin in a period, for the pumps and points that it has now.

    Those of other kinds stay empty.
    """
    totals = {station.id: Totals.empty(learned_from_store(database, station)) for station in stations}
    pieces = list(_pieces(_ceiling(start_ns, MINUTE_NS), _ceiling(end_ns, MINUTE_NS), list(LEVELS)))
    if not pieces or not totals:
        return totals
    with database.connection() as connection, connection.transaction():
        connection.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")  # all tables at one moment
        # The planner expects far more groups than there are, and would sort a year of wide rows on disk.
        connection.execute("SET LOCAL enable_sort = off")
        if len(totals) * (end_ns - start_ns) > _WORTH_WORKERS_NS:  # for the same reason it would shun parallel workers
            connection.execute("SET LOCAL parallel_setup_cost = 0; SET LOCAL parallel_tuple_cost = 0")
        for kind in kinds:
            for station, name, row in _sums(connection, kind, list(totals), pieces):
                if kind is STATION:
                    add_row(totals[station].station, row)
                    totals[station].tariff_zones[name] = {column: row[column] for column in columns.BY_TARIFF_ZONE}
                elif name in (rows := totals[station].pumps if kind is PUMP else totals[station].points):
                    rows[name] = row
    return totals


def _pieces(start_ns: int, end_ns: int, levels: list[str]) -> Iterator[tuple[str, int, int]]:
    """A period as whole weeks in the middle, then days, hours and minutes towards its edges."""
    if start_ns >= end_ns:
        return
    *finer, level = levels
    first_ns, last_ns = _ceiling(start_ns, LEVELS[level]), end_ns // LEVELS[level] * LEVELS[level]
    if first_ns < last_ns:
        yield level, first_ns, last_ns
        yield from _pieces(start_ns, first_ns, finer)
        yield from _pieces(last_ns, end_ns, finer)
    else:
        yield from _pieces(start_ns, end_ns, finer)


def _sums(
    connection: psycopg.Connection, kind: Kind, stations: list[str], pieces: list[tuple[str, int, int]]
) -> Iterator[tuple[str, str, dict[str, float]]]:
    key = kind.keys[-1]
    parts = " UNION ALL ".join(
        f"SELECT station, {key}, {', '.join(kind.columns)} FROM {kind.name}_{level}"
        " WHERE station = ANY(%s) AND time >= %s AND time < %s"
        for level, _, _ in pieces
    )
    rows = connection.execute(
        f"SELECT station, {key}, {kind.aggregates} FROM ({parts}) AS parts GROUP BY 1, 2",
        [value for _, start_ns, end_ns in pieces for value in (stations, to_datetime(start_ns), to_datetime(end_ns))],
        binary=True,
        prepare=False,
    )
    for station, name, *values in rows:
        yield station, name, dict(zip(kind.columns, (math.nan if v is None else v for v in values), strict=True))


def _ceiling(time_ns: int, width_ns: int) -> int:
    return -(-time_ns // width_ns) * width_ns
