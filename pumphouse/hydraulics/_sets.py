"""Pumps working together, and where they meet a network."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from pumphouse._arrays import Floats, floats
from pumphouse.hydraulics._lookup import look_up
from pumphouse.hydraulics._pump import PumpModel
from pumphouse.hydraulics._water import system_head_m


def parallel_flow_m3h(pumps: Sequence[PumpModel], speeds: Sequence[ArrayLike], head_m: ArrayLike) -> Floats:
    """In parallel, flows add at one head."""
    return floats(sum(pump.flow_m3h(head_m, speed) for pump, speed in zip(pumps, speeds, strict=True)))


def series_head_m(pumps: Sequence[PumpModel], speeds: Sequence[ArrayLike], flow_m3h: ArrayLike) -> Floats:
    """In series, heads add at one flow."""
    return floats(sum(pump.head_m(flow_m3h, speed) for pump, speed in zip(pumps, speeds, strict=True)))


def parallel_head_m(pumps: Sequence[PumpModel], speeds: Sequence[ArrayLike], flow_m3h: ArrayLike) -> Floats:
    """The one head at which parallel pumps, valves open, give a flow between them."""
    return bisect(lambda head: parallel_flow_m3h(pumps, speeds, head) - floats(flow_m3h), 0.0, _top_m(pumps, speeds))


def operating_point(
    pumps: Sequence[PumpModel], speeds: Sequence[ArrayLike], static_m: ArrayLike, resistance: ArrayLike
) -> tuple[Floats, Floats]:
    """The flow and head at which parallel pumps meet the system curve H = static + resistance·Q²."""

    def shortfall_m(head_m: Floats) -> Floats:
        return system_head_m(parallel_flow_m3h(pumps, speeds, head_m), static_m, resistance) - head_m

    head_m = bisect(shortfall_m, 0.0, np.maximum(_top_m(pumps, speeds), floats(static_m)))
    return parallel_flow_m3h(pumps, speeds, head_m), head_m


def bisect(falling: Callable[[Floats], Floats], low: ArrayLike, high: ArrayLike, steps: int = 40) -> Floats:
    """Where a falling function of an array crosses zero, element by element; the nearer bound if it does not."""
    low, high = floats(low), floats(high)
    for _ in range(steps):
        middle = (low + high) / 2
        above = falling(middle) > 0
        low, high = np.where(above, middle, low), np.where(above, high, middle)
    return (low + high) / 2


def _top_m(pumps: Sequence[PumpModel], speeds: Sequence[ArrayLike]) -> Floats:
    tops = [pump.curve.shutoff_head_m * np.square(floats(speed)) for pump, speed in zip(pumps, speeds, strict=True)]
    return floats(np.max(np.broadcast_arrays(*tops), axis=0))


@dataclass(frozen=True, eq=False)
class FullSpeedSet:
    """Parallel pumps at rated speed with no converters, as tables over their total flow."""

    flows_m3h: Floats
    heads_m: Floats
    powers_kw: Floats  # from the supply
    right_edge_m3h: float  # past this total flow, one of the pumps is right of its zone
    pumps: tuple[PumpModel, ...]

    def head_m(self, flow_m3h: ArrayLike) -> Floats:
        return look_up(flow_m3h, self.flows_m3h, self.heads_m)

    def supply_kw(self, flow_m3h: ArrayLike) -> Floats:
        return look_up(flow_m3h, self.flows_m3h, self.powers_kw)

    def flow_m3h(self, head_m: ArrayLike) -> Floats:
        return look_up(head_m, self.heads_m[::-1], self.flows_m3h[::-1])

    def flow_against_m3h(self, static_m: ArrayLike, resistance: float) -> Floats:
        """The flow on system curves that share one resistance."""
        lifts_m = self.heads_m - resistance * self.flows_m3h**2
        return look_up(static_m, lifts_m[::-1], self.flows_m3h[::-1])

    def flow_on_parabola_m3h(self, static_m: float, conductance: ArrayLike) -> Floats:
        """The flow on system curves Q = conductance·√(H − static) that share one static head."""
        above = self.heads_m > static_m
        flows_m3h = np.append(self.flows_m3h[above], self.flow_m3h(static_m))
        lifts_m = np.append(self.heads_m[above] - static_m, 0.0)
        # Angles stay finite where the conductance does not.
        angles = np.arctan2(flows_m3h, np.sqrt(lifts_m) * self.right_edge_m3h)
        return floats(np.interp(np.arctan2(floats(conductance), self.right_edge_m3h), angles, flows_m3h))


@lru_cache(maxsize=8192)
def full_speed_set(pumps: tuple[PumpModel, ...]) -> FullSpeedSet:
    """The joint curve of pumps that share one head."""
    # Each pump's own heads, evenly spaced in flow, keep the table fine where its curve is flat.
    tops = [np.nextafter(pump.curve.shutoff_head_m, np.inf) for pump in pumps]
    heads = np.unique(np.concatenate([tops, *(pump.curve.heads_m[::8] for pump in pumps)]))[::-1].copy()
    shares = [pump.curve.flow_m3h(heads) for pump in pumps]
    powers = sum(pump.on_line_kw(share) for pump, share in zip(pumps, shares, strict=True))
    edge_m = max(float(pump.curve.head_m(pump.zone_m3h[1])) for pump in pumps)
    right_edge_m3h = sum(float(pump.curve.flow_m3h(edge_m)) for pump in pumps)
    return FullSpeedSet(floats(sum(shares)), heads, floats(powers), right_edge_m3h, pumps)
