"""The network that a study's pumps feed."""

from dataclasses import dataclass

from numpy.typing import ArrayLike
from pydantic import Field

from pumphouse._arrays import Floats
from pumphouse.hydraulics._water import system_head_m
from pumphouse.plant._fields import FaultError, Section
from pumphouse.studies._quantities import Amount, FlowAmount, HeadAmount


@dataclass(frozen=True)
class SystemCurve:
    """H = static + R·Q², through a design point."""

    static_m: float
    design_m3h: float
    design_m: float

    @property
    def resistance(self) -> float:
        return (self.design_m - self.static_m) / self.design_m3h**2

    def head_m(self, flow_m3h: ArrayLike) -> Floats:
        return system_head_m(flow_m3h, self.static_m, self.resistance)


class DesignPoint(Section):
    """A flow and the head that it needs. Percentages are of the pumps' rated point, which is also the default."""

    flow: FlowAmount = Field(Amount(1.0))
    head: HeadAmount = Field(Amount(1.0))

    def point(self, rated_m3h: float, rated_m: float) -> tuple[float, float]:
        for name, amount in (("flow", self.flow), ("head", self.head)):
            if not amount.value:
                raise FaultError(f"a design {name} of zero defines no system; give one above zero", "system", name)
        return self.flow.of(rated_m3h), self.head.of(rated_m)


class System(DesignPoint):
    static_head: HeadAmount  # a percentage is of the design head

    def curve(self, rated_m3h: float, rated_m: float) -> SystemCurve:
        flow_m3h, head_m = self.point(rated_m3h, rated_m)
        static_m = self.static_head.of(head_m)
        if static_m > head_m * (1 + 1e-5):
            message = (
                f"{static_m:.4g} m is above the design head of {head_m:.4g} m, of which it is a part;"
                " lower it, or give the system's flow and head"
            )
            raise FaultError(message, "system", "static_head")
        return SystemCurve(min(static_m, head_m), flow_m3h, head_m)
