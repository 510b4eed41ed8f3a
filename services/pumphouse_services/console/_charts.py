"""Plotly figures as plain JSON. A colour such as `--ink` names a variable of the style sheet."""

import html
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pumphouse._arrays import Ints
from pumphouse._clock import local_ns
from pumphouse_services.language._wording import Wording

Figure = dict[str, Any]


def figure(wording: Wording, traces: Sequence[Figure], **layout: Any) -> Figure:
    plain = {
        "separators": wording.decimal_sign + wording.group_sign,
        "font": {"family": "--font", "size": 12, "color": "--muted"},
        "paper_bgcolor": "--panel",
        "plot_bgcolor": "--panel",
        "margin": {"l": 52, "r": 12, "t": 24, "b": 40},
        "showlegend": False,
        "legend": {"orientation": "h", "x": 1, "xanchor": "right", "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        "hoverlabel": {"bgcolor": "--panel", "bordercolor": "--line", "font": {"color": "--ink"}},
    }
    return {"data": list(traces), "layout": plain | layout}


def axis(title: str = "", **more: Any) -> Figure:
    plain = {"gridcolor": "--grid", "linecolor": "--line", "zeroline": False, "automargin": True}
    figures = {"exponentformat": "none", "separatethousands": True}
    return plain | figures | ({"title": {"text": as_text(title), "standoff": 6}} if title else {}) | more


def time_axis(wording: Wording, start_ns: int, end_ns: int, **more: Any) -> Figure:
    """Dates are in figures, so that no month's name needs translating."""
    day, date = ("%m-%d", "%Y-%m-%d") if wording.language == "en" else ("%d.%m", "%d.%m.%Y")
    stops = [(None, 59_999, "%H:%M:%S"), (60_000, 86_399_999, f"%H:%M\n{date}"), (86_400_000, None, f"{day}\n%Y")]
    return axis(
        type="date",
        range=clock_times(wording, np.array([start_ns, end_ns])),
        tickformatstops=[{"dtickrange": [least, most], "value": form} for least, most, form in stops],
        hoverformat=f"{date} %H:%M:%S",
        tickangle=0,
        automargin=False,
        **more,
    )


def line(
    x: Sequence[Any], y: Sequence[Any], colour: str, width: float = 1.5, dash: str = "solid", **more: Any
) -> Figure:
    style = {"color": colour, "width": width, "dash": dash}
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "line": style} | more


def band(x: Sequence[Any], low: Sequence[Any], high: Sequence[Any], **more: Any) -> list[Figure]:
    """A shaded area between two lines that have no gaps."""
    edge = line(x, low, "--band", 0, hoverinfo="skip", showlegend=False)
    return [edge, line(x, high, "--band", 0, hoverinfo="skip", fill="tonexty", fillcolor="--band", **more)]


def numbers(values: ArrayLike, factor: float = 1.0) -> list[float | None]:
    """Unknown values become nulls, which break a line."""
    scaled = np.round(np.asarray(values, float) * factor, 5)
    return [value if math.isfinite(value) else None for value in scaled.tolist()]


def clock_times(wording: Wording, time_ns: Ints) -> list[str]:
    """On the site's clock, whatever the browser's says."""
    local = local_ns(time_ns, wording.site.zone).astype("datetime64[ns]")
    texts: list[str] = np.datetime_as_string(local, "ms").tolist()
    return texts


def hover(digits: int, unit: str, name: str = "") -> str:
    return f"%{{y:,.{digits}f}} {as_text(unit)}<extra>{as_text(name)}</extra>"


def as_text(text: str) -> str:
    """Plotly reads tags in any text, and `%{` in some."""
    return html.escape(text, quote=False).replace("%", "&#37;")
