"""The feedback loops of the simulated controllers."""

from dataclasses import dataclass
from math import exp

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

    def update(self, error: float, step_s: float) -> float:
        change = error / self.plant_gain * (1 - exp(-3 * step_s / self.settle_s))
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
