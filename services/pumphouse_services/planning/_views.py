"""An answer as figures, sentences and tables, for the terminal and the console alike. It is plain text: escape it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from pumphouse._clock import to_ns
from pumphouse.advice._shapes import Shape
from pumphouse.plant._stations import Station
from pumphouse_services.advice._sentences import money_text
from pumphouse_services.language._wording import Wording
from pumphouse_services.planning._refusals import reason
from pumphouse_services.reports._page import Table


class KeyFigure(NamedTuple):
    label: str
    value: str
    detail: str = ""


@dataclass(frozen=True)
class View:
    figures: list[KeyFigure] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    refusal: str = ""


Describe = Callable[[Station, Shape, Wording], View]


def view_of(describe: Describe, station: Station, shape: Shape, w: Wording) -> View:
    return View(refusal=reason(shape["refusal"], w)) if shape["refusal"] else describe(station, shape, w)


def time_ns(stamp: str) -> int:
    return to_ns(datetime.fromisoformat(stamp))


def energy_figure(label: str, energy_kwh: float | None, money: float | None, shape: Shape, w: Wording) -> KeyFigure:
    return KeyFigure(
        label, w.quantity(energy_kwh, "energy"), "" if money is None else money_text(money, shape["currency"], w)
    )


def period_words(shape: Shape, w: Wording) -> dict[str, str]:
    return {name: w.moment(time_ns(shape[key]), seconds=False) for name, key in (("start", "from"), ("end", "to"))}


def clock(stamp: str) -> str:
    return f"{datetime.fromisoformat(stamp):%H:%M}"


def share_text(share: float, w: Wording) -> str:
    return w.quantity(share, "share", 1)


def header(title: str, kind: str, w: Wording) -> str:
    return f"{title}\n{w.measure(kind).unit}"


def cost_header(shape: Shape, w: Wording) -> str:
    return f"{w.text('Cost')}\n{shape['currency'] or ''}".strip()
