"""Months of readings at the cost of days: each signal as it stood at evenly spaced moments."""

from collections.abc import Iterable
from datetime import timedelta

import numpy as np

from pumphouse._arrays import Floats
from pumphouse._clock import to_datetime, to_ns
from pumphouse._readings import DAY_NS, HOUR_NS, SECOND_NS, Series
from pumphouse.plant._stations import Station
from pumphouse_services.store._database import Database

_COARSE_S = 300  # readings this far apart are few enough to keep them all
_HOLDS_STEPS = 2
_DAYS = """SELECT date_trunc('day', time), min(shortest_step_s), max(longest_step_s) FROM sampled_hour
    WHERE station = %s AND time > %s AND time <= %s GROUP BY 1 ORDER BY 1"""
_AT_MOMENTS = """SELECT name, array_agg(ARRAY[date_part('epoch', moment), date_part('epoch', found.time),
        coalesce(value, 'NaN'), step_s, averaged::int] ORDER BY moment)
    FROM signal, unnest(%(moments)s::timestamptz[]) AS moment, LATERAL (
        SELECT time, value, step_s, averaged FROM sample
        WHERE sample.signal = signal.id AND time <= moment AND time >= moment - %(back)s
            AND time >= %(first)s AND time <= %(last)s
        ORDER BY time DESC LIMIT 1
    ) AS found WHERE name = ANY(%(names)s) GROUP BY name"""


def read_thinned(
    database: Database,
    station: Station,
    signal_ids: Iterable[str],
    start_ns: int,
    end_ns: int,
    step_s: int,
    late_s: int,
) -> dict[str, Series]:
    """A reading every `step_s`, which divides a day, `late_s` after the clock. Coarser readings stay as they are."""
    names, found = list(signal_ids), dict[str, list[Floats]]()
    with database.connection() as connection:
        days = connection.execute(_DAYS, [station.id, to_datetime(start_ns - HOUR_NS), to_datetime(end_ns)]).fetchall()
        for day, shortest_s, longest_s in days:
            every_s = min(step_s, _COARSE_S) if shortest_s >= _COARSE_S else step_s
            grid_ns = range(to_ns(day) + late_s * SECOND_NS, to_ns(day) + DAY_NS, every_s * SECOND_NS)
            moments = [to_datetime(at) for at in grid_ns if start_ns - every_s * SECOND_NS < at <= end_ns]
            if not moments:
                continue
            back = timedelta(seconds=_HOLDS_STEPS * longest_s)
            asked = {"moments": moments, "back": back, "first": moments[0] - back, "last": moments[-1], "names": names}
            for name, rows in connection.execute(_AT_MOMENTS, asked, binary=True, prepare=False):
                found.setdefault(name, []).append(_thinned(np.array(rows).T, every_s))
    return {name: _series(np.hstack(parts)) for name, parts in found.items()}


def _thinned(table: Floats, every_s: int) -> Floats:
    moment_s, time_s, value, step_s, averaged = table
    fresh = np.where(moment_s - time_s <= _HOLDS_STEPS * step_s, value, np.nan)
    sampled = [moment_s, fresh, np.full(len(value), every_s), np.zeros(len(value))]
    return np.where(step_s >= every_s, [time_s, value, step_s, averaged], sampled)


def _series(table: Floats) -> Series:
    time_ms, firsts = np.unique(np.rint(table[0] * 1000).astype(np.int64), return_index=True)
    return Series(time_ms * 1_000_000, table[1, firsts], table[2, firsts], table[3, firsts] > 0)
