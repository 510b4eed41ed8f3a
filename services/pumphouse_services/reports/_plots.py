"""The charts of the energy report."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, DateFormatter, DayLocator, date2num

from pumphouse._arrays import ratio
from pumphouse.analysis._digest import Digest, Duties
from pumphouse.hydraulics._pump import PumpModel
from pumphouse.plant._stations import Pump
from pumphouse_services.reports._charts import BLUE, GREEN, HALF, INK, ORANGE, SOFT, chart, thousands
from pumphouse_services.reports._page import Chart
from pumphouse_services.reports._savings import Dated

_PALE_BLUE = "#8fb3cc"
_BASELINE: dict[str, Any] = {"color": ORANGE, "linestyle": (0, (4, 1.5)), "linewidth": 1.4, "label": "Baseline"}
_SPEEDS = (1.0, 0.9, 0.8, 0.7, 0.6, 0.5)


def days_chart(days: Sequence[Dated]) -> Chart:
    def draw(axes: Axes) -> None:
        edges = date2num([*(day.first for day in days), days[-1].last + timedelta(days=1)])
        actual_kwh, baseline_kwh = np.array([(d.saving.actual_kwh, d.saving.baseline_kwh) for d in days], float).T
        if (count := edges[-1] - edges[0]) <= 92:
            axes.bar(edges[:-1], actual_kwh, 0.8, color=_PALE_BLUE, label="Actual")
        else:
            axes.stairs(actual_kwh, edges - 0.5, fill=True, color=_PALE_BLUE, label="Actual")
        axes.stairs(baseline_kwh, edges - 0.5, baseline=None, **_BASELINE)
        locator = DayLocator() if count <= 12 else AutoDateLocator(minticks=3, maxticks=12)
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(DateFormatter("%d %b" if count <= 120 else "%b %Y"))
        axes.set(xlim=(edges[0] - 0.5, edges[-1] - 0.5), ylim=(0, 1.1 * np.nanmax([actual_kwh, baseline_kwh]) or 1))

    return chart(draw, "Energy of each day, in its compared time.", y="kWh", size=(7.0, 2.2))


def profile_chart(digest: Digest, baseline: bool) -> Chart:
    def draw(axes: Axes) -> None:
        hours = digest.profile["compared_s"] / 3600
        axes.stairs(ratio(digest.profile["actual_kwh"], hours), range(25), fill=True, color=_PALE_BLUE, label="Actual")
        if baseline:
            axes.stairs(ratio(digest.profile["baseline_kwh"], hours), range(25), baseline=None, **_BASELINE)
        axes.set(xlim=(0, 24), xticks=range(0, 25, 3), ylim=(0, None))

    return chart(draw, "Daily profile: mean power in each hour.", x="Hour of the site's day", y="kW", size=HALF)


def duration_chart(digest: Digest, baseline: bool) -> Chart:
    def draw(axes: Axes) -> None:
        power_kw, hours = digest.durations["actual"].curve()
        axes.stairs(power_kw, [0, *hours], fill=True, color=_PALE_BLUE, label="Actual")
        if baseline:
            power_kw, hours = digest.durations["baseline"].curve()
            axes.stairs(power_kw, [0, *hours], baseline=None, **_BASELINE)
        axes.set(xlim=(0, hours[-1]), ylim=(0, None))
        axes.xaxis.set_major_formatter(thousands())

    return chart(draw, "Duration curve: how long each power was reached.", x="Hours", y="kW", size=HALF)


def pump_chart(name: str, pump: Pump, duties: Duties) -> Chart:
    flow_m3h, head_m, hours = duties.points()
    model = pump.model
    # A faulty reading must not squeeze the curve into a corner.
    shown = (flow_m3h <= 1.5 * model.curve.flows_m3h[-1]) & (np.abs(head_m) <= 2 * model.curve.shutoff_head_m)

    def draw(axes: Axes) -> None:
        most_m3h = max(1.2 * model.zone_m3h[1], model.curve.given_m3h[1], 1.05 * flow_m3h[shown].max(initial=0))
        most_m = 1.1 * max(model.curve.heads_m.max(), head_m[shown].max(initial=0))
        _draw_zone(axes, model)
        _draw_curves(axes, pump)
        sizes = 2 + 22 * np.sqrt(hours[shown] / hours.max())
        dots = {"color": BLUE, "alpha": 0.5, "linewidths": 0, "zorder": 3, "rasterized": len(sizes) > 150}
        axes.scatter(flow_m3h[shown], head_m[shown], sizes, label="Steady running", **dots)  # type: ignore[arg-type]
        axes.set(xlim=(0, most_m3h), ylim=(min(0, head_m[shown].min(initial=0)), most_m), title=name)
        axes.xaxis.set_major_formatter(thousands())

    caption = f"{name} ({pump.type}): {hours.sum():,.1f} h of steady running."
    if not shown.all():
        caption += f" {hours[~shown].sum():,.2f} h lie far off the chart."
    return chart(draw, caption, x="Flow, m³/h", y="Head, m", size=HALF)


def _draw_zone(axes: Axes, model: PumpModel) -> None:
    """Between the parabolas through the zone's limits, up to the curve at rated speed."""
    speeds, top_m3h = np.linspace(0, 1, 30), np.linspace(*model.zone_m3h, 30)
    top_m = model.curve.head_m(top_m3h)
    flows = np.concatenate([top_m3h[0] * speeds, top_m3h, top_m3h[-1] * speeds[::-1]])
    heads = np.concatenate([top_m[0] * speeds**2, top_m, top_m[-1] * speeds[::-1] ** 2])
    axes.fill(flows, heads, facecolor=(GREEN, 0.15), edgecolor=GREEN, linewidth=0.6, label="Working zone")


def _draw_curves(axes: Axes, pump: Pump) -> None:
    curve = pump.model.curve
    flow_m3h, head_m = curve.flows_m3h[::32], curve.heads_m[::32]
    for speed in _SPEEDS if pump.converter else _SPEEDS[:1]:
        color, width = (INK, 1.2) if speed == 1 else (SOFT, 0.5)
        axes.plot(flow_m3h * speed, head_m * speed**2, color=color, linewidth=width)
        label = f"{speed * pump.pump_type.rated_frequency_hz:g} Hz"
        axes.annotate(label, (0, head_m[0] * speed**2), (2, 2), textcoords="offset points", color=SOFT, fontsize=6)
