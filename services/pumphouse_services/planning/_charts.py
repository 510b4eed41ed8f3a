"""The answers as plotly figures."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np

from pumphouse._readings import HOUR_NS
from pumphouse.advice._shapes import Shape
from pumphouse_services.console import _charts as charts
from pumphouse_services.console._charts import Figure
from pumphouse_services.language._wording import Wording
from pumphouse_services.planning._views import time_ns

_MARKERS = ("circle", "square", "diamond", "triangle-up", "x", "star")
_DASHES = ("solid", "dash", "dot", "dashdot")


def setpoints_chart(shape: Shape, w: Wording) -> Figure:
    flow, rows = w.measure("flow"), shape["curve"]
    x = charts.numbers([row["flow_m3h"] for row in rows], flow.factor)
    traces = [
        _line(x, [row["setpoint_m"] for row in rows], "pressure", w.text("Setpoint"), w),
        _line(
            x, [row["present_m"] for row in rows], "pressure", w.text("Lately"), w, "--muted", "dot", connectgaps=True
        ),
    ]
    return charts.figure(w, traces, xaxis=charts.axis(flow.unit), yaxis=_axis("pressure", w), showlegend=True)


def forecast_chart(shape: Shape, w: Wording) -> Figure:
    """An hour's mean is drawn at its middle."""
    past, ahead = (_times([hour["time"] for hour in shape[key]], w, HOUR_NS // 2) for key in ("past", "hours"))
    demand_m3h, traces = np.array([hour["demand_m3h"] for hour in shape["hours"]]), []
    if (doubt_m3h := shape["doubt_m3h"]) is not None:
        edges = (
            charts.numbers(np.maximum(demand_m3h + side, 0), w.measure("flow").factor)
            for side in (-doubt_m3h, doubt_m3h)
        )
        traces = charts.band(ahead, *edges, name=w.text("Nine hours in ten"))
    traces += [
        _line(past, [hour["demand_m3h"] for hour in shape["past"]], "flow", w.text("Measured"), w, "--ink"),
        _line(ahead, demand_m3h.tolist(), "flow", w.text("Forecast"), w, dash="dash"),
    ]
    xaxis = charts.time_axis(w, time_ns(shape["past"][0]["time"]), time_ns(shape["to"]))
    return charts.figure(w, traces, xaxis=xaxis, yaxis=_axis("flow", w, rangemode="tozero"), showlegend=True)


def schedule_chart(shape: Shape, w: Wording) -> Figure:
    """The level above, between its limits; the flows below; dear hours shaded across both."""
    steps, limits = shape["steps"], shape["limits"]
    x = _times([shape["from"], *(step["to"] for step in steps)], w)

    def stairs(key: str, name: str, *style: str) -> Figure:
        trace = _line(x, [step[key] for step in [*steps, steps[-1]]], "flow", name, w, *style, yaxis="y2")
        return trace | {"line": trace["line"] | {"shape": "hv"}}

    ends = [x[0], x[-1], x[-1], x[0], x[-1]]
    bounds_m = [limits["reserve_m"]] * 2 + [None] + [limits["max_m"]] * 2
    traces = [
        _line(x, [shape["level_m"], *(step["level_m"] for step in steps)], "level", w.text("Level"), w, "--ink"),
        _line(ends, bounds_m, "level", w.text("Limits"), w, "--muted", "dash"),
        stairs("flow_m3h", w.text("Flow")),
        stairs("demand_m3h", w.text("Demand"), "--muted", "dot"),
    ]
    prices = np.array([step["price"] or 0.0 for step in steps])
    shades = 0.3 * (prices - prices.min()) / (np.ptp(prices) or 1.0)
    plain = {
        "type": "rect",
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "fillcolor": "--muted",
        "line": {"width": 0},
        "layer": "below",
    }
    return charts.figure(
        w,
        traces,
        xaxis=charts.time_axis(w, time_ns(shape["from"]), time_ns(shape["to"]), anchor="y2"),
        yaxis=_axis("level", w, domain=[0.53, 1]),
        yaxis2=_axis("flow", w, domain=[0, 0.47], rangemode="tozero"),
        shapes=[
            plain | {"x0": x[step], "x1": x[step + 1], "opacity": shade} for step, shade in enumerate(shades.tolist())
        ],
        showlegend=True,
        height=400,
    )


def wear_chart(shape: Shape, key: str, w: Wording) -> Figure:
    """`key` is efficiency_loss or head_loss. The band is the least doubt of any pump."""
    pumps = {name: pump for name, pump in shape["pumps"].items() if not pump["refusal"]}
    traces = []
    for (name, pump), marker, dash in zip(pumps.items(), cycle(_MARKERS), cycle(_DASHES)):
        x, losses = _times([one["to"] for one in pump["history"]], w), [one[key] for one in pump["history"]]
        trace = _line(x, losses, "share", name, w, "--ink" if pump["worn"] else "--data", dash, mode="lines+markers")
        traces.append(trace | {"marker": {"symbol": marker, "size": 7}, "hovertemplate": charts.hover(1, "%", name)})
    doubt = 100 * min(pump["doubt"] for pump in pumps.values())
    band = {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "y0": -doubt, "y1": doubt, "fillcolor": "--band"}
    start_ns, end_ns = time_ns(shape["first_days"]["from"]), max(time_ns(pump["to"]) for pump in pumps.values())
    return charts.figure(
        w,
        traces,
        xaxis=charts.time_axis(w, start_ns, end_ns + (end_ns - start_ns) // 30),
        yaxis=_axis("share", w),
        shapes=[band | {"line": {"width": 0}, "layer": "below"}],
        showlegend=True,
    )


def _line(
    x: Sequence[Any],
    values: Sequence[float | None],
    kind: str,
    name: str,
    w: Wording,
    colour: str = "--data",
    dash: str = "solid",
    **more: Any,
) -> Figure:
    unit, factor, digits = w.measure(kind)
    y, hover = charts.numbers(np.array(values, float), factor), charts.hover(digits, unit, name)
    return charts.line(x, y, colour, 2, dash, name=charts.as_text(name), hovertemplate=hover, **more)


def _axis(kind: str, w: Wording, **more: Any) -> Figure:
    return charts.axis(w.measure(kind).unit, fixedrange=True, **more)


def _times(stamps: Sequence[str], w: Wording, later_ns: int = 0) -> list[str]:
    return charts.clock_times(w, np.array([time_ns(stamp) + later_ns for stamp in stamps], np.int64))
