"""What a station's baselines learn from its readings, before `evaluate` runs."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from pumphouse._arrays import Floats, Ints
from pumphouse._clock import local_ns
from pumphouse._readings import DAY_NS, HOUR_NS, Readings
from pumphouse.analysis._energy import actual_power
from pumphouse.analysis._regression import INTERVAL_S, flowing, regress
from pumphouse.analysis._state import StationState, observe
from pumphouse.analysis._timeline import Timeline
from pumphouse.plant._learned import Learned, Refusal
from pumphouse.plant._stations import Station

# The readings that bear on a period, from files or the store, in parts that fit in memory: (readings, start, end).
Parts = Iterator[tuple[Readings, int, int]]
Source = Callable[[int, int], Parts]

_WHOLE = 0.9  # of an interval must be known for it to count
_FLEETING = 0.005  # of the time with flow, at either end of the range: ramps and spikes are not flows that it has seen


def learned(station: Station, readings: Readings) -> Station:
    """The station with its measured baseline fitted. It is the very same object where there is nothing to learn."""
    return learned_from(station, source_of(station, readings))


def source_of(station: Station, readings: Readings) -> Source:
    from pumphouse.analysis._evaluate import windows  # which imports this module

    return lambda start_ns, end_ns: ((readings, *window) for window in windows(station, readings, start_ns, end_ns))


def learned_from(station: Station, source: Source) -> Station:
    known, reference = station.baseline.learned, station.baseline.reference
    if reference is None or known.regression or known.refusal:
        return station
    found = _fit(_before_retrofit(station), reference.interval, source(*reference.period_ns(station.site.zone)))
    return station.model_copy(
        update={"baseline": station.baseline.knowing(replace(found, resistance=known.resistance))}
    )


def states(station: Station, parts: Parts) -> Iterator[StationState]:
    return (observe(station, Timeline(station, *part)) for part in parts)


def _before_retrofit(station: Station) -> Station:
    """With no converters, so that their losses are not added to the power that was measured."""
    pumps = {name: pump.model_copy(update={"converter": None}) for name, pump in station.pumps.items()}
    for pump in pumps.values():
        pump._model = pump.pump_type.model(None)
    return station.model_copy(update={"pumps": pumps})


def _fit(station: Station, interval: str, parts: Parts) -> Learned:
    sums: list[tuple[Ints, Floats]] = [(np.empty(0, np.int64), np.empty((4, 0)))]
    seen_m3h: list[Floats] = [np.empty(0)]
    for state in states(station, parts):
        actual, timeline = actual_power(state), state.timeline
        if state.flow_estimated or (actual.modelled_kw > 0).any():
            message = "it needs measured flow and power in the reference period. Add the signals of both meters."
            return Learned(refusal=Refusal("not_measured", message))
        rows = np.arange(len(timeline))[timeline.period]
        rows = rows[~np.isnan(actual.power_kw + state.flow_m3h)[rows]]
        time_ns, seconds, flow_m3h = timeline.starts_ns[rows], timeline.seconds[rows], state.flow_m3h[rows]
        running = flowing(station, flow_m3h)
        numbers = time_ns // HOUR_NS if interval == "hour" else local_ns(time_ns, station.site.zone) // DAY_NS
        sums.append(
            _summed(numbers, seconds * np.array([np.ones(len(rows)), actual.power_kw[rows], running, flow_m3h]))
        )
        seen_m3h.append(_each_minute(flow_m3h[running], seconds[running]))

    numbers, totals = _summed(np.concatenate([part[0] for part in sums]), np.hstack([part[1] for part in sums]))
    whole = totals[0] >= _WHOLE * INTERVAL_S[interval]
    power_kw, share, flow_m3h = totals[1:, whole] / totals[0, whole]
    flows_m3h = np.concatenate(seen_m3h)
    least_m3h, most_m3h = np.quantile(flows_m3h, [_FLEETING, 1 - _FLEETING]) if len(flows_m3h) else (0.0, 0.0)
    return regress(interval, numbers[whole], power_kw, share, flow_m3h, (float(least_m3h), float(most_m3h)))


def _summed(numbers: Ints, table: Floats) -> tuple[Ints, Floats]:
    distinct, index = np.unique(numbers, return_inverse=True)
    return distinct, np.array([np.bincount(index, row, len(distinct)) for row in table], np.float64)


def _each_minute(values: Floats, seconds: Floats) -> Floats:
    """One value for each minute that passes, however fine the readings are."""
    return values[np.searchsorted(np.cumsum(seconds), np.arange(30.0, seconds.sum() - 1, 60.0))]
