"""Which pumps run in each band of station flow, and the bands that no set serves well."""

import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from pumphouse._arrays import Floats
from pumphouse.advice._advise import check_duty, in_service
from pumphouse.advice._regime import Regime
from pumphouse.advice._solver import NO_ZONE, Solver
from pumphouse.plant._stations import Station

Service = Literal["inside", "outside", "unreachable"]
_Span = tuple[float, float, int]  # two flows, and the number of the set that runs between them

_SCAN = 400  # flows tried between the ends of the sets' spans, to find where one set's power passes another's
_NARROWEST = 0.002  # of the greatest flow: a narrower gap between two sets is a plain switching point
_TIE = 1e-4  # of the power: a set keeps its band until another is this much better
_SLIVER = 0.05  # of the greatest flow: no pump is switched for a narrower band, if the next set can serve it
_SLOPED_SCAN = 120
_ROWS = 30  # at most, of round flows
_NUDGE = 1e-6
_OUTSIDE, _UNREACHABLE = -1, -2  # in place of a set's number


@dataclass(frozen=True)
class Point:
    flow_m3h: float
    head_m: float
    regime: Regime


@dataclass(frozen=True)
class Band:
    """A span of flow. Inside the zones one set serves it; outside them, `points` show the least harmful ways."""

    low_m3h: float
    high_m3h: float
    service: Service
    pumps: tuple[str, ...]  # empty unless the service is inside the zones
    points: tuple[Point, ...]  # at its ends, and at round flows between them


@dataclass(frozen=True)
class Switch:
    """What changes as the flow rises past a point."""

    flow_m3h: float
    start: tuple[str, ...]
    stop: tuple[str, ...]


@dataclass(frozen=True)
class RegimeMap:
    static_m: float
    resistance: float  # in m per (m³/h)²: the head is static_m + resistance·Q²
    bands: tuple[Band, ...]  # from no flow to the most that the station can give
    switches: tuple[Switch, ...]
    without: tuple[str, ...]


def regime_map(
    station: Station, static_m: float, resistance: float = 0.0, *, without: Collection[str] = ()
) -> RegimeMap:
    """The map at a constant head, or along a system or setpoint curve. It is empty if no pump reaches the head."""
    check_duty(0.0, static_m)
    survey = _Survey(station, static_m, resistance, in_service(station, without))
    bands = [survey.band(low, high, chosen) for low, high, chosen in survey.spans()]
    while bands and bands[-1].service == "unreachable":
        bands.pop()
    resting = tuple(name for name in station.pumps if name not in survey.may_run)
    return RegimeMap(static_m, resistance, tuple(bands), tuple(survey.switches(bands)), resting)


def usual_head_m(station: Station) -> float:
    """A head to draw the map at when nothing tells the real one: the pumps' at their best flow."""
    heads = [float(pump.model.curve.head_m(pump.model.curve.best_flow_m3h)) for pump in station.pumps.values()]
    return float(f"{min(heads, default=1.0):.2g}")


class _Survey:
    def __init__(self, station: Station, static_m: float, resistance: float, may_run: list[str]) -> None:
        self._station, self._static_m, self._resistance, self.may_run = station, static_m, resistance, may_run
        self._level = Solver(station, static_m)
        self._most_m3h = self._level.most_m3h(may_run, NO_ZONE)

    def spans(self) -> list[_Span]:
        """The stretches of flow in which the best set stays the same, each with its `_choice`."""
        if not self._most_m3h:
            return []
        flows = self._scan_m3h()
        edges, choices = [0.0], [self._choice(flows[0])]

        def stays(flow_m3h: float) -> bool:
            return self._choice(flow_m3h, choices[-1]) == choices[-1]

        for before, flow in pairwise(flows):
            while not stays(flow):
                edges.append(_boundary(stays, max(before, edges[-1]), flow))
                choices.append(self._choice(edges[-1]))
        spans = zip(edges, [*edges[1:], self._most_m3h], choices, strict=True)
        return self._merged([span for span in spans if span[1] - span[0] > 100 * _NUDGE * self._most_m3h])

    def _merged(self, spans: list[_Span]) -> list[_Span]:
        """Gives each band that is not worth its switching to a neighbour, the narrowest first."""
        for index in sorted(range(len(spans)), key=lambda index: spans[index][1] - spans[index][0]):
            for other in (index - 1, index + 1):
                if 0 <= other < len(spans) and self._stands_in(spans[other][2], spans[index]):
                    first, last = sorted((index, other))
                    joined = (spans[first][0], spans[last][1], spans[other][2])
                    return self._merged([*spans[:first], joined, *spans[last + 1 :]])
        return spans

    def _stands_in(self, other: int, span: _Span) -> bool:
        low, high, chosen = span
        if min(other, chosen) < 0:
            return False
        nudge = 10 * _NUDGE * self._most_m3h
        for flow in np.linspace(low + nudge, high - nudge, 5).tolist():
            own_kw, other_kw = self._solver(flow).menu().powers_kw(flow)[[chosen, other], 0]
            dearer = other_kw > own_kw * (1 + self._station.advice.min_gain)
            if np.isinf(other_kw) or (dearer and high - low > _SLIVER * self._most_m3h):
                return False
        return True

    def band(self, low_m3h: float, high_m3h: float, chosen: int) -> Band:
        if chosen == _UNREACHABLE:
            return Band(low_m3h, high_m3h, "unreachable", (), ())
        names = tuple(self._level.names(self._level.menu(), chosen, self.may_run)) if chosen >= 0 else ()
        nudge = 10 * _NUDGE * self._most_m3h
        step = _round_step(self._most_m3h / _ROWS)
        between = step * np.arange(math.ceil(low_m3h / step + 0.1), math.floor(high_m3h / step - 0.1) + 1)
        flows = [low_m3h + nudge, *between.tolist(), high_m3h - nudge][int(low_m3h == 0) :]
        regimes = [self._solver(flow).best(flow, names or self.may_run, names) for flow in flows]
        found = tuple(Point(q, self._head_m(q), regime) for q, regime in zip(flows, regimes, strict=True) if regime)
        return Band(low_m3h, high_m3h, "inside" if names else "outside", names, found)

    def switches(self, bands: list[Band]) -> Iterator[Switch]:
        """Across a band that no set serves well, the switch is where the harm on either side is equal."""
        for below, above in pairwise(band for band in bands if band.pumps):
            if below.pumps != above.pumps:
                start = tuple(name for name in above.pumps if name not in below.pumps)
                stop = tuple(name for name in below.pumps if name not in above.pumps)
                yield Switch(self._fairest_m3h(below, above), start, stop)

    def _fairest_m3h(self, below: Band, above: Band) -> float:
        def harm(band: Band, flow_m3h: float) -> float:
            regime = self._solver(flow_m3h).best(flow_m3h, band.pumps, band.pumps)
            return regime.outside if regime else np.inf

        if above.low_m3h - below.high_m3h < _NARROWEST * self._most_m3h:
            return above.low_m3h
        return _boundary(lambda at: harm(below, at) < harm(above, at), below.high_m3h, above.low_m3h, 1e-4)

    def _scan_m3h(self) -> list[float]:
        even: Floats = np.linspace(0.0, self._most_m3h, _SLOPED_SCAN if self._resistance else _SCAN)[1:]
        menu = self._level.menu()
        ends = [] if self._resistance else menu.high_m3h[self._level.sets(menu, self.may_run)] * (1 + _NUDGE)
        flows = np.unique(np.concatenate([[_NUDGE * 10 * self._most_m3h], even, ends]))
        return [float(flow) for flow in flows if 0 < flow <= self._most_m3h]

    def _choice(self, flow_m3h: float, held: int = _OUTSIDE) -> int:
        """The number of the best set, or of the `held` one while that is nearly as good."""
        solver = self._solver(flow_m3h)
        menu = solver.menu()
        powers_kw = np.where(solver.sets(menu, self.may_run), menu.powers_kw(flow_m3h)[:, 0], np.inf)
        if np.isfinite(least_kw := powers_kw.min()):
            return held if held >= 0 and powers_kw[held] <= least_kw * (1 + _TIE) else int(powers_kw.argmin())
        menu = solver.menu(NO_ZONE)
        return _OUTSIDE if (solver.sets(menu, self.may_run) & menu.serving(flow_m3h)).any() else _UNREACHABLE

    def _solver(self, flow_m3h: float) -> Solver:
        return Solver(self._station, self._head_m(flow_m3h)) if self._resistance else self._level

    def _head_m(self, flow_m3h: float) -> float:
        return self._static_m + self._resistance * flow_m3h**2


def _round_step(least: float) -> float:
    decade = 10.0 ** math.floor(math.log10(least))
    return next(decade * digit for digit in (1, 2, 2.5, 5, 10) if decade * digit >= least)


def _boundary(holds: Callable[[float], bool], low: float, high: float, within: float = _NUDGE) -> float:
    """The first flow, from `low` up to `high`, at which something no longer holds."""
    while high - low > within * high:
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return high
