"""What a station can do for its reservoir: the system curve, and each set of pumps' flows and powers along it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import RegularGridInterpolator

from pumphouse._arrays import Floats, Ints, floats
from pumphouse.advice._machine import Machine
from pumphouse.advice._past import fit_friction, gauge, moments, scatter
from pumphouse.advice._refused import RefusedError
from pumphouse.advice._solver import Solver
from pumphouse.analysis._learning import Parts
from pumphouse.analysis._state import StationState
from pumphouse.plant._stations import Station

_LEAST_MOMENTS = 24  # two hours of running
_LEAST_SPAN = 0.2  # of the highest flow: within less, friction cannot be told from lift
_BEYOND_SEEN = 0.1  # with friction unknown, flows stay this near to those that were seen
_MOST_SCATTER = 0.05  # of the head
_MARGIN = -0.01  # the zones are drawn in by this much, as the level moves within a step
_HEADS = 32
_PLACES = np.linspace(0.0, 1.0, 7)  # across a set's span of flow
_MOST_SETS = 8


@dataclass(frozen=True)
class SystemCurve:
    """The station's head is lift, plus the level as its gauge shows it, plus resistance·Q²."""

    lift_m: float
    resistance: float
    flows_m3h: tuple[float, float] = (0.0, np.inf)  # for which it holds

    def head_m(self, flow_m3h: ArrayLike, level_m: ArrayLike) -> Floats:
        return self.lift_m + floats(level_m) + self.resistance * floats(flow_m3h) ** 2


@dataclass(frozen=True)
class Mode:
    """A set of pumps, or none. It can work at any mix of its nodes."""

    pumps: tuple[str, ...]
    level_m: Floats
    flow_m3h: Floats
    power_kw: Floats


def learn_system(station: Station, parts: Parts) -> SystemCurve:
    """From steady running. Where the flow hardly varied, friction comes from the baseline if that states it."""

    def read(state: StationState) -> list[Floats]:
        return [np.where(state.steady, state.flow_m3h, np.nan), state.head_m, gauge(state, station, "level")]

    table = moments(station, parts, read, 3)
    flow_m3h, head_m, level_m = table[:, ~np.isnan(table.sum(axis=0)) & (table[0] > 0)]
    if len(flow_m3h) < _LEAST_MOMENTS:
        raise RefusedError("no_system_curve", hours=len(flow_m3h) / 12)
    low_m3h, high_m3h = np.quantile(flow_m3h, [0.02, 0.98]).tolist()
    if high_m3h - low_m3h >= _LEAST_SPAN * high_m3h:
        curve = SystemCurve(*fit_friction(flow_m3h, head_m - level_m))
    elif (resistance := _stated_resistance(station, flow_m3h, head_m)) is not None:
        curve = SystemCurve(float(np.median(head_m - level_m - resistance * flow_m3h**2)), resistance)
    else:
        seen = low_m3h * (1 - _BEYOND_SEEN), high_m3h * (1 + _BEYOND_SEEN)
        curve = SystemCurve(float(np.median(head_m - level_m)), 0.0, seen)
    if (scatter_m := scatter(head_m - curve.head_m(flow_m3h, level_m))) > _MOST_SCATTER * np.median(head_m):
        raise RefusedError("no_system_curve", hours=len(flow_m3h) / 12, scatter_m=scatter_m)
    return curve


def _stated_resistance(station: Station, flow_m3h: Floats, head_m: Floats) -> float | None:
    baseline = station.baseline
    if baseline.static_head_m is not None:
        return max(float(np.median((head_m - baseline.static_head_m) / flow_m3h**2)), 0.0)
    return baseline.friction.resistance if baseline.friction else baseline.learned.resistance


def modes(
    station: Station, system: SystemCurve, levels_m: Floats, may_run: Sequence[str], running: Sequence[str]
) -> list[Mode]:
    """Rest, and then each set that can work inside its zones at some of these rising levels."""
    machines = [Machine.of(station.pumps[name]) for name in may_run]
    most_m3h = sum(one.model.zone_m3h[1] * one.most_speed for one in machines)
    shutoff_m = max(one.model.curve.shutoff_head_m * one.most_speed**2 for one in machines)
    low_m = max(float(system.head_m(0, levels_m[0])), 0.1)
    heads_m = np.linspace(low_m, max(min(float(system.head_m(most_m3h, levels_m[-1])), shutoff_m), low_m) + 0.1, _HEADS)
    menus = [Solver(station, head_m).menu(_MARGIN) for head_m in heads_m.tolist()]
    solver = Solver(station, low_m, running)
    sets = np.flatnonzero(np.any([solver.sets(menu, may_run) for menu in menus], axis=0))[1:]
    if len(sets) > _MOST_SETS:
        sets = _thriftiest(station, system, float(levels_m.mean()), may_run, most_m3h)

    found = [Mode((), levels_m, np.zeros(len(levels_m)), np.zeros(len(levels_m)))]
    for chosen in sets.tolist():
        rows = [row for row, menu in enumerate(menus) if menu.possible[chosen]]
        if len(rows) < 2:
            continue
        low_m3h, high_m3h = floats([(menus[row].low_m3h[chosen], menus[row].high_m3h[chosen]) for row in rows]).T
        flows_m3h = low_m3h[:, None] + (high_m3h - low_m3h)[:, None] * _PLACES
        powers_kw = floats([menus[row].powers_kw(flows)[chosen] for row, flows in zip(rows, flows_m3h, strict=True)])
        nodes = _nodes(system, levels_m, heads_m[rows], flows_m3h, powers_kw)
        if nodes.size:
            found.append(Mode(tuple(solver.names(menus[0], chosen, may_run)), *nodes))
    return found


def _thriftiest(station: Station, system: SystemCurve, level_m: float, may_run: Sequence[str], most_m3h: float) -> Ints:
    """The sets that draw least at some flow: the others would only slow the search."""
    best = set()
    for flow_m3h in np.geomspace(most_m3h / 50, most_m3h, 64).tolist():
        solver = Solver(station, max(float(system.head_m(flow_m3h, level_m)), 0.1))
        menu = solver.menu(_MARGIN)
        if (sets := solver.sets(menu, may_run) & menu.serving(flow_m3h)).any():
            best.add(int(np.argmin(np.where(sets, menu.powers_kw(flow_m3h)[:, 0], np.inf))))
    return np.array(sorted(best), np.int64)


def _nodes(system: SystemCurve, levels_m: Floats, heads_m: Floats, flows_m3h: Floats, powers_kw: Floats) -> Floats:
    """Rows of level, flow and power where a set's table over head and flow meets the system curve."""
    power_at = RegularGridInterpolator((heads_m, _PLACES), powers_kw)
    edges_m3h = flows_m3h[:, 0], flows_m3h[:, -1]
    # The level at which each edge of the set's span lies on the system curve, head by head.
    met_m = [np.maximum.accumulate(heads_m - system.head_m(edge, 0)) for edge in edges_m3h]
    nodes = [np.empty((3, 0))]
    for level_m in levels_m.tolist():
        low, high = (float(np.interp(level_m, met, edge)) for met, edge in zip(met_m, edges_m3h, strict=True))
        low, high = max(low, system.flows_m3h[0]), min(high, system.flows_m3h[1])
        if system.resistance:  # above its highest head the set cannot keep inside its zones
            high = min(high, float(np.sqrt(max(heads_m[-1] - system.lift_m - level_m, 0.0) / system.resistance)))
        if level_m > met_m[0][-1] or high < low:
            continue
        flow_m3h = low + (high - low) * _PLACES
        head_m = np.clip(system.head_m(flow_m3h, level_m), heads_m[0], heads_m[-1])
        least, most = (np.interp(head_m, heads_m, edge) for edge in edges_m3h)
        place = np.clip((flow_m3h - least) / np.maximum(most - least, 1e-9), 0.0, 1.0)
        nodes.append(np.array([np.full(len(place), level_m), flow_m3h, power_at((head_m, place))]))
    return np.hstack(nodes)
