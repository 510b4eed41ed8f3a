"""The feedback loops of the simulated controllers, tuned as `pumphouse study` tunes them with `method: curves`."""

from dataclasses import dataclass
from math import exp, sqrt

from pumphouse.studies._tuning import WorkingPoint, integral_time_s, level_gain
from pumphouse_services.simulator._pumps import Catalogue

_UPSET = 0.01  # an error worth more than this share of the output's range is followed in fine steps


@dataclass(slots=True)
class IntegralLoop:
    """An integral controller 1/(T·p) with T = gain·settle/3, which settles within 5 % in `settle_s`, with no overshoot.

    Its step is that of the closed loop's exact solution, so it is stable at any step length.
    """

    plant_gain: float  # the most that the measured value changes for a unit of output
    settle_s: float
    least: float
    most: float
    output: float

    @property
    def integral_s(self) -> float:
        return integral_time_s(self.plant_gain, self.settle_s)

    def update(self, error: float, step_s: float) -> float:
        change = error / self.plant_gain * (1 - exp(-self.plant_gain * step_s / self.integral_s))
        self.output = min(max(self.output + change, self.least), self.most)
        return self.output

    def upset(self, error: float) -> bool:
        """Whether the error is large, and the output has room to answer it."""
        has_room = self.output < self.most if error > 0 else self.output > self.least
        return has_room and abs(error) > _UPSET * self.plant_gain


@dataclass(slots=True)
class PiLoop:
    """A proportional and integral controller, whose integral stays within the output's limits."""

    gain: float
    integral_s: float
    least: float
    most: float
    integral: float

    def update(self, error: float, step_s: float) -> float:
        self.integral = min(max(self.integral + self.gain * error * step_s / self.integral_s, self.least), self.most)
        return min(max(self.integral + self.gain * error, self.least), self.most)


def working_point(pump: Catalogue, *, flow_m3h: float, head_m: float, static_m: float) -> WorkingPoint:
    """One pump that gives a flow at a head, of which a part is static."""
    speed = sqrt((head_m + pump.steepness * flow_m3h**2) / pump.shutoff_m)
    slopes = 2 * pump.steepness * flow_m3h, 2 * (head_m - static_m) / flow_m3h
    return WorkingPoint.on_curves(flow_m3h, head_m, speed, *slopes)


def level_loop(
    point: WorkingPoint, area_m2: float, settle_s: float, least: float, most: float, output: float
) -> PiLoop:
    """Its setpoint never moves, so it has no setpoint filter."""
    lag_s = point.tank_lag_s(area_m2)
    return PiLoop(level_gain(point.head_per_speed_m, lag_s, settle_s), lag_s, least, most, output)
