"""Trends of a station's signals, one under another on one time axis."""

import math
from collections.abc import Sequence

import numpy as np

from pumphouse._ahead import map_ahead
from pumphouse._arrays import Floats, Ints, ratio
from pumphouse._readings import DAY_NS, HOUR_NS
from pumphouse.analysis._results import Minutes
from pumphouse.plant._signals import Signal
from pumphouse.plant._stations import Station
from pumphouse_services.console import _charts as charts
from pumphouse_services.console._labels import signal_title
from pumphouse_services.console._periods import Period
from pumphouse_services.console._visit import Visit
from pumphouse_services.store._history import read_results
from pumphouse_services.store._results import POINT, PUMP
from pumphouse_services.store._trends import Bucket, read_trend

LONGEST_SAMPLED_DAYS = 31
_HOURLY_BEYOND_NS = 3 * DAY_NS
_BUCKETS = 700
_EXTREMES = ("lowest_m", "highest_m")
_ROW_PX, _TITLE_PX, _AXIS_PX = 130, 26, 44
# For a long period: the sum that gives a signal's hourly mean, and the time that it covers.
_MEANS = {
    "station": {"flow": ("volume_m3", "flow_s"), "power": ("metered_kwh", "metered_s")},
    "pump": {"flow": ("volume_m3", "flow_s"), "power": ("energy_kwh", "power_s")},
}


def trend_chart(visit: Visit, station: Station, signals: Sequence[Signal], period: Period) -> charts.Figure:
    wording, ends = visit.wording, (period.start_ns, period.end_ns)
    long = period.length_ns > _HOURLY_BEYOND_NS
    of_pumps = any(signal.id.split("/")[1] in station.pumps for signal in signals)
    kinds = (PUMP, POINT) if of_pumps else (POINT,)
    hours = read_results(visit.database, station, *ends, "hour", _hourly_columns(signals), kinds) if long else None
    traces, titles, axes = [], [], {}
    lines = map_ahead(lambda signal: _series(visit, signal, period, hours), signals)
    for index, (signal, (note, (time_ns, values))) in enumerate(zip(signals, lines, strict=True)):
        measure, number = wording.measure(signal), index + 1 if index else ""
        x, y = charts.clock_times(wording, time_ns), charts.numbers(values, measure.factor)
        marker = {"size": (_lone(values) * 4).tolist(), "line": {"width": 0}}
        hover = charts.hover(measure.digits, measure.unit)
        traces.append(charts.line(x, y, "--data", yaxis=f"y{number}", hovertemplate=hover))
        traces[-1] |= {"mode": "lines+markers", "marker": marker} if any(marker["size"]) else {}
        top = 1 - (index * _ROW_PX + _TITLE_PX) / (len(signals) * _ROW_PX)
        domain = [max(1 - (index + 1) / len(signals), 0), top]
        axes[f"yaxis{number}"] = charts.axis(domain=domain, fixedrange=True, nticks=5, showline=True)
        title = ", ".join(filter(None, (signal_title(station, signal, wording), measure.unit)))
        titles.append(_title(charts.as_text(f"{title} ({note})" if note else title), top))
    return charts.figure(
        wording,
        traces,
        xaxis=charts.time_axis(wording, *ends, anchor=traces[-1]["yaxis"], showline=True),
        annotations=titles,
        height=len(signals) * _ROW_PX + _AXIS_PX,
        margin={"l": 52, "r": 12, "t": 0, "b": _AXIS_PX},
        hovermode="x",
        **axes,
    )


def _series(visit: Visit, signal: Signal, period: Period, hours: Minutes | None) -> tuple[str, tuple[Ints, Floats]]:
    """A note on what is shown, and the line."""
    wording = visit.wording
    if signal.constant is not None:
        return "", (np.array([period.start_ns, period.end_ns]), np.full(2, signal.constant * signal.factor))
    if hours is not None and (hourly := _hourly(signal, hours)) is not None:
        extremes = signal.id.endswith("/pressure")
        return wording.text("hourly extremes") if extremes else wording.text("hourly means"), hourly
    if period.length_ns > LONGEST_SAMPLED_DAYS * DAY_NS + HOUR_NS:
        return wording.text("shown for up to {days} days", days=LONGEST_SAMPLED_DAYS), outline([])
    buckets = read_trend(visit.database, signal.id, period.start_ns, period.end_ns, _BUCKETS)
    return "" if any(bucket.lowest is not None for bucket in buckets) else wording.text("No data"), outline(buckets)


def outline(buckets: Sequence[Bucket]) -> tuple[Ints, Floats]:
    """A line through each bucket's extremes, the nearer first, which breaks at every gap."""
    points: list[tuple[int, float]] = []
    previous = -math.inf
    for first_ns, last_ns, lowest, highest, gap, gap_before in buckets:
        if gap or gap_before:
            points.append((first_ns, math.nan))
        if lowest is None or highest is None:
            continue
        near, previous = (highest, lowest) if previous > (lowest + highest) / 2 else (lowest, highest)
        points += [(first_ns, near), (last_ns, previous)] if last_ns > first_ns else [(first_ns, near)]
        if gap:
            points.append((last_ns, math.nan))
    return np.array([time_ns for time_ns, _ in points], np.int64), np.array([value for _, value in points], float)


def broken(time_ns: Ints, values: Floats, step_ns: int) -> tuple[Ints, Floats]:
    """Results have no row where nothing was read, and a line must not bridge that."""
    after = np.flatnonzero(np.diff(time_ns) > step_ns) + 1
    return np.insert(time_ns, after, time_ns[after]), np.insert(values, after, np.nan)


def _hourly_columns(signals: Sequence[Signal]) -> set[str]:
    names = {signal.id.rpartition("/")[2] for signal in signals}
    means = (column for own in _MEANS.values() for name in names & own.keys() for column in own[name])
    return {*means, *(_EXTREMES if "pressure" in names else ())}


def _hourly(signal: Signal, hours: Minutes) -> tuple[Ints, Floats] | None:
    _, *owner, name = signal.id.split("/")
    time_ns = hours.time_ns + HOUR_NS // 2
    if owner and owner[0] in hours.points:
        if name != "pressure":
            return None
        extremes = np.column_stack([hours.points[owner[0]][column] for column in _EXTREMES])
        return broken(np.repeat(time_ns, 2), extremes.ravel() - signal.elevation_m, HOUR_NS)
    if (columns := _MEANS["pump" if owner else "station"].get(name)) is None:
        return None
    table = hours.pumps[owner[0]] if owner else hours.station
    return broken(time_ns, ratio(table[columns[0]] * 3600, table[columns[1]]), HOUR_NS)


def _lone(values: Floats) -> Ints:
    """One where a value has gaps on both sides, so that no line would show it."""
    known = np.pad(np.isfinite(values), 1)
    return (known[1:-1] & ~known[:-2] & ~known[2:]).astype(np.int64)


def _title(text: str, top: float) -> charts.Figure:
    place = {"xref": "paper", "yref": "paper", "x": 0, "y": top, "xanchor": "left", "yanchor": "bottom"}
    return {"text": text, "showarrow": False, "font": {"color": "--ink", "weight": 600, "size": 13}, **place}
