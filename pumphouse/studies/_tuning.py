"""The tuning rules for a pump's pressure and level loops (Abakumov), in plain floats. The simulator uses them too."""

import math
from dataclasses import dataclass
from typing import Self

TIME_CONSTANTS = 3  # in which a first-order loop comes within 5 % of its setpoint


@dataclass(frozen=True)
class WorkingPoint:
    """A pump and its system, linear around one duty. Slopes are in m per m³/h, and both count as positive."""

    head_per_speed_m: float  # at constant flow, for the whole of rated speed
    pump_slope: float
    system_slope: float

    @classmethod
    def by_handbook(cls, rated_head_m: float, head_m: float, system_slope: float) -> Self:
        """The handbook's pump has a flat curve: its head goes with the square of its speed, whatever the flow."""
        return cls(2 * math.sqrt(rated_head_m * head_m), 0.0, system_slope)

    @classmethod
    def on_curves(cls, flow_m3h: float, head_m: float, speed: float, pump_slope: float, system_slope: float) -> Self:
        """By the affinity laws s·∂H/∂s + Q·∂H/∂Q = 2·H, on a curve of any shape."""
        return cls((2 * head_m + pump_slope * flow_m3h) / speed, pump_slope, system_slope)

    @property
    def pressure_gain_m(self) -> float:
        """The change in head for the whole of rated speed, once the flow has followed."""
        if not self.pump_slope:
            return self.head_per_speed_m
        return self.head_per_speed_m * self.system_slope / (self.system_slope + self.pump_slope)

    def tank_lag_s(self, area_m2: float) -> float:
        """The time constant with which a tank's level follows the pump's head."""
        return 3600 * area_m2 * (self.pump_slope + self.system_slope)


def integral_time_s(loop_gain: float, settling_s: float) -> float:
    """T of the controller 1/(T·p) with which a loop settles in a given time, and does not overshoot."""
    return loop_gain * settling_s / TIME_CONSTANTS


def level_gain(loop_gain: float, tank_lag_s: float, settling_s: float) -> float:
    """The gain of a PI controller whose integral time is the tank's lag, and so cancels it."""
    return tank_lag_s / integral_time_s(loop_gain, settling_s)
