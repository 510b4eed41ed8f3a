"""Like pumps that serve a duty, under each way of controlling their flow. The pump's physics is the live service's."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Annotated, Literal

import numpy as np

from pumphouse._arrays import Flags, Floats, floats, ratio
from pumphouse.hydraulics._pump import PumpModel
from pumphouse.plant._stations import MOST_PUMPS
from pumphouse.studies._quantities import Count, within
from pumphouse.studies._study import PumpStudy
from pumphouse.studies._system import SystemCurve

MOST_TRIM = 0.2  # of an impeller's diameter; beyond it a trim no longer scales like speed
_ROUNDING = 1 + 1e-4  # a duty on the curve itself is within reach


@dataclass(frozen=True)
class Running:
    """How the pumps run at each step of a duty. Power is from the supply, and infinite where they fall short."""

    power_kw: Floats
    pumps: Floats
    speed: Floats  # of those that are slowed or trimmed
    rated_m3h: Floats  # the most that one pump gives, brought to rated speed
    shaft_kw: Floats  # the most on one shaft


@dataclass(frozen=True)
class PumpSet:
    on_line: PumpModel
    on_converter: PumpModel
    count: int = 1
    in_series: bool = False  # a stopped pump is then taken to be bypassed
    least_speed: float = 0.0
    staged: bool = True  # otherwise all run at every flow

    def ways(self, flow_m3h: Floats, system: SystemCurve) -> dict[str, Running]:
        """Each way with its best number of pumps. A bypass keeps the staging of throttling."""
        head_m = system.head_m(flow_m3h)
        diameter = self.trimmed_diameter(flow_m3h, system)
        throttling = self._best(flow_m3h, lambda count: self._throttled(count, flow_m3h, head_m, 1.0))
        return {
            "throttling": throttling,
            "bypass": _at_rest(flow_m3h, self._bypassed(np.maximum(throttling.pumps, 1), flow_m3h, head_m)),
            "on_off": self._best(flow_m3h, lambda count: self._cycled(count, flow_m3h, system)),
            "trimmed_impeller": self._best(flow_m3h, lambda count: self._throttled(count, flow_m3h, head_m, diameter)),
            "one_converter": self._best(flow_m3h, lambda count: self._one_slowed(count, flow_m3h, head_m)),
            "all_converters": self._best(flow_m3h, lambda count: self._all_slowed(count, flow_m3h, head_m)),
        }

    def capacity_m3h(self, system: SystemCurve, count: int | None = None) -> float:
        """Where pumps at rated speed meet the system curve."""
        wide, high = self.layout(count or self.count)
        curve = self.on_line.curve
        flows_m3h = wide * curve.flows_m3h
        spare_m = np.maximum.accumulate((high * curve.heads_m - system.head_m(flows_m3h))[::-1])
        return float(np.interp(0.0, spare_m, flows_m3h[::-1], right=0.0))

    def reaches(self, flow_m3h: Floats, system: SystemCurve) -> Flags:
        return flow_m3h <= self.capacity_m3h(system) * (1 + 1e-5)

    def trimmed_diameter(self, flow_m3h: Floats, system: SystemCurve) -> float:
        """The smallest impeller, as a share of the full one, with which all pumps still give the highest flow."""
        wide, high = self.layout(self.count)
        most_m3h = flow_m3h.max()
        return float(np.clip(self.on_line.speed(most_m3h / wide, system.head_m(most_m3h) / high), 1 - MOST_TRIM, 1))

    def layout(self, count: float | Floats) -> tuple[float | Floats, float | Floats]:
        """Among how many pumps the flow is shared, and among how many the head."""
        return (1, count) if self.in_series else (count, 1)

    def _best(self, flow_m3h: Floats, way: Callable[[int], Running]) -> Running:
        """As the live baseline stages: the least power with no pump past its right edge, or else the least power."""
        options = [way(count) for count in range(1 if self.staged else self.count, self.count + 1)]
        table = {part.name: np.array([getattr(option, part.name) for option in options]) for part in fields(Running)}
        zoned_kw = np.where(table["rated_m3h"] <= self.on_line.zone_m3h[1] * _ROUNDING, table["power_kw"], np.inf)
        choice = np.where(np.isinf(zoned_kw.min(axis=0)), table["power_kw"].argmin(axis=0), zoned_kw.argmin(axis=0))
        steps = np.arange(len(flow_m3h))
        return _at_rest(flow_m3h, Running(**{name: values[choice, steps] for name, values in table.items()}))

    def _throttled(self, count: int, flow_m3h: Floats, head_m: Floats, diameter: float) -> Running:
        wide, high = self.layout(count)
        return _alike(self.on_line, count, flow_m3h / wide, head_m / high, diameter)

    def _bypassed(self, count: Floats, flow_m3h: Floats, head_m: Floats) -> Running:
        wide, high = self.layout(count)
        each_m3h = np.maximum(self.on_line.flow_m3h(head_m / high, 1.0), flow_m3h / wide)
        return _alike(self.on_line, count, each_m3h, head_m / high, 1.0)

    def _cycled(self, count: int, flow_m3h: Floats, system: SystemCurve) -> Running:
        """On the system curve, for the share of time that moves the same volume; a lead set may run on meanwhile."""
        most_m3h = self.capacity_m3h(system, count)
        on = _alike(self.on_line, count, np.full(len(flow_m3h), most_m3h) / self.layout(count)[0], floats(0.0), 1.0)
        power_kw = on.power_kw * ratio(flow_m3h, most_m3h, np.inf)
        for lead in range(1, count):
            lead_m3h = self.capacity_m3h(system, lead)
            if 0 < (each_m3h := lead_m3h / self.layout(lead)[0]) <= self.on_line.zone_m3h[1]:
                ends_kw = [lead * float(self.on_line.on_line_kw(each_m3h)), on.power_kw[0]]
                power_kw = np.minimum(power_kw, np.interp(flow_m3h, [lead_m3h, most_m3h], ends_kw, left=np.inf))
        power_kw = np.where(flow_m3h <= most_m3h * _ROUNDING, power_kw, np.inf)
        return Running(power_kw, on.pumps, on.speed, on.rated_m3h, on.shaft_kw)

    def _all_slowed(self, count: int, flow_m3h: Floats, head_m: Floats) -> Running:
        wide, high = self.layout(count)
        return self._slowed(count, flow_m3h / wide, head_m / high)

    def _slowed(self, count: int, flow_m3h: Floats, head_m: Floats, least: float | Floats = 0.0) -> Running:
        """Below the least speed, a valve burns the rest."""
        needed = np.nan_to_num(self.on_converter.speed(flow_m3h, np.maximum(head_m, 1e-9)))
        speed = np.minimum(np.maximum(needed, np.maximum(least, self.least_speed)), 1.0)
        return _alike(self.on_converter, count, flow_m3h, head_m, speed)

    def _one_slowed(self, count: int, flow_m3h: Floats, head_m: Floats) -> Running:
        """The pumps on line are throttled just enough to keep themselves and the slowed one inside their zones."""
        if count == 1:
            return self._slowed(1, flow_m3h, head_m)
        pump, others = self.on_line, count - 1
        if self.in_series:
            rest_m = head_m - others * pump.head_m(flow_m3h, 1.0)
            slowed = self._slowed(1, flow_m3h, rest_m, least=flow_m3h / pump.zone_m3h[1])
            fixed = _alike(pump, others, flow_m3h, floats(0.0), 1.0)
        else:
            open_m3h = pump.flow_m3h(head_m, 1.0)
            rest_m3h = flow_m3h - others * np.minimum(open_m3h, pump.zone_m3h[1])
            own_m3h = np.maximum(rest_m3h, np.minimum(pump.zone_edges_m3h(head_m)[0], flow_m3h / count))
            own_m3h = np.minimum(own_m3h, open_m3h)
            slowed = self._slowed(1, own_m3h, head_m)
            fixed = _alike(pump, others, (flow_m3h - own_m3h) / others, head_m, 1.0)
        return Running(
            slowed.power_kw + fixed.power_kw,
            slowed.pumps + fixed.pumps,
            slowed.speed,
            np.maximum(slowed.rated_m3h, fixed.rated_m3h),
            np.maximum(slowed.shaft_kw, fixed.shaft_kw),
        )


def _alike(pump: PumpModel, count: float | Floats, flow_m3h: Floats, head_m: Floats, speed: float | Floats) -> Running:
    """Pumps that each give a flow, and at least a head."""
    reaches = flow_m3h <= pump.flow_m3h(head_m / _ROUNDING, speed) * _ROUNDING
    power_kw = np.where(reaches, count * pump.supply_kw(flow_m3h, speed), np.inf)
    ones = np.ones(len(flow_m3h))
    return Running(power_kw, count * ones, speed * ones, ratio(flow_m3h, speed, 0.0), pump.shaft_kw(flow_m3h, speed))


def _at_rest(flow_m3h: Floats, running: Running) -> Running:
    """With no flow to give, every pump stops."""
    return Running(*(np.where(flow_m3h > 0, getattr(running, part.name), 0.0) for part in fields(Running)))


class SetStudy(PumpStudy):
    """A study of one or more like pumps."""

    pumps: Annotated[Count, within(1, MOST_PUMPS, "count the duty pumps of one station, without standbys")] = 1
    arrangement: Literal["parallel", "series"] = "parallel"

    @property
    def pump_set(self) -> PumpSet:
        return PumpSet(self.on_line, self.on_converter, self.pumps, self.arrangement == "series", self.least_speed)

    @property
    def rated_together(self) -> tuple[float, float]:
        """The flow and head of all the pumps together, each at its rated point."""
        (wide, high), (flow_m3h, head_m) = self.pump_set.layout(self.pumps), self.rated_point
        return float(wide * flow_m3h), float(high * head_m)
