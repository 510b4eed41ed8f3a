"""Charts as inline SVG, in one style that survives a grey printer. Safe to call from any thread."""

import io
import re
import threading
import warnings
from collections.abc import Callable
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FuncFormatter

from pumphouse_services.reports._page import Chart

INK, SOFT, RULE = "#1c2630", "#56626e", "#d5dbe1"
BLUE, ORANGE, GREEN, RED, PURPLE, GREY = "#17557f", "#d9822b", "#3d8b6a", "#b5382f", "#7a5ea8", "#9aa5af"
SERIES = (BLUE, ORANGE, GREEN, RED, PURPLE, GREY)

WIDE = (7.0, 2.5)  # inches: the width of a printed page
HALF = (3.4, 2.5)  # for `Pairs`

_STYLE: Any = {
    "text.parse_math": False,  # a name may hold $
    "text.usetex": False,
    "svg.fonttype": "none",  # the browser sets the text, in any script
    "svg.hashsalt": "pumphouse",  # the same chart gives the same bytes
    "font.size": 7.5,
    "text.color": INK,
    "axes.titlesize": 8.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.labelcolor": SOFT,
    "axes.edgecolor": GREY,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=SERIES),
    "grid.color": RULE,
    "grid.linewidth": 0.5,
    "xtick.color": SOFT,
    "ytick.color": SOFT,
    "lines.linewidth": 1.4,
    "legend.frameon": False,
}
_DRAWING = threading.Lock()  # matplotlib's settings and font cache belong to the whole process


def chart(
    draw: Callable[[Axes], object], caption: str, *, x: str = "", y: str = "", size: tuple[float, float] = WIDE
) -> Chart:
    """Calls `draw` with fresh axes titled `x` and `y`. Whatever it labels, on these axes or others, gets a legend.

    Pass `rasterized=True` to anything with thousands of points, so that the page stays small.
    """
    with _DRAWING, matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=size, layout="constrained")
        axes = figure.add_subplot(xlabel=x, ylabel=y)
        axes.yaxis.set_major_formatter(thousands())
        draw(axes)
        _add_legend(figure)
        text = io.StringIO()
        figure.savefig(text, format="svg", dpi=200, metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    svg = text.getvalue()
    return Chart(re.sub(r'<g id="[^"]*"', "<g", svg[svg.index("<svg") :]), caption)  # a page's ids must not repeat


def thousands() -> FuncFormatter:
    """Tick labels such as 12,500, never an offset or a power of ten."""
    return FuncFormatter(lambda value, _: f"{round(value, 9):z,.10g}".replace("-", "−"))


def _add_legend(figure: Figure) -> None:
    handles: dict[str, Any] = {}
    for axes in figure.axes:
        found, labels = axes.get_legend_handles_labels()
        handles |= zip(labels, found, strict=True)
    if handles:
        columns = min(len(handles), round(figure.get_figwidth() / 1.3))
        figure.legend(handles.values(), handles, loc="outside lower center", ncols=columns, columnspacing=1.2)
