"""A pump's head and power against flow at rated speed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from pumphouse._arrays import Floats, floats
from pumphouse.hydraulics._lookup import look_up
from pumphouse.hydraulics._pchip import pchip
from pumphouse.hydraulics._water import DENSITY_KG_M3, water_power_kw

_TABLE_POINTS = 2049  # linear look-up in a table this fine is within a millionth of the curve
_MOST_EFFICIENCY = 0.95  # extrapolated power never implies a better pump than this, or than its own best point


@dataclass(frozen=True, eq=False)
class Curve:
    """Head and shaft power as tables over evenly spaced flows, from no flow to where the head is spent."""

    flows_m3h: Floats
    heads_m: Floats
    powers_kw: Floats
    given_m3h: tuple[float, float]  # outside these flows the curve is extrapolated
    density_kg_m3: float = DENSITY_KG_M3
    estimated: bool = False  # drawn through a nameplate point alone
    npsh_points: tuple[Floats, Floats] | None = None  # flows in m³/h, required suction heads in m

    @classmethod
    def through(
        cls,
        flow_m3h: Sequence[float],
        head_m: Sequence[float],
        power_kw: Sequence[float],
        *,
        npsh_m: Sequence[float] | None = None,
        density_kg_m3: float = DENSITY_KG_M3,
    ) -> Self:
        """The curve through catalogue points, in rising order of flow. A power may be NaN where it is not known.

        One point is a nameplate: shut-off head is 1.25 times its head and shut-off power 0.4 of its power.
        Two give H₀ − S·q² and a linear power, three a quadratic, and more a shape-preserving interpolation.

        >>> curve = Curve.through([1600, 3000], [70, 54], [390, 525])
        >>> round(curve.shutoff_head_m, 2), round(float(curve.power_kw(2300)), 1)
        (76.36, 457.5)
        """
        flow, head, power = floats(flow_m3h), floats(head_m), floats(power_kw)
        npsh = None if npsh_m is None else (flow, floats(npsh_m))
        nameplate = len(flow) == 1
        if nameplate:
            flow, head, power = flow * [0, 1], head * [1.25, 1], power * [0.4, 1]
        head_at, runout_m3h = _head_function(flow, head)
        flows = np.linspace(0.0, runout_m3h, _TABLE_POINTS)
        heads = np.maximum(head_at(flows), 0.0)
        has_power = ~np.isnan(power)
        powers = _power_function(flow[has_power], power[has_power])(flows)
        best = max(_MOST_EFFICIENCY, float(np.nanmax(water_power_kw(flow, head, density_kg_m3) / power)))
        least = np.maximum(water_power_kw(flows, heads, density_kg_m3) / best, 0.2 * np.nanmin(power))
        given = (0.0, runout_m3h) if nameplate else (float(flow[0]), float(flow[-1]))
        return cls(flows, heads, np.maximum(powers, least), given, density_kg_m3, nameplate, npsh)

    def scaled(self, *, head: float = 1.0, power: float = 1.0, flow: float = 1.0) -> Self:
        """The same shape with each axis stretched: a worn, calibrated or trimmed pump."""
        return replace(
            self,
            flows_m3h=self.flows_m3h * flow,
            heads_m=self.heads_m * head,
            powers_kw=self.powers_kw * power,
            given_m3h=(self.given_m3h[0] * flow, self.given_m3h[1] * flow),
        )

    def head_m(self, flow_m3h: ArrayLike) -> Floats:
        return look_up(flow_m3h, self.flows_m3h, self.heads_m)

    def power_kw(self, flow_m3h: ArrayLike) -> Floats:
        return look_up(flow_m3h, self.flows_m3h, self.powers_kw)

    def efficiency(self, flow_m3h: ArrayLike) -> Floats:
        return look_up(flow_m3h, self.flows_m3h, self._efficiencies)

    def flow_m3h(self, head_m: ArrayLike) -> Floats:
        """The flow at a head, on the falling side of the curve; none above its highest head."""
        heads, flows = self._falling_side
        return look_up(head_m, heads, flows, right=0.0)

    def npsh_m(self, flow_m3h: ArrayLike) -> Floats:
        """The suction head that the pump needs; NaN where the catalogue gives none."""
        if self.npsh_points is None:
            return np.full(np.shape(flow_m3h), np.nan)
        return floats(np.interp(floats(flow_m3h), *self.npsh_points))

    @cached_property
    def shutoff_head_m(self) -> float:
        """The highest head, which for a curve with no hump is that at no flow."""
        return float(self.heads_m.max())

    @cached_property
    def best_flow_m3h(self) -> float:
        """The flow of best efficiency, sought among the given points; for a nameplate, its own flow."""
        if self.estimated:
            return float(self.flow_m3h(self.shutoff_head_m / 1.25))
        given = (self.flows_m3h >= self.given_m3h[0]) & (self.flows_m3h <= self.given_m3h[1])
        return float(self.flows_m3h[np.argmax(np.where(given, self._efficiencies, 0.0))])

    @cached_property
    def best_efficiency(self) -> float:
        return float(self.efficiency(self.best_flow_m3h))

    @cached_property
    def _efficiencies(self) -> Floats:
        return water_power_kw(self.flows_m3h, self.heads_m, self.density_kg_m3) / self.powers_kw

    @cached_property
    def _falling_side(self) -> tuple[Floats, Floats]:
        top = int(np.argmax(self.heads_m))
        return np.maximum.accumulate(self.heads_m[top:][::-1]), self.flows_m3h[top:][::-1].copy()


def _between(flow: Floats, values: Floats) -> Callable[[Floats], Floats]:
    """The interpolation through two or more points."""
    if len(flow) <= 3:
        polynomial = np.polynomial.Polynomial.fit(flow, values, len(flow) - 1)
        return lambda at: floats(polynomial(at))
    return pchip(flow, values)


def _end_slopes(function: Callable[[Floats], Floats], flow: Floats) -> tuple[float, float]:
    nudge = (flow[-1] - flow[0]) * 1e-6
    at = function(np.array([flow[0], flow[0] + nudge, flow[-1] - nudge, flow[-1]]))
    return float((at[1] - at[0]) / nudge), float((at[3] - at[2]) / nudge)


def _head_function(flow: Floats, head: Floats) -> tuple[Callable[[Floats], Floats], float]:
    """Head at any flow, and the flow at which it is spent. Past either end it goes on as a parabola a − b·q²."""
    inner = _between(flow**2, head) if len(flow) == 2 else _between(flow, head)

    def inside(at: Floats) -> Floats:
        return inner(at**2 if len(flow) == 2 else at)

    first_slope, last_slope = _end_slopes(inside, flow)
    # An interpolation may end level, and a level curve would never reach zero head.
    last_slope = min(last_slope, 0.5 * (head[-1] - head[-2]) / (flow[-1] - flow[-2]))
    left = first_slope / (2 * flow[0]) if flow[0] else 0.0
    right = last_slope / (2 * flow[-1])

    def head_at(at: Floats) -> Floats:
        near = np.clip(at, flow[0], flow[-1])
        return inside(near) + np.where(at < near, left, right) * (at**2 - near**2)

    return head_at, float(np.sqrt(flow[-1] ** 2 - head[-1] / right))


def _power_function(flow: Floats, power: Floats) -> Callable[[Floats], Floats]:
    """Power at any flow. Past either end it goes on in a straight line."""
    if len(flow) == 1:
        flow, power = flow * [0, 1], power * [0.4, 1]
    inside = _between(flow, power)
    left, right = _end_slopes(inside, flow)

    def power_at(at: Floats) -> Floats:
        near = np.clip(at, flow[0], flow[-1])
        return inside(near) + np.where(at < near, left, right) * (at - near)

    return power_at
