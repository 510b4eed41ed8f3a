"""A regime map as lines to draw, in the site's units. A line breaks wherever the running set changes."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from pumphouse.advice._regime import Regime
from pumphouse.advice._regime_map import Band, RegimeMap
from pumphouse.plant._stations import Station
from pumphouse_services.language._catalogues import mark
from pumphouse_services.language._wording import Wording

LABELS = {
    "map": mark("Regime map"),
    "power": mark("Least power at each flow. Dashed lines are switching points; no set serves a shaded band well."),
    "frequency": mark("Frequency of each regulated pump"),
    "head": mark("Head across each throttled valve"),
    "settings": mark("Settings at each flow"),
    "note": mark(
        "Figures are from the pumps' curves; currents are estimates. ⚠ shows how far a pump is outside its zone."
    ),
}


class Line(NamedTuple):
    name: str
    x: list[float]
    y: list[float]


def power_lines(regimes: RegimeMap, w: Wording) -> list[Line]:
    """Inside the zones, and outside them."""
    names = {"inside": w.text("Inside the zones"), "outside": w.text("Outside a zone")}
    return [
        _line(name, (band for band in regimes.bands if band.service == service), lambda r: r.power_kw, "power", w)
        for service, name in names.items()
    ]


def pump_lines(station: Station, regimes: RegimeMap, kind: str, w: Wording) -> list[Line]:
    """Each regulated pump's `frequency`, or the `head` across each valve that is ever throttled."""

    def line(name: str) -> Line:
        def value(regime: Regime) -> float:
            if (setting := regime.pumps.get(name)) is None:
                return math.nan
            return setting.valve_loss_m if kind == "head" else setting.frequency_hz * setting.regulated

        return _line(name, (band for band in regimes.bands if band.pumps), value, kind, w)

    return [one for one in map(line, station.pumps) if any(y > 0 for y in one.y)]


def _line(name: str, bands: Iterable[Band], value: Callable[[Regime], float], kind: str, w: Wording) -> Line:
    line, before = Line(name, [], []), None
    for band in bands:
        for point in band.points:
            if before != (before := (band.low_m3h, list(point.regime.pumps))):
                line.x.append(math.nan)
                line.y.append(math.nan)
            line.x.append(point.flow_m3h * w.measure("flow").factor)
            line.y.append(value(point.regime) * w.measure(kind).factor)
    return line
