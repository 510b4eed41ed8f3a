"""A study's result as a layout, and that as a page."""

from collections.abc import Callable, Iterator
from typing import Any

from pumphouse.studies._study import Result
from pumphouse_services.reports._page import Block, Bullets, Facts, KeyFigures, Page, Pairs, Section, Text, render
from pumphouse_services.studies import _loops, _pipe, _retrofit, _savings, _starting
from pumphouse_services.studies._layout import Layout, Part

LAYOUTS: dict[str, Callable[[Result], Layout]] = {
    "retrofit": _retrofit.retrofit,
    "booster": _savings.booster,
    "fans": _savings.fans,
    "pressure-loop": _loops.pressure_loop,
    "level-loop": _loops.level_loop,
    "soft-start": _starting.soft_start,
    "pipe": _pipe.pipe,
    "heating": _savings.heating,
}


def page(layout: Layout, result: Result, inputs: dict[str, Any]) -> str:
    """The answer first, and the inputs last, so that a reader can check it without the study's file."""
    warnings = [f"{notice['message'][0].upper()}{notice['message'][1:]}." for notice in result["warnings"]]
    given = [(key, "\n".join(_lines(value))) for key, value in inputs.items() if key != "title" and value is not None]
    sections = [
        Section("", [Text(layout.answer), KeyFigures(layout.figures), Bullets(warnings, caution=True)]),
        *(Section(part.title, [*part.blocks, *_charts(part)]) for part in layout.parts),
        Section("Method and inputs", [Text(layout.method), Facts(given)]),
    ]
    footer = f"Pumphouse · {layout.name} · An estimate from the inputs, not a measurement"
    return render(Page(result["title"] or layout.name, sections, kind=f"Pumphouse · {layout.name}", footer=footer))


def _charts(part: Part) -> list[Block]:
    from pumphouse_services.reports._charts import HALF, WIDE, chart  # matplotlib, which the terminal can do without

    size = HALF if len(part.plots) > 1 else WIDE
    charts: list[Block] = [chart(plot.draw, plot.caption, x=plot.x, y=plot.y, size=size) for plot in part.plots]
    return [Pairs(charts)] if len(charts) > 1 else charts


def _lines(value: object) -> Iterator[str]:
    if isinstance(value, list):
        yield from (_inline(item) for item in value)
    elif isinstance(value, dict) and any(isinstance(item, dict | list) for item in value.values()):
        yield from (f"{key}: {_inline(item)}" for key, item in value.items())
    else:
        yield _inline(value)


def _inline(value: object, nested: bool = False) -> str:
    if isinstance(value, dict):
        text = ", ".join(f"{key} {_inline(item, True)}" for key, item in value.items())
    elif isinstance(value, list):
        text = ", ".join(_inline(item, True) for item in value)
    else:
        return str(value)
    return f"({text})" if nested else text
