"""What the same pumps would take at rated speed, with no converters, to deliver the same water."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from pumphouse._arrays import Flags, Floats
from pumphouse.analysis._state import StationState
from pumphouse.hydraulics._pump import PumpModel
from pumphouse.hydraulics._sets import FullSpeedSet, full_speed_set

# The pumps that really ran did reach the head, so their curve may fall short of it by this much before it is doubted.
# Without this, gauge noise at full speed would call up one more pump for the baseline, and invent a saving.
_BENEFIT_OF_DOUBT = 0.1
_FULL_SPEED = 1.01


@dataclass(frozen=True)
class BaselinePower:
    power_kw: Floats
    unreachable: Flags  # no set of pumps reaches the head at this flow, so nothing is claimed


def baseline_power(state: StationState, actual_kw: Floats) -> BaselinePower:
    """Zero while the station is stopped; equal to the actual power wherever nothing can be claimed."""
    power_kw = np.where(state.stopped, 0.0, np.nan)
    rows = np.flatnonzero(state.running_set_known & ~state.stopped & ~np.isnan(state.flow_m3h + state.head_m))
    power_kw[rows] = _throttled_kw(state, rows)
    unreachable = np.isinf(power_kw) & ~state.unsettled
    return BaselinePower(np.where(unreachable | state.unsettled, actual_kw, power_kw), unreachable)


def _throttled_kw(state: StationState, rows: np.ndarray) -> Floats:
    """The measured flow on the full-speed curve, with one valve burning the excess head. Infinite if out of reach."""
    flow_m3h, head_m = state.flow_m3h[rows], state.head_m[rows]
    any_set, in_zone = np.full(len(rows), np.inf), np.full(len(rows), np.inf)
    for pumps, ran in _observed_sets(state, rows):
        any_set[ran], in_zone[ran] = _offer(pumps, flow_m3h[ran], head_m[ran] * (1 - _BENEFIT_OF_DOUBT))
    if state.station.baseline.staging == "observed":
        return any_set

    # Where the curves deny what the pumps really did, they cannot be trusted with what others would have done.
    overspeed = state.any([pump.runs.speed > _FULL_SPEED for pump in state.pumps.values()])[rows]
    denied = np.isinf(any_set) & ~overspeed
    for pumps in _all_sets([pump.pump.model for pump in state.pumps.values()]):
        power_kw, zoned_kw = _offer(pumps, flow_m3h, head_m)
        any_set, in_zone = np.minimum(any_set, power_kw), np.minimum(in_zone, zoned_kw)
    return np.where(denied, np.inf, np.where(np.isinf(in_zone), any_set, in_zone))


def _offer(pumps: FullSpeedSet, flow_m3h: Floats, head_m: Floats) -> tuple[Floats, Floats]:
    """A set's power where it reaches the head, and where it also keeps left of its right edge; else infinity."""
    reaches = (flow_m3h <= pumps.flow_m3h(head_m)) & (head_m <= pumps.heads_m[0])
    power_kw = np.where(reaches, pumps.supply_kw(flow_m3h), np.inf)
    return power_kw, np.where(flow_m3h <= pumps.right_edge_m3h, power_kw, np.inf)


def _observed_sets(state: StationState, rows: np.ndarray) -> Iterator[tuple[FullSpeedSet, Flags]]:
    """Each set of pumps that really ran, and the rows in which it did."""
    pumps = list(state.pumps.values())
    codes = sum((pump.runs.running[rows] * (1 << bit) for bit, pump in enumerate(pumps)), np.zeros(len(rows), int))
    for code in np.flatnonzero(np.bincount(codes)):
        models = [pump.pump.model for bit, pump in enumerate(pumps) if code >> bit & 1]
        yield full_speed_set(tuple(sorted(models, key=id))), codes == code


def _all_sets(models: list[PumpModel]) -> Iterator[FullSpeedSet]:
    """Every set that differs in how many of each kind of pump it holds."""
    kinds = Counter(sorted(models, key=id))
    for counts in product(*(range(count + 1) for count in kinds.values())):
        if any(counts):
            yield full_speed_set(tuple(Counter(dict(zip(kinds, counts, strict=True))).elements()))
