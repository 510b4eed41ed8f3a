"""The steady operating points of a station, as measured: nothing here comes from the pumps' curves."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from pumphouse._arrays import Flags, Floats, Ints
from pumphouse._readings import HOUR_NS, MINUTE_NS
from pumphouse.analysis._energy import actual_power
from pumphouse.analysis._learning import Parts, states
from pumphouse.analysis._state import StationState
from pumphouse.plant._stations import Station

_MOST_POINTS = 1500  # more would only slow the fit: neighbouring points repeat one another
_LEAST_OF_A_SET = 60  # points kept of each set of running pumps, however rare it is


@dataclass(frozen=True)
class Points:
    """Each is one row of a file, or a minute of finer readings. NaN is not measured."""

    time_ns: Ints
    seconds: Floats  # of steady running that the point stands for
    station_m3h: Floats
    station_m: Floats
    station_kw: Floats  # only where some running pump has no power reading of its own
    level_m: Floats
    # These have a row for each pump.
    speed: Floats  # zero while stopped
    flow_m3h: Floats
    head_m: Floats
    supply_kw: Floats
    may_be_throttled: Flags

    def __len__(self) -> int:
        return len(self.time_ns)

    def __getitem__(self, rows: Ints | Flags) -> Self:
        return type(self)(*(getattr(self, field.name)[..., rows] for field in fields(self)))

    def joined(self, later: Self) -> Self:
        pairs = ((getattr(self, field.name), getattr(later, field.name)) for field in fields(self))
        return type(self)(*(np.concatenate(pair, axis=-1) for pair in pairs))


def steady_points(station: Station, parts: Parts) -> Points | None:
    """Of a period of any length, in bounded memory. None where no pump ran steadily."""
    points = None
    for state in states(station, parts):
        if found := _of(state):
            points = points.joined(found) if points else found
            points = _thinned(points, 10 * _MOST_POINTS) if len(points) > 20 * _MOST_POINTS else points
    return points and _thinned(points, _MOST_POINTS)


def _of(state: StationState) -> Points | None:
    timeline, actual, pumps = state.timeline, actual_power(state), state.pumps.values()
    speed = np.array([pump.runs.speed for pump in pumps])
    rows = np.arange(len(timeline))[timeline.period]
    rows = rows[(state.steady & ~state.contradictory & ~np.isnan(speed.sum(axis=0)))[rows]]
    if not len(rows):
        return None

    def given(values: Floats | None) -> Floats:
        return timeline.unknown() if values is None else values

    supply_kw = np.array([check.measured_kw for check in actual.pump_checks.values()])
    needed = (np.isnan(supply_kw) & (speed > 0)).any(axis=0) & (actual.modelled_kw == 0)
    gauged = "head" in state.station.signals or {"suction", "discharge"} <= state.station.signals.keys()
    table = np.vstack(
        [
            given(state.meter_m3h),
            given(state.head_m if gauged else None),
            np.where(needed, actual.power_kw, np.nan),
            given(timeline.get(state.station, "level")),
            speed,
            *(given(pump.evidence.meter_m3h) for pump in pumps),
            *(pump.evidence.head_m for pump in pumps),
            supply_kw,
            *(pump.evidence.may_be_throttled for pump in pumps),
        ]
    )[:, rows]
    firsts = _firsts(rows, timeline.starts_ns[rows], table, speed[:, rows] > 0)
    seconds = np.add.reduceat(timeline.seconds[rows], firsts)
    means = np.add.reduceat(table * timeline.seconds[rows], firsts, axis=1) / seconds
    station_m3h, station_m, station_kw, level_m = means[:4]
    speed, flow_m3h, head_m, supply_kw, loose = np.split(means[4:], 5)
    own = (speed, flow_m3h, head_m, supply_kw, loose > 0)
    return Points(timeline.starts_ns[rows][firsts], seconds, station_m3h, station_m, station_kw, level_m, *own)


def _firsts(rows: Ints, time_ns: Ints, table: Floats, running: Flags) -> Ints:
    """A point begins with a new minute's readings, with another set of pumps, after a break, and each hour."""
    same = np.isclose(table[:, 1:], table[:, :-1], rtol=1e-9, atol=0, equal_nan=True).all(axis=0)
    readings = np.flatnonzero(~same) + 1
    begins = np.append(True, (np.diff(rows) > 1) | (np.diff(time_ns // HOUR_NS) > 0) | np.diff(running).any(axis=0))
    begins[readings[np.diff(time_ns[readings] // MINUTE_NS, prepend=time_ns[0] // MINUTE_NS) > 0]] = True
    return np.flatnonzero(begins)


def _thinned(points: Points, most: int) -> Points:
    """Evenly in time within each set of running pumps. A point that stays takes over the time of those that go."""
    if len(points) <= most:
        return points
    _, sets = np.unique(points.speed > 0, axis=1, return_inverse=True)
    seconds = np.zeros(len(points))
    for number in range(sets.max() + 1):
        rows = np.flatnonzero(sets.ravel() == number)
        ends_s = np.cumsum(points.seconds[rows])
        count = max(round(most * ends_s[-1] / points.seconds.sum()), _LEAST_OF_A_SET)
        np.add.at(
            seconds, rows[np.searchsorted(ends_s, (np.arange(count) + 0.5) * ends_s[-1] / count)], ends_s[-1] / count
        )
    kept = points[seconds > 0]
    kept.seconds[:] = seconds[seconds > 0]
    return kept
