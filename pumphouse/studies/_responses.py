"""How a tuned loop answers, with the lags of its drive and the delay of its main."""

import math
from dataclasses import dataclass
from functools import cached_property

import control
import numpy as np

from pumphouse._arrays import Floats, floats
from pumphouse.studies._loop_inputs import CONVERTER_LAG_S, LoopStudy, Motor
from pumphouse.studies._study import Result
from pumphouse.studies._tuning import TIME_CONSTANTS

_BAND = 0.05
_LEAST_OVERSHOOT = 0.001  # below this, it is rounding
_POINTS, _SHOWN_EVERY = 2401, 10
_PADE_ORDER = 6


@dataclass(frozen=True)
class Loop:
    """An open loop (lead·p + 1)/(T·p), through the converter and the motor, with a delay."""

    time_constant_s: float
    motor: Motor
    delay_s: float
    lead_s: float = 0.0

    @property
    def least_settling_s(self) -> float:
        """An integrator with a delay does not overshoot while its time constant is at least e times the delay.

        A light rotor rings, and the ringing dies with the motor's electrical lag, so that counts as delay too.
        """
        return TIME_CONSTANTS * math.e * (self.delay_s + self.motor.mean_lag_s + self.motor.lag_s + CONVERTER_LAG_S)

    @cached_property
    def margins(self) -> tuple[float, float]:
        """Phase margin in degrees, and gain margin. The delay is exact here."""
        omega = np.geomspace(1e-3 / max(self.time_constant_s, self.delay_s), 1e5, 6000)
        response = self._undelayed(1j * omega)
        log_gain, lag = np.log(np.abs(response)), omega * self.delay_s - np.unwrap(np.angle(response))
        phase_margin = 180 - math.degrees(_where_first(-log_gain, 0.0, lag))
        return phase_margin, math.exp(-_where_first(lag, math.pi, log_gain))

    @property
    def stable(self) -> bool:
        return self.margins[0] > 0 and self.margins[1] > 1

    @cached_property
    def time_s(self) -> Floats:
        """Long enough to settle; for an unstable loop, to show a few swings."""
        span_s = max(2.5 * TIME_CONSTANTS * self.time_constant_s, 1.5 * self.least_settling_s)
        if self.stable:
            slowest = -float(self._sensitivity.poles().real.max())
            span_s = max(span_s, min(5 / max(slowest, 1e-12), 20 * span_s))
        return np.linspace(0, span_s, _POINTS)

    @cached_property
    def setpoint(self) -> Floats:
        """The answer to a step of 1. Padé's approximation is in the feedback alone, where it is smoothed."""
        closed = control.feedback(control.ss(self._undelayed), self._delay)
        return floats(np.interp(self.time_s - self.delay_s, self.time_s, _step(closed, self.time_s), left=0.0))

    def disturbance(self, lag_s: float) -> Floats:
        """The answer to a step of 1 that reaches the sensor through a lag."""
        lagged = self._sensitivity * control.ss(control.tf(1, [lag_s, 1])) if lag_s else self._sensitivity
        return _step(lagged, self.time_s)

    @property
    def settling_s(self) -> float:
        """When it comes within 5 % for good; NaN if it does not."""
        error = np.abs(self.setpoint - 1)
        last = int(np.flatnonzero(error > _BAND)[-1])
        if not self.stable or last > 0.95 * _POINTS:
            return math.nan
        return float(np.interp(_BAND, error[[last + 1, last]], self.time_s[[last + 1, last]]))

    @property
    def overshoot(self) -> float:
        over = float(self.setpoint.max()) - 1
        return math.nan if not self.stable else over if over > _LEAST_OVERSHOOT else 0.0

    def verdict(self) -> Result:
        return {
            "settling_s": self.settling_s,
            "overshoot": self.overshoot,
            "stable": self.stable,
            "phase_margin_deg": self.margins[0],
            "gain_margin": self.margins[1],
        }

    @cached_property
    def _undelayed(self) -> control.TransferFunction:
        motor = self.motor
        torque = control.tf(motor.stiffness, [motor.lag_s, 1]) * control.tf(1, [motor.inertia_kg_m2, motor.load_slope])
        drive = control.tf(1, [CONVERTER_LAG_S, 1]) * control.feedback(torque) / motor.gain
        return control.tf([self.lead_s, 1], [self.time_constant_s, 0]) * drive

    @cached_property
    def _delay(self) -> control.StateSpace | int:
        if self.delay_s < 1e-6:
            return 1
        unit = control.ss(control.tf(*control.pade(1.0, _PADE_ORDER)))  # scaled afterwards, to stay well conditioned
        return control.ss(unit.A / self.delay_s, unit.B / self.delay_s, unit.C, unit.D)

    @cached_property
    def _sensitivity(self) -> control.StateSpace:
        return control.feedback(control.ss([], [], [], 1), control.ss(self._undelayed) * self._delay)


def shown(values: Floats) -> Floats:
    """Enough of a response to plot it."""
    return values[::_SHOWN_EVERY]


def judge(study: LoopStudy, loop: Loop) -> None:
    """Warns of a tuning that would oscillate, and names the one that would not."""
    cause = f"with a delay of {loop.delay_s:g} s" if loop.delay_s else "faster than the motor can follow,"
    cure = f"ask for a settling_time of at least {math.ceil(loop.least_settling_s * 10) / 10:g} s"
    if not loop.stable:
        study.warn("unstable", f"{cause} this tuning would oscillate without end. Do not use it; {cure}")
    elif loop.overshoot:
        fact = f"would oscillate and overshoot by {loop.overshoot * 100:.1f} %, which risks water hammer"
        study.warn("oscillates", f"{cause} this tuning {fact}; {cure}")


def _step(system: control.StateSpace, time_s: Floats) -> Floats:
    with np.errstate(over="ignore", invalid="ignore"):  # an unstable loop may run off the scale
        return floats(np.nan_to_num(control.step_response(system, time_s).outputs))


def _where_first(rising: Floats, level: float, values: Floats) -> float:
    """`values`, where `rising` first reaches a level."""
    index = max(int(np.argmax(rising >= level)), 1)
    return float(np.interp(level, rising[index - 1 : index + 1], values[index - 1 : index + 1]))
