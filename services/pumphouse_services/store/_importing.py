"""History into the store, and how it differs from what was there."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import psycopg

from pumphouse._arrays import Flags, Ints
from pumphouse._clock import to_datetime, to_ns
from pumphouse._readings import DAY_NS, Quality, Readings, Series
from pumphouse.analysis._counters import counters_of
from pumphouse.plant._stations import Station
from pumphouse_services.store._binary import array_of, times_of
from pumphouse_services.store._counters import StoredCounters
from pumphouse_services.store._database import Database
from pumphouse_services.store._ingest import Batch, ingest
from pumphouse_services.store._queue import Period
from pumphouse_services.store._retention import expired_periods
from pumphouse_services.store._samples import write_readings
from pumphouse_services.store._signals import NEVER, StoredSignals

_PART_NS = 7 * DAY_NS


class Example(NamedTuple):
    time_ns: int
    stored: float
    given: float


@dataclass
class Imported:
    """Counts of samples; those that are dictionaries are by signal id."""

    given: int = 0
    new: int = 0
    differing: dict[str, int] = field(default_factory=dict)  # stored at the same time, but not the same
    examples: dict[str, Example] = field(default_factory=dict)  # the first of those
    stray: dict[str, int] = field(default_factory=dict)  # imported earlier for the same period, at other times
    frozen: int = 0  # new, but in time whose results stay, because its other samples have expired


def import_readings(
    database: Database,
    stations: Iterable[Station],
    readings: Readings,
    period: tuple[int | None, int | None] = (None, None),
    *,
    replace: bool = False,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Imported:
    """Stores the readings of a period that are new. It may be repeated, or stopped at any point.

    With `replace`, differing samples are overwritten and stray ones deleted: those in the time that the readings
    cover, or in all of a period that has both ends. None is stray once a collector has polled its signal.
    """
    total, whole, result = count_within(readings, period), None not in period, Imported()
    for station in stations:
        own = {signal.id: readings[signal.id] for signal in station.all_signals() if signal.id in readings}
        stored_weeks = _stored_weeks(database, station.id)
        for part in _parts(stored_weeks, own, _bounded(period)) if own else ():
            inside = {name: _within(series, *part) for name, series in own.items()}
            new = write_readings(database, inside)
            result.new += new
            result.frozen += min(new, _count_expired(database, station, inside, part))
            result.given += (given := sum(map(len, inside.values())))
            if new < given or part[0] // _PART_NS in stored_weeks:
                for name, series in own.items():
                    _reconcile(database, station, name, series, part, result, whole=whole, replace=replace)
            progress(result.given, total)
    return result


def count_within(readings: Readings, period: tuple[int | None, int | None]) -> int:
    return sum(len(_within(series, *_bounded(period))) for series in readings.values())


def _count_expired(database: Database, station: Station, readings: Readings, part: Period) -> int:
    with database.connection() as connection:
        return sum(count_within(readings, expired) for expired in expired_periods(connection, station, *part))


def _bounded(period: tuple[int | None, int | None]) -> Period:
    return -NEVER if period[0] is None else period[0], 2**63 - 1 if period[1] is None else period[1]


def _stored_weeks(database: Database, station: str) -> set[int]:
    with database.connection() as connection:
        days = connection.execute(
            "SELECT DISTINCT date_trunc('day', time) FROM sampled_hour WHERE station = %s", [station]
        )
        return {to_ns(day) // _PART_NS for (day,) in days}


def _parts(stored_weeks: set[int], readings: Readings, period: Period) -> Iterator[Period]:
    """The weeks of a period in which there are readings or stored samples."""
    weeks = set(stored_weeks)
    for series in readings.values():
        for first in range(0, len(series), 1_000_000):
            weeks.update(np.unique(series.time_ns[first : first + 1_000_000] // _PART_NS).tolist())
    parts = ((max(period[0], week * _PART_NS), min(period[1], (week + 1) * _PART_NS)) for week in sorted(weeks))
    return (part for part in parts if part[0] < part[1])


def _within(series: Series, start_ns: int, end_ns: int) -> Series:
    return _rows(series, slice(*np.searchsorted(series.time_ns, [start_ns, end_ns])))


def _rows(series: Series, rows: slice | Ints) -> Series:
    return Series(series.time_ns[rows], series.value[rows], series.step_s[rows], series.averaged[rows])


def _reconcile(
    database: Database,
    station: Station,
    name: str,
    series: Series,
    part: Period,
    result: Imported,
    *,
    whole: bool,
    replace: bool,
) -> None:
    given = series.around(*part)
    if not len(given) or not (whole or (given.time_ns[0] < part[1] and given.hold_ends()[-1] > part[0])):
        return
    with database.connection() as connection:
        [number] = database.signals.numbers(connection, [name]).tolist()
        stored, polled_since_ns = _stored(connection, number, part)
        given_ns = given.time_ns // 1000 * 1000  # as they are stored
        row = np.maximum(np.searchsorted(given_ns, stored.time_ns, side="right") - 1, 0)
        paired = given_ns[row] == stored.time_ns
        differing = paired & ~_same(stored, _rows(given, row))
        covered = whole | ((given_ns[row] <= stored.time_ns) & (stored.time_ns < given.hold_ends()[row] - 999))
        stray = covered & ~paired & (stored.time_ns < polled_since_ns)
        for counts, found in ((result.differing, differing), (result.stray, stray)):
            if found.any():
                counts[name] = counts.get(name, 0) + int(found.sum())
        for first in np.flatnonzero(differing)[:1]:
            example = Example(int(stored.time_ns[first]), float(stored.value[first]), float(given.value[row[first]]))
            result.examples.setdefault(name, example)
        if replace and (differing | stray).any():
            with connection.transaction():
                _delete(connection, station, number, _rows(stored, np.flatnonzero(differing | stray)))
                _insert(connection, database, number, _rows(given, row[differing]))


def _same(stored: Series, given: Series) -> Flags:
    value = np.where(np.isfinite(given.value), given.value, np.nan)
    return np.isclose(stored.value, value, rtol=1e-9, atol=0, equal_nan=True) & (stored.averaged == given.averaged)


def _stored(connection: psycopg.Connection, number: int, part: Period) -> tuple[Series, int]:
    [(since, times, values, steps, averaged)] = connection.execute(
        """SELECT (SELECT polled_since FROM signal WHERE id = %(signal)s),
            array_send(array_agg(time)), array_send(array_agg(coalesce(value, 'NaN'))),
            array_send(array_agg(step_s)), array_send(array_agg(averaged))
        FROM sample WHERE signal = %(signal)s AND time >= %(start)s AND time < %(end)s""",
        {"signal": number, "start": to_datetime(part[0]), "end": to_datetime(part[1])},
        binary=True,
        prepare=False,
    )
    series = Series(times_of(times), array_of(values, "f8"), array_of(steps, "f8"), array_of(averaged, "?"))
    return _rows(series, np.argsort(series.time_ns)), to_ns(since) if since else NEVER


def _delete(connection: psycopg.Connection, station: Station, number: int, samples: Series) -> None:
    """And marks their time as changed, hour by hour, so that results far from them keep their model."""
    signals = StoredSignals.read(connection, station)
    if number in {signals.numbers.get(name) for name in counters_of(station)}:
        # Once a counter's ticks are deleted, nothing tells how far their spans reached.
        reached = StoredCounters(connection, station, signals).affected(*samples.time_ns[[0, -1]].tolist())
        connection.execute(
            "INSERT INTO changed VALUES (%s, %s, %s, %s)",
            [station.id, *map(to_datetime, reached), float(samples.step_s.max())],
        )
    connection.execute("SET LOCAL timescaledb.max_tuples_decompressed_per_dml_transaction = 0")
    connection.execute(
        """WITH gone AS (
            DELETE FROM sample WHERE signal = %(signal)s AND time BETWEEN %(first)s AND %(last)s
                AND time IN (SELECT 'epoch'::timestamptz + interval '1 microsecond' * unnest(%(times)b::bigint[]))
            RETURNING time, step_s
        )
        INSERT INTO changed SELECT %(station)s, min(time), max(time), max(step_s)
        FROM gone GROUP BY date_trunc('hour', time)""",
        {
            "station": station.id,
            "signal": number,
            "first": to_datetime(samples.time_ns[0]),
            "last": to_datetime(samples.time_ns[-1]),
            "times": (samples.time_ns // 1000).tolist(),
        },
        prepare=False,
    )


def _insert(connection: psycopg.Connection, database: Database, number: int, series: Series) -> None:
    if len(series):
        good = np.isfinite(series.value)
        batch = Batch(
            np.full(len(series), number, np.int32),
            series.time_ns // 1000 * 1000,
            np.where(good, series.value, np.nan),
            np.where(good, Quality.GOOD, Quality.BAD).astype(np.int16),
            series.step_s,
            series.averaged,
        )
        ingest(connection, database.signals, batch, imported=True, partitioned=False)  # their partitions exist
