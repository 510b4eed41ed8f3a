"""Samples into and out of the store. Times are kept to the microsecond.

The first sample of a time stays, unless it has no value and a collector brings one.
"""

from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta

import numpy as np

from pumphouse._arrays import Flags, Floats, Ints
from pumphouse._clock import to_datetime, to_ns
from pumphouse._errors import InputError
from pumphouse._readings import DAY_NS, Quality, Readings, Sample, Samples, Series
from pumphouse.analysis._counters import select
from pumphouse.plant._stations import Station
from pumphouse_services.store._counters import StoredCounters
from pumphouse_services.store._database import Database
from pumphouse_services.store._ingest import Batch, ingest
from pumphouse_services.store._signals import NEVER, StoredSignals

_TRANSACTION_ROWS = 100_000
_TRANSACTION_NS = 28 * DAY_NS  # each chunk that a transaction touches takes locks, of which a server has few
_LONGEST_STEP_S = 366 * 86400
_QUALITIES = {int(quality): quality for quality in Quality}


def write_samples(database: Database, samples: Samples) -> int:
    """Stores a collector's samples, all or none, and returns how many were new. It may be repeated.

    A sample that can never be stored is an InputError; an outage is a StoreUnavailableError.
    """
    if not samples:
        return 0
    names, times, values, qualities, steps = ([sample[index] for sample in samples] for index in range(5))
    try:
        columns = (
            np.array(times, np.int64),
            np.array(values, float),
            np.array(qualities, np.int16),
            np.array(steps, float),
        )
    except (OverflowError, TypeError, ValueError) as error:
        raise InputError(f"a sample cannot be stored: {error}") from None
    time_ns, value, quality, step_s = columns
    if (unfit := _first_unfit(time_ns, step_s)) is not None:
        raise _refusal(str(names[unfit]), time_ns[unfit], step_s[unfit])
    quality[(quality == Quality.GOOD) & ~np.isfinite(value)] = Quality.INVALID
    value[quality != Quality.GOOD] = np.nan
    with database.connection() as connection:
        catalogue = database.signals
        signal = catalogue.numbers(connection, names)  # type: ignore[arg-type]
        batch = Batch(signal, time_ns // 1000 * 1000, value, quality, step_s, np.zeros(len(signal), bool))
        return ingest(connection, catalogue, batch, imported=False, partitioned=not database.hypertables)


def write_readings(database: Database, readings: Readings) -> int:
    """Stores history of any length, oldest first, and returns how many samples were new. It may be repeated."""
    for name, series in readings.items():
        if (unfit := _first_unfit(series.time_ns, series.step_s)) is not None:
            raise _refusal(name, series.time_ns[unfit], series.step_s[unfit])
    stations: dict[str, dict[str, Series]] = {}
    for name, series in readings.items():
        stations.setdefault(name.partition("/")[0], {})[name] = series
    return sum(_write_part(database, part) for own in stations.values() for part in _parts(own))


def _parts(readings: Readings) -> Iterator[dict[str, Series]]:
    share = max(_TRANSACTION_ROWS // len(readings), 1)
    while left := {name: series for name, series in readings.items() if len(series)}:
        end_ns = min(int(series.time_ns[0]) + _TRANSACTION_NS for series in left.values())
        end_ns = min([end_ns, *(int(series.time_ns[share - 1]) for series in left.values() if len(series) > share)])
        cuts = {name: int(np.searchsorted(series.time_ns, end_ns, side="right")) for name, series in left.items()}
        yield {name: select(left[name], slice(cut)) for name, cut in cuts.items()}
        readings = {name: select(left[name], slice(cut, None)) for name, cut in cuts.items()}


def _write_part(database: Database, part: Readings) -> int:
    time_ns, value, step_s, averaged = (
        np.concatenate([getattr(series, column) for series in part.values()], dtype=kind)
        for column, kind in (("time_ns", np.int64), ("value", float), ("step_s", float), ("averaged", bool))
    )
    good: Flags = np.isfinite(value)
    quality = np.where(good, Quality.GOOD, Quality.BAD).astype(np.int16)
    with database.connection() as connection:
        catalogue = database.signals
        signal = np.repeat(catalogue.numbers(connection, list(part)), [len(series) for series in part.values()])
        batch = Batch(signal, time_ns // 1000 * 1000, np.where(good, value, np.nan), quality, step_s, averaged)
        return ingest(connection, catalogue, batch, imported=True, partitioned=not database.hypertables)


def _first_unfit(time_ns: Ints, step_s: Floats) -> int | None:
    fit = (time_ns >= 0) & (time_ns < NEVER) & (step_s > 0) & (step_s <= _LONGEST_STEP_S)
    return None if fit.all() else int(np.argmin(fit))


def _refusal(name: str, time_ns: int, step_s: float) -> InputError:
    return InputError(
        f"{name}: a sample at {to_datetime(time_ns).isoformat()} with a step of {step_s:g} s cannot be stored; "
        "its time must be from 1970 to 2115, and its step above zero and at most a year"
    )


def read_readings(database: Database, station: Station, start_ns: int, end_ns: int) -> dict[str, Series]:
    """What `evaluate_period` needs for a period: the sensors that exist at its end, with the readings around it."""
    with database.connection() as connection:
        return StoredCounters(connection, station, StoredSignals.read(connection, station)).readings(start_ns, end_ns)


def latest_samples(database: Database, signal_ids: Iterable[str] | None = None) -> dict[str, Sample]:
    """The newest sample, good or not, of each of these signals that has any; by default, of all."""
    latest: dict[str, Sample] = {}
    with database.connection() as connection:
        days = connection.execute(
            "SELECT last_day, array_agg(id) FROM signal"
            " WHERE last_day IS NOT NULL AND (%(names)s::text[] IS NULL OR name = ANY(%(names)s)) GROUP BY last_day",
            {"names": None if signal_ids is None else list(signal_ids)},
            prepare=False,
        ).fetchall()
        for day, numbers in days:
            rows = connection.execute(
                """SELECT name, found.* FROM signal, LATERAL (
                    SELECT time, value, quality, step_s FROM sample
                    WHERE sample.signal = signal.id AND time >= %s AND time < %s ORDER BY time DESC LIMIT 1
                ) AS found WHERE id = ANY(%b)""",
                [day, day + timedelta(days=1), numbers],
                binary=True,
                prepare=False,
            )
            latest |= {row[0]: _sample(*row) for row in rows}
    return latest


def iter_samples(database: Database, start_ns: int | None = None, end_ns: int | None = None) -> Iterator[Sample]:
    """The samples of a period in order of time, then of signal id. The server sorts a day at a time."""
    start, end = to_datetime(start_ns or 0), to_datetime(NEVER if end_ns is None else end_ns)
    with database.connection() as connection:
        days = connection.execute(
            "SELECT DISTINCT date_trunc('day', time) FROM sampled_hour WHERE time > %s AND time < %s ORDER BY 1",
            [start - timedelta(hours=1), end],
        ).fetchall()
        for (day,) in days:
            with connection.transaction(), connection.cursor("export", binary=True) as cursor:
                cursor.itersize = 10_000
                cursor.execute(
                    "SELECT name, time, value, quality, step_s FROM sample JOIN signal ON signal.id = sample.signal"
                    ' WHERE time >= %s AND time < %s ORDER BY time, name COLLATE "C"',
                    [max(day, start), min(day + timedelta(days=1), end)],
                )
                yield from (_sample(*row) for row in cursor)


def _sample(name: str, time: datetime, value: float | None, quality: int, step_s: float) -> Sample:
    return name, to_ns(time), value, _QUALITIES.get(quality, Quality.BAD), step_s
