"""Actual energy against the baseline, step by step, and the saving as it adds up."""

from datetime import timedelta

import numpy as np

from pumphouse._arrays import Ints
from pumphouse._clock import local_ns, to_datetime
from pumphouse._readings import DAY_NS, HOUR_NS
from pumphouse.analysis._calendar import midnight_ns, next_month
from pumphouse.analysis._ledger import Table
from pumphouse_services.console import _charts as charts
from pumphouse_services.console._periods import Period
from pumphouse_services.language._catalogues import mark
from pumphouse_services.language._wording import Wording


def steps_of(wording: Wording, period: Period) -> tuple[str, list[int]]:
    """A title, and the edges of the site's own hours, days or months, so that each bar equals a report of it."""
    zone, start_ns, end_ns = wording.site.zone, period.start_ns, period.end_ns
    if period.length_ns <= 3 * DAY_NS:
        past_ns = int(local_ns(np.array([start_ns]), zone)[0]) % HOUR_NS
        return mark("Energy by hour"), [start_ns, *range(start_ns - past_ns + HOUR_NS, end_ns, HOUR_NS), end_ns]
    daily, day, edges_ns = period.length_ns <= 63 * DAY_NS, to_datetime(start_ns, zone).date(), [start_ns]
    while (edge_ns := midnight_ns(day := day + timedelta(days=1) if daily else next_month(day), zone)) < end_ns:
        edges_ns.append(edge_ns)
    return mark("Energy by day") if daily else mark("Energy by month"), [*edges_ns, end_ns]


def energy_chart(wording: Wording, edges_ns: Ints, energy: Table, band_share: float) -> charts.Figure:
    """`band_share` is the whole period's band as a share of its baseline. A step with nothing compared stays empty."""
    actual_kwh, baseline_kwh = (
        np.where(energy["compared_s"] > 0, energy[name], np.nan) for name in ("actual_kwh", "baseline_kwh")
    )
    unit, widths_ms = wording.measure("energy").unit, np.diff(edges_ns) / 1e6
    middles = charts.clock_times(wording, edges_ns[:-1] + np.diff(edges_ns) // 2)
    digits = 0 if np.nanmax(baseline_kwh, initial=0) >= 100 else 1

    def bar(name: str, kwh: np.ndarray, colour: str, width: float, **more: object) -> charts.Figure:
        shape = {"width": (widths_ms * width).tolist(), "marker": {"color": colour, "line": {"width": 0}}}
        return {"type": "bar", "name": name, "x": middles, "y": charts.numbers(kwh), **shape, **more}

    def hover(name: str) -> str:
        return charts.hover(digits, unit, name)

    actual, baseline = wording.text("Actual"), wording.text("Baseline")
    whiskers = {"array": charts.numbers(baseline_kwh * band_share), "color": "--ink", "thickness": 1, "width": 3}
    traces = [
        bar(baseline, baseline_kwh, "--gauge", 0.86, error_y=whiskers, hovertemplate=hover(baseline)),
        bar(actual, actual_kwh, "--data", 0.5, hovertemplate=hover(actual)),
    ]
    figure = _figure(wording, traces, edges_ns, barmode="overlay")
    figure["layout"]["xaxis"] |= _step_labels(wording, edges_ns)
    return figure


def running_chart(wording: Wording, edges_ns: Ints, energy: Table, band_share: float) -> charts.Figure:
    """It is drawn only as far as there are data: a level line beyond them would claim that nothing was saved."""
    compared = np.flatnonzero(energy["compared_s"] > 0)
    known = slice(compared[0], compared[-1] + 2) if len(compared) else slice(0)
    saved_kwh = np.append(0, np.cumsum(energy["baseline_kwh"] - energy["actual_kwh"]))[known]
    band_kwh = np.append(0, np.cumsum(energy["baseline_kwh"]))[known] * band_share
    times, hover = charts.clock_times(wording, edges_ns[known]), charts.hover(0, wording.measure("energy").unit)
    low, high = charts.numbers(saved_kwh - band_kwh), charts.numbers(saved_kwh + band_kwh)
    traces = [
        *charts.band(times, low, high, name=wording.text("90 % band")),
        charts.line(times, charts.numbers(saved_kwh), "--data", 2, name=wording.text("Saved"), hovertemplate=hover),
    ]
    return _figure(wording, traces, edges_ns)


def _step_labels(wording: Wording, edges_ns: Ints) -> charts.Figure:
    """A bar stands in the middle of its step, so it is named by its hour, day or month and not by that moment."""
    step_ns, english = np.diff(edges_ns).max(), wording.language == "en"
    date, month = ("%Y-%m-%d", "%Y-%m") if english else ("%d.%m.%Y", "%m.%Y")
    if step_ns <= HOUR_NS:
        return {"hoverformat": f"{date} %H:00"}
    shown = date if step_ns < 2 * DAY_NS else month
    ticks = {"tickformat": shown.replace("%Y-", "").replace(".%Y", "") if shown == date else month}
    return {"hoverformat": shown, "ticklabelmode": "period", "tickformatstops": [], **ticks}


def _figure(wording: Wording, traces: list[charts.Figure], edges_ns: Ints, **more: object) -> charts.Figure:
    return charts.figure(
        wording,
        traces,
        xaxis=charts.time_axis(wording, int(edges_ns[0]), int(edges_ns[-1]), showgrid=False),
        yaxis=charts.axis(wording.measure("energy").unit, fixedrange=True, zeroline=True, zerolinecolor="--line"),
        showlegend=True,
        hovermode="x",
        **more,
    )
