"""What the two loop studies share: the motor, the sensor and the working point, and from them the loop's gain."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import model_validator

from pumphouse.plant._fields import Duration, FaultError, Head, Period, Positive, Rotation, Section, Share
from pumphouse.studies._quantities import Inertia, Ratio, SensorGain, within
from pumphouse.studies._study import PumpStudy, Result
from pumphouse.studies._system import System, SystemCurve
from pumphouse.studies._tuning import WorkingPoint

SIGNAL_V = 10.0  # the whole range of the sensor's signal, and of the converter's speed reference
CONVERTER_LAG_S = 0.001
_RAD_S_PER_RPM = math.tau / 60


class Dynamics(Section):
    inertia: Inertia  # of motor and pump together
    breakdown_torque: Annotated[Ratio, within(1.2, 5, "it is a motor's greatest torque over its rated one")] = 2.5
    synchronous_speed: Rotation | None = None  # this and the slip follow from the pump's rated_speed, if it has one
    slip: Annotated[Share, within(0.001, 0.1, "the model is of an induction motor at rated load", "%")] | None = None


class Sensor(Section):
    range: Annotated[Head, Positive] | None = None
    gain: SensorGain | None = None

    @model_validator(mode="after")
    def _stated_once(self) -> Self:
        if (self.range is None) == (self.gain is None):
            raise ValueError("give the sensor either a range, such as 10 bar, or a gain, such as 0.1 V/m")
        return self

    @property
    def range_m(self) -> float:
        return self.range or SIGNAL_V / (self.gain or math.nan)


@dataclass(frozen=True)
class Motor:
    """From synchronous to real speed: β/(T_e·p + 1) in series with 1/(J·p + k_M), under unit feedback."""

    stiffness: float  # β, in N·m·s
    lag_s: float  # T_e
    inertia_kg_m2: float
    load_slope: float  # k_M, in N·m·s
    synchronous_rad_s: float
    rated_rad_s: float

    @property
    def gain(self) -> float:
        return self.stiffness / (self.stiffness + self.load_slope)

    @property
    def mean_lag_s(self) -> float:
        return (self.inertia_kg_m2 + self.lag_s * self.load_slope) / (self.stiffness + self.load_slope)


class LoopStudy(PumpStudy):
    method: Literal["handbook", "curves"] = "curves"
    system: System  # its design point is the working point
    dynamics: Dynamics
    sensor: Sensor
    settling_time: Annotated[Period, within(0.01, 1e6, "no pump's loop is faster or slower", "s")]
    delay: Annotated[Duration, within(0, 1e5, "it is the time that a change takes to reach the sensor", "s")] = 0.0

    @property
    def curve(self) -> SystemCurve:
        return self.system.curve(*self.rated_point)

    def working_point(self, method: str) -> tuple[WorkingPoint, float]:
        """The working point by a method, and the pump's relative speed there."""
        system, rated_m, pump = self.curve, self.rated_point[1], self.on_line
        flow_m3h, head_m = system.design_m3h, system.design_m
        slope = 2 * system.resistance * flow_m3h
        speed = math.sqrt(head_m / rated_m) if method == "handbook" else float(pump.speed(flow_m3h, head_m))
        if self.method == method and not 0.1 <= speed <= 1.001:
            message = (
                f"{flow_m3h:.4g} m3/h at {head_m:.4g} m needs {speed * 100:.0f} % of rated speed, and a loop works"
                " from 10 to 100 %; check the flow and the head"
            )
            raise FaultError(message, "system")
        if method == "handbook":
            return WorkingPoint.by_handbook(rated_m, head_m, slope), speed
        before_m, after_m = pump.head_m([0.99 * flow_m3h, 1.01 * flow_m3h], speed)
        pump_slope = max(float(before_m - after_m) / (0.02 * flow_m3h), 0.0)
        return WorkingPoint.on_curves(flow_m3h, head_m, speed, pump_slope, slope), speed

    def warn_if_handbook_differs(self, assumed_gain: float, real_gain: float) -> None:
        if not assumed_gain / 1.5 < real_gain < assumed_gain * 1.5:
            message = (
                "the handbook takes the pump's curve as flat; on its real curve this tuning takes about"
                f" {assumed_gain / max(real_gain, 1e-3 * assumed_gain):.1f} times as long to settle. Use method: curves"
            )
            self.warn("handbook_differs", message)

    def motor(self, speed: float) -> Motor:
        synchronous_rpm, slip = self._speeds()
        synchronous, overload = synchronous_rpm * _RAD_S_PER_RPM, self.dynamics.breakdown_torque
        rated = synchronous * (1 - slip)
        torque_nm = 1000 * self.pump.motor.power_kw / rated
        critical_slip = slip * (overload + math.sqrt(overload**2 - 1))
        return Motor(
            stiffness=2 * overload * torque_nm / (synchronous * critical_slip),
            lag_s=1 / (math.tau * self.pump.rated_frequency_hz * critical_slip),
            inertia_kg_m2=self.dynamics.inertia,
            load_slope=2 * torque_nm * speed / rated,
            synchronous_rad_s=synchronous,
            rated_rad_s=rated,
        )

    def gains(self, motor: Motor, head_per_speed_m: float) -> Result:
        """Those of the converter, the motor, the pump and the sensor, and their product."""
        parts = {
            "converter_rad_s_per_v": motor.synchronous_rad_s / SIGNAL_V,
            "motor": motor.gain,
            "pump_m_per_rad_s": head_per_speed_m / motor.rated_rad_s,
            "sensor_v_per_m": SIGNAL_V / self.sensor.range_m,
        }
        return {**parts, "loop": math.prod(parts.values())}

    def _speeds(self) -> tuple[float, float]:
        given, rated_rpm, one_pair_rpm = self.dynamics, self.pump.rated_speed_rpm, 60 * self.pump.rated_frequency_hz
        synchronous_rpm = given.synchronous_speed
        if synchronous_rpm is None and rated_rpm:
            synchronous_rpm = one_pair_rpm / max(int(one_pair_rpm / rated_rpm + 0.01), 1)
        slip = given.slip or (1 - rated_rpm / synchronous_rpm if rated_rpm and synchronous_rpm else None)
        if synchronous_rpm is None or slip is None or not 0.001 <= slip <= 0.1:
            message = "the pump's rated_speed does not give the motor's speed and slip; add synchronous_speed and slip"
            raise FaultError(message, "dynamics")
        return synchronous_rpm, slip
