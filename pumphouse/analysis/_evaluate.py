"""The one calculation behind the live service, stored history and file audits."""

from collections.abc import Iterator, Mapping

import numpy as np

from pumphouse._ahead import map_ahead
from pumphouse._readings import DAY_NS, HOUR_NS, Readings
from pumphouse.advice._avoidable import avoidable_columns
from pumphouse.analysis._baselines import all_baselines
from pumphouse.analysis._counters import Counted
from pumphouse.analysis._energy import actual_power
from pumphouse.analysis._learning import learned
from pumphouse.analysis._ledger import point_columns, pump_columns, station_columns
from pumphouse.analysis._results import Minutes, Totals
from pumphouse.analysis._state import observe
from pumphouse.analysis._tariffs import prices
from pumphouse.analysis._timeline import Timeline, bridged, reach_ns
from pumphouse.plant._stations import Station

_WINDOW_READINGS = 20_000  # of any one signal: enough to drown the fixed costs, and few enough to stay in cache
_LONGEST_WINDOW_NS = 14 * DAY_NS


def evaluate_period(
    station: Station, readings: Readings, start_ns: int, end_ns: int, counted: Mapping[str, Counted] = {}
) -> Minutes:
    """A station's results for a period, minute by minute.

    A minute's result depends only on the readings within `reach_ns` of it, or of the counters' spans that it lies in.
    So a period may be cut at any whole minute, and its parts add up to the whole: live results equal an audit of the
    same readings. `counted` spares counting again what a caller's `CounterWindow` has counted for this period.
    """
    timeline = Timeline(station, readings, start_ns, end_ns, counted)  # each reading holds until the next, or a gap
    state = observe(station, timeline)  # which pumps ran, at what speed, head and flow, and in which zone
    actual = actual_power(state)  # what the station took from the supply
    baselines = all_baselines(state, actual.power_kw, actual.modelled_kw)  # what it would take without converters
    tariff = prices(station, timeline.starts_ns, readings)
    avoidable = avoidable_columns(state, tariff.per_kwh)  # what the best choice of pumps would have saved
    return Minutes.gather(
        timeline,
        station_columns(state, actual, baselines, tariff) | avoidable,
        {name: pump_columns(state, name, actual) for name in station.pumps},
        {name: point_columns(point, timeline) for name, point in station.dictating_points.items()},
        tariff,
    )


def windows(station: Station, readings: Readings, start_ns: int, end_ns: int) -> Iterator[tuple[int, int]]:
    """A long period in parts that end on whole hours and fit in memory. Stretches with no reading are skipped."""
    own = [readings[signal.id] for signal in station.all_signals() if len(readings.get(signal.id, ()))]
    while start_ns < end_ns:
        resume_ns, stop_ns = end_ns, end_ns
        for series in own:
            index = int(np.searchsorted(series.time_ns, start_ns))
            if index and series.time_ns[index - 1] + reach_ns(station, series.step_s[index - 1]) > start_ns:
                resume_ns = start_ns
            if index < len(series):
                resume_ns = min(resume_ns, int(series.time_ns[index]) // HOUR_NS * HOUR_NS)
            if index + _WINDOW_READINGS < len(series):
                stop_ns = min(stop_ns, int(series.time_ns[index + _WINDOW_READINGS]))
        if resume_ns > start_ns and bridged(station, readings, start_ns):
            resume_ns = start_ns
        start_ns = max(start_ns, resume_ns)
        stop_ns = min(end_ns, (min(stop_ns, start_ns + _LONGEST_WINDOW_NS) // HOUR_NS + 1) * HOUR_NS)
        if start_ns < stop_ns:
            yield start_ns, stop_ns
        start_ns = stop_ns


def evaluate_windows(station: Station, readings: Readings, start_ns: int, end_ns: int) -> Iterator[Minutes]:
    """The results of a period of any length, in parts."""
    periods = windows(station, readings, start_ns, end_ns)
    return map_ahead(lambda period: evaluate_period(station, readings, *period), periods)


def evaluate_totals(station: Station, readings: Readings, start_ns: int, end_ns: int) -> Totals:
    """The totals of a period of any length, in bounded memory."""
    station = learned(station, readings)
    totals = Totals.empty(station)
    for minutes in evaluate_windows(station, readings, start_ns, end_ns):
        totals.add(minutes.totals())
    return totals
