"""When a pump runs, how fast, and when it is starting or stopping."""

from dataclasses import dataclass

import numpy as np

from pumphouse._arrays import Flags, Floats, known_or
from pumphouse._readings import SECOND_NS
from pumphouse.analysis._timeline import Timeline
from pumphouse.hydraulics._pump import STOPPED_BELOW
from pumphouse.plant._stations import Pump

_FASTEST = 1.5  # of rated speed; a reading past this is a fault of the signal
_IDLE_POWER = 0.05  # of the motor's rating: below it a pump with no better signal is stopped
_IDLE_CURRENT = 0.1  # of rated current, likewise
_STIRRING_POWER = 0.01  # of the motor's rating: an average above it shows a run, however short


@dataclass(frozen=True)
class Runs:
    """In each interval. Where a pump is neither `running` nor `stopped`, its state is unknown."""

    running: Flags
    stopped: Flags
    speed: Floats  # relative; zero while stopped
    starts: Flags  # the first interval of a run that follows a known stop
    ramping: Flags
    unsettled: Flags  # an average over an interval in which the pump started or stopped

    @property
    def steady(self) -> Flags:
        return self.running & ~self.ramping


def find_runs(pump: Pump, timeline: Timeline) -> Runs:
    speed, state, source = _speed_and_state(pump, timeline)
    running, stopped = state == 1, state == 0
    step_s, averaged = timeline.steps(pump, source)
    active = running
    if averaged.any() and (power := timeline.get(pump, "power")) is not None:
        active = running | (averaged & (power > _STIRRING_POWER * pump.pump_type.motor.power_kw))
    # A sample much coarser than the ramp has hardly caught it; an average holds all of it.
    span_s = np.where(averaged, step_s, np.where(step_s <= 2 * pump.ramp_s, np.maximum(step_s, pump.ramp_s), 0.0))
    ramping = _near_ends(timeline, active, stopped & ~active, (span_s * SECOND_NS).astype(np.int64))
    starts = np.append(False, running[1:] & stopped[:-1])
    return Runs(running, stopped, np.where(stopped, 0.0, speed), starts, ramping, ramping & averaged)


def _speed_and_state(pump: Pump, timeline: Timeline) -> tuple[Floats, Floats, str]:
    """Relative speed; 1 for running, 0 for stopped or NaN; and the name of the signal that tells."""
    flag = timeline.get(pump, "running")
    if flag is not None:
        flag = _above(np.abs(flag), 0.0)
    if pump.converter is not None and (measured := _measured_speed(pump, timeline)):
        speed, source = measured
        state = _above(speed, STOPPED_BELOW - 1e-9)
        # A drive at rest may show its reference frequency, and a sleeping one may say that it runs.
        return speed, state if flag is None else np.where(flag == 0, 0.0, known_or(state, flag)), source
    state, source = (flag, "running") if flag is not None else _inferred_state(pump, timeline)
    return np.where(state == 1, np.nan if pump.converter else 1.0, np.nan), state, source


def _measured_speed(pump: Pump, timeline: Timeline) -> tuple[Floats, str] | None:
    in_percent = "speed" in pump.signals and pump.signals["speed"].unit == "%"
    rated = {
        "frequency": pump.pump_type.rated_frequency_hz,
        "speed": 100.0 if in_percent else pump.pump_type.rated_speed_rpm,
    }
    for name, full in rated.items():
        if full and (values := timeline.get(pump, name)) is not None:
            speed = np.abs(values) / full  # a drive wired in reverse reports a negative speed
            return np.where(speed <= _FASTEST, speed, np.nan), name
    return None


def _inferred_state(pump: Pump, timeline: Timeline) -> tuple[Floats, str]:
    motor = pump.pump_type.motor
    thresholds = {
        "power": _IDLE_POWER * motor.power_kw,
        "frequency": STOPPED_BELOW * pump.pump_type.rated_frequency_hz,
        "current": _IDLE_CURRENT * (motor.current_a or 10.0),
        "flow": pump.model.no_flow_m3h,
    }
    for name, threshold in thresholds.items():
        if (values := timeline.get(pump, name)) is not None:
            return _above(values, threshold), name
    return timeline.unknown(), "running"


def _above(values: Floats, threshold: float) -> Floats:
    return np.where(np.isnan(values), np.nan, values > threshold)


def _near_ends(timeline: Timeline, active: Flags, idle: Flags, span_ns: np.ndarray) -> Flags:
    """The active intervals that lie within a span of the start or the stop of their run."""
    if not (active.any() and idle.any()):
        return np.zeros(len(active), bool)
    never = np.iinfo(np.int64)
    began, ended = np.append(False, active[1:] & idle[:-1]), np.append(active[:-1] & idle[1:], False)
    until = np.maximum.accumulate(np.where(began, timeline.starts_ns + span_ns, never.min))
    since = np.minimum.accumulate(np.where(ended, timeline.ends_ns - span_ns, never.max)[::-1])[::-1]
    return active & ((timeline.starts_ns < until) | (timeline.ends_ns > since))
