"""Which pumps a station without converters would run, and what they would draw."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from pumphouse._arrays import Flags, Floats, Ints, ratio
from pumphouse.analysis._state import StationState
from pumphouse.hydraulics._pump import PumpModel
from pumphouse.hydraulics._sets import FullSpeedSet, full_speed_set

# The pumps that really ran did reach the head, so their curve may fall short of it by this much before it is doubted.
# Without this, gauge noise at full speed would call up one more pump for the baseline, and invent a saving.
_BENEFIT_OF_DOUBT = 0.1
_FULL_SPEED = 1.01


@dataclass(frozen=True, eq=False)
class Duty:
    flow_m3h: Floats
    head_m: Floats

    def __getitem__(self, rows: Ints) -> "Duty":
        return Duty(self.flow_m3h[rows], self.head_m[rows])


# The flow that a set would pass at a duty, with its valves open or not.
Passing = Callable[[FullSpeedSet, Duty], Floats]


@dataclass(frozen=True)
class Control:
    """A way to match full-speed pumps to the demand."""

    passing: Passing
    cycles: bool = False  # the pumps rest for the time that they are not needed


class Choice(NamedTuple):
    power_kw: Floats  # infinite where no set reaches the head
    passed_m3h: Floats
    which: Ints  # an index into `Staging.sets`


class Staging:
    """The sets of pumps that may serve one duty in each of some rows."""

    def __init__(self, state: StationState, rows: Ints, duty: Duty) -> None:
        self._duty = duty
        self._observed = list(_observed_sets(state, rows))
        free = state.station.baseline.staging == "least_power" and len(rows)
        self._others = _all_sets(tuple(pump.pump.model for pump in state.pumps.values())) if free else ()
        self._overspeed = state.any([pump.runs.speed > _FULL_SPEED for pump in state.pumps.values()])[rows]
        self.sets = [*(pumps for pumps, _ in self._observed), *self._others]
        self.observed = len(self._observed)  # how many of them, from the first, really ran

    @cached_property
    def _observed_reach(self) -> Flags:
        reach = np.zeros(len(self._overspeed), bool)
        for pumps, ran in self._observed:
            reach[ran] = _reaches(pumps, self._duty.flow_m3h[ran], self._duty.head_m[ran] * (1 - _BENEFIT_OF_DOUBT))
        return reach

    def choose(self, control: Control, duty: Duty | None = None) -> Choice:
        """The cheapest set. Another `duty` is the measured one, nudged to see how much its errors matter."""
        offers = self._measured_offers if duty is None else self._offers(duty)
        duty = duty or self._duty
        size = len(duty.flow_m3h)
        best = Choice(np.full(size, np.inf), np.zeros(size), np.zeros(size, np.int64))
        in_zone = np.zeros(size, bool)
        lead = self._lead(control, duty) if control.cycles else None
        for index, (pumps, rows) in enumerate(zip(self.sets, offers, strict=True)):
            if not len(rows):
                continue
            passed_m3h, power_kw = _running(pumps, control, duty[rows])
            if lead:
                power_kw = _cycled(power_kw, passed_m3h, duty.flow_m3h[rows], lead[0][rows], lead[1][rows])
            zoned = passed_m3h <= pumps.right_edge_m3h
            better = np.flatnonzero(np.where(zoned == in_zone[rows], power_kw < best.power_kw[rows], zoned))
            won = rows[better]
            best.power_kw[won], best.passed_m3h[won], best.which[won] = power_kw[better], passed_m3h[better], index
            in_zone[won] = zoned[better]
        return best

    def held(self, control: Control, choice: Choice, duties: list[Duty]) -> list[Floats]:
        """The power at nudged duties with the same pumps running: quicker than choosing afresh."""
        results = [choice.power_kw.copy() for _ in duties]
        for index in np.flatnonzero(np.bincount(choice.which)):
            pumps, rows = self.sets[index], np.flatnonzero((choice.which == index) & (choice.passed_m3h > 0))
            before_kw = pumps.supply_kw(choice.passed_m3h[rows])
            for result, duty in zip(results, duties, strict=True):
                passed_m3h, power_kw = _running(pumps, control, duty[rows])
                result[rows] *= power_kw / before_kw
                if control.cycles:
                    longer = ratio(duty.flow_m3h[rows], self._duty.flow_m3h[rows], 1.0)
                    result[rows] *= longer * ratio(choice.passed_m3h[rows], passed_m3h, 1.0)
        return results

    @cached_property
    def _measured_offers(self) -> list[Ints]:
        return self._offers(self._duty)

    def _offers(self, duty: Duty) -> list[Ints]:
        """The rows that each set can serve."""
        # Where the curves deny what the pumps really did, they cannot be trusted with what others would have done.
        trusted = self._observed_reach | self._overspeed
        return [
            *(ran[self._observed_reach[ran]] for _, ran in self._observed),
            *(np.flatnonzero(trusted & _reaches(pumps, duty.flow_m3h, duty.head_m)) for pumps in self._others),
        ]

    def _lead(self, control: Control, duty: Duty) -> tuple[Floats, Floats]:
        """The flow and power of the largest set that is too small for the duty: it would never rest."""
        flow_m3h, power_kw = np.zeros(len(duty.flow_m3h)), np.zeros(len(duty.flow_m3h))
        for pumps in self._others[:-1]:  # the last is all the pumps
            passed_m3h = control.passing(pumps, duty)
            rows = (flow_m3h < passed_m3h) & (passed_m3h < duty.flow_m3h) & (passed_m3h <= pumps.right_edge_m3h)
            flow_m3h[rows], power_kw[rows] = passed_m3h[rows], pumps.supply_kw(passed_m3h[rows])
        return flow_m3h, power_kw


def _running(pumps: FullSpeedSet, control: Control, duty: Duty) -> tuple[Floats, Floats]:
    """A set's flow and power while it runs."""
    passed_m3h = np.maximum(control.passing(pumps, duty), duty.flow_m3h)
    return passed_m3h, pumps.supply_kw(passed_m3h)


def _reaches(pumps: FullSpeedSet, flow_m3h: Floats, head_m: Floats) -> Flags:
    return (head_m <= pumps.head_m(flow_m3h)) & (flow_m3h <= pumps.flows_m3h[-1])


def _cycled(power_kw: Floats, passed_m3h: Floats, flow_m3h: Floats, lead_m3h: Floats, lead_kw: Floats) -> Floats:
    """The mean power of a set that takes turns with rest, or with the lead set if that is cheaper."""
    alone_kw = power_kw * flow_m3h / np.maximum(passed_m3h, 1e-9)
    share = (flow_m3h - lead_m3h) / np.maximum(passed_m3h - lead_m3h, 1e-9)
    return np.minimum(alone_kw, lead_kw + share * (power_kw - lead_kw))


def _observed_sets(state: StationState, rows: Ints) -> Iterator[tuple[FullSpeedSet, Ints]]:
    """Each set of pumps that really ran, and the rows in which it did."""
    pumps = list(state.pumps.values())
    codes = sum((pump.runs.running[rows] * (1 << bit) for bit, pump in enumerate(pumps)), np.zeros(len(rows), int))
    for code in np.flatnonzero(np.bincount(codes)):
        models = [pump.pump.model for bit, pump in enumerate(pumps) if code >> bit & 1]
        yield full_speed_set(tuple(sorted(models, key=id))), np.flatnonzero(codes == code)


@lru_cache(maxsize=1024)
def _all_sets(models: tuple[PumpModel, ...]) -> tuple[FullSpeedSet, ...]:
    """Every set that differs in how many pumps of each type it holds. Of one type, the most efficient go first."""
    types: dict[object, list[PumpModel]] = {}
    for model in sorted(models, key=lambda model: -model.curve.best_efficiency):
        types.setdefault((model.catalogue or model).curve, []).append(model)
    choices = ([like[:count] for count in range(len(like) + 1)] for like in types.values())
    sets = ([model for part in parts for model in part] for parts in product(*choices))
    return tuple(full_speed_set(tuple(sorted(pumps, key=id))) for pumps in sets if pumps)
