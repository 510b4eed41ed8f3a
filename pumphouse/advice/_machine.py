"""What one pump can do against a head, within its zone, its speeds and its motor's rating."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pumphouse._arrays import Floats, floats
from pumphouse.hydraulics._pump import STOPPED_BELOW, PumpModel
from pumphouse.plant._stations import Pump

_INSIDE = 1e-5  # every limit is drawn in by this share, so that rounding never puts advice past it
_SAMPLES = np.linspace(0.0, 1.0, 257)


@dataclass(frozen=True)
class Machine:
    """A pump as advice sees it. Like pumps are equal. One on line has a single speed.

    `stretch` widens the working zone: the left edge is times 1 − stretch, and the right edge over it.
    A negative stretch is a margin.
    """

    model: PumpModel
    least_speed: float
    most_speed: float

    @classmethod
    def of(cls, pump: Pump) -> "Machine":
        if pump.converter is None:
            return cls(pump.model, 1.0, 1.0)
        rated_hz = pump.pump_type.rated_frequency_hz
        least = (pump.converter.min_frequency_hz or STOPPED_BELOW * rated_hz) / rated_hz
        return cls(pump.model, least, (pump.converter.max_frequency_hz or rated_hz) / rated_hz)

    @property
    def regulated(self) -> bool:
        return self.model.drive.converter is not None

    def speed(self, flow_m3h: ArrayLike, head_m: float, stretch: float) -> Floats:
        """The lowest speed that gives a flow. Where the least speed or the right edge sets it, the valve takes head."""
        if not self.regulated:
            return np.ones(np.shape(flow_m3h))
        lowest = np.maximum(self.model.speed(flow_m3h, head_m), floats(flow_m3h) / self._edges_m3h(stretch)[1])
        return np.clip(lowest, self.least_speed, self.most_speed)

    def supply_kw(self, flow_m3h: ArrayLike, head_m: float, stretch: float) -> Floats:
        return self.model.supply_kw(flow_m3h, self.speed(flow_m3h, head_m, stretch))

    def load(self, flow_m3h: ArrayLike, speed: ArrayLike) -> Floats:
        """The motor's load over its rating. Below rated speed it is torque, and with it current, that is rated."""
        return self.model.shaft_kw(flow_m3h, speed) / (self.model.drive.motor.rated_kw * np.minimum(floats(speed), 1.0))

    def span_m3h(self, head_m: float, stretch: float) -> tuple[float, float] | None:
        """The least and the most flow that break no limit; None if every flow does."""
        left, right = self._edges_m3h(stretch)
        low = left * max(self.least_speed, float(np.sqrt(head_m / self.model.curve.head_m(left))))
        if low > left * self.most_speed:  # only a curve with a hump can still reach the head further right
            low = left * self.most_speed
        high = min(right * self.most_speed, float(self.model.flow_m3h(head_m, self.most_speed)))
        if high < low:
            return None
        flows = low + (high - low) * _SAMPLES
        speeds = self.speed(flows, head_m, stretch)
        spare_head = self.model.head_m(flows, speeds) / head_m - 1 + _INSIDE
        return _longest_run(flows, np.minimum(1 - _INSIDE - self.load(flows, speeds), spare_head))

    def _edges_m3h(self, stretch: float) -> tuple[float, float]:
        left, right = self.model.zone_m3h
        kept = (1 - stretch) * (1 + _INSIDE)
        return left * kept, min(right / kept, 0.995 * float(self.model.curve.flows_m3h[-1]))


def _longest_run(flows_m3h: Floats, slack: Floats) -> tuple[float, float] | None:
    """The first and last flow of the longest stretch with no negative slack."""
    changes = np.flatnonzero(np.diff(slack >= 0, prepend=False, append=False)).reshape(-1, 2)
    if not len(changes):
        return None
    first, after = changes[np.argmax(changes[:, 1] - changes[:, 0])]

    def edge(good: int, bad: int) -> float:
        if not 0 <= bad < len(slack):
            return float(flows_m3h[good])
        return float(flows_m3h[good] + (flows_m3h[bad] - flows_m3h[good]) * slack[good] / (slack[good] - slack[bad]))

    return edge(first, first - 1), edge(after - 1, after)
