"""A station's stored samples around a period, as far as their steps make them bear on it."""

from dataclasses import dataclass

import numpy as np
import psycopg

from pumphouse._clock import to_datetime, to_ns
from pumphouse._readings import HOUR_NS, Series
from pumphouse.analysis._counters import select
from pumphouse.analysis._timeline import reach_ns
from pumphouse.plant._stations import Station
from pumphouse_services.store._binary import array_of, times_of
from pumphouse_services.store._signals import StoredSignals


@dataclass(frozen=True)
class Steps:
    """The usual steps of the samples that can bear on a period; zero where there are none."""

    shortest_s: float
    longest_s: float


def steps_near(
    connection: psycopg.Connection, station: Station, stored: StoredSignals, start_ns: int, end_ns: int
) -> Steps:
    widest_ns = reach_ns(station, stored.longest_step_s)
    hours = (start_ns - widest_ns) // HOUR_NS, (end_ns + widest_ns) // HOUR_NS
    if (rows := stored.steps_by_hours.get(hours)) is None:
        rows = stored.steps_by_hours[hours] = connection.execute(
            "SELECT min(shortest_step_s), longest_step_s, min(time), max(time) FROM sampled_hour"
            " WHERE station = %s AND time >= %s AND time <= %s GROUP BY longest_step_s",
            [station.id, *(to_datetime(hour * HOUR_NS) for hour in hours)],
        ).fetchall()
    near = [
        (shortest_s, longest_s)
        for shortest_s, longest_s, first, last in rows
        if to_ns(first) - (reach := reach_ns(station, longest_s)) < end_ns and to_ns(last) + HOUR_NS + reach > start_ns
    ]
    return Steps(min((pair[0] for pair in near), default=0.0), max((pair[1] for pair in near), default=0.0))


def fetch_readings(
    connection: psycopg.Connection,
    station: Station,
    stored: StoredSignals,
    steps: Steps,
    start_ns: int,
    end_ns: int,
    present_ns: int,
) -> dict[str, Series]:
    readings = dict.fromkeys(sorted(stored.sensors.present(station, present_ns)), Series.empty())
    names = {stored.numbers[name]: name for name in readings if name in stored.numbers}
    context_ns = reach_ns(station, steps.longest_s)
    # One scan for all the signals visits each page once: those of one moment lie side by side.
    [(signals, *columns)] = connection.execute(
        """SELECT array_send(array_agg(signal)), array_send(array_agg(time)),
            array_send(array_agg(coalesce(value, 'NaN'))), array_send(array_agg(step_s)),
            array_send(array_agg(averaged))
        FROM sample WHERE signal = ANY(%b::integer[]) AND time >= %s AND time <= %s""",
        [list(names), to_datetime(start_ns - context_ns), to_datetime(end_ns + context_ns)],
        binary=True,
        prepare=False,  # a plan for these very times opens only their partitions
    )
    signal, mixed = array_of(signals, "i4"), _unsorted(*columns)
    order = np.lexsort((mixed.time_ns, signal))
    mixed, bounds = select(mixed, order), signal[order].searchsorted([(number, number + 1) for number in names])
    return readings | {name: select(mixed, slice(*ends)) for name, ends in zip(names.values(), bounds, strict=True)}


def series_of(times: bytes | None, values: bytes | None, usual: bytes | None, averaged: bytes | None) -> Series:
    """From the server's arrays, in any order."""
    series = _unsorted(times, values, usual, averaged)
    return select(series, np.argsort(series.time_ns, kind="stable"))


def _unsorted(times: bytes | None, values: bytes | None, usual: bytes | None, averaged: bytes | None) -> Series:
    return Series(times_of(times), array_of(values, "f8"), array_of(usual, "f8"), array_of(averaged, "?"))
