"""Tuning the loop that holds a pump's discharge pressure."""

from dataclasses import replace
from typing import Annotated

from pumphouse.plant._fields import Duration, FaultError, Head, Positive, Section
from pumphouse.studies._loop_inputs import LoopStudy
from pumphouse.studies._responses import Loop, judge, shown
from pumphouse.studies._study import Result, Source, run
from pumphouse.studies._tuning import TIME_CONSTANTS, integral_time_s

# A drive's menu has no pure integral controller. A proportional part this small beside it barely changes the response.
_MENU_LEAD = 0.1  # of the closed loop's time constant


class _Disturbance(Section):
    head: Annotated[Head, Positive] = 1.0
    lag: Duration = 0.5


class PressureLoop(LoopStudy):
    disturbance: _Disturbance = _Disturbance.model_construct()


def pressure_loop(study: Source) -> Result:
    """The integral time for a wanted settling time, a drive's PID settings, the responses and the stability margins."""
    return run(study, PressureLoop, _answer)


def _answer(study: PressureLoop) -> Result:
    point, speed = study.working_point(study.method)
    if point.pressure_gain_m < 1e-3 * point.head_per_speed_m:
        message = "with all the head static, speed changes the flow and not the pressure; control the level or the flow"
        raise FaultError(message, "system", "static_head")
    motor = study.motor(speed)
    gains = study.gains(motor, point.pressure_gain_m)
    integral_s = integral_time_s(gains["loop"], study.settling_time)
    loop = Loop(study.settling_time / TIME_CONSTANTS, motor, study.delay)
    in_menu = replace(loop, lead_s=_MENU_LEAD * loop.time_constant_s)
    judge(study, loop)
    study.warn_if_handbook_differs(point.pressure_gain_m, study.working_point("curves")[0].pressure_gain_m)
    if study.curve.design_m > study.sensor.range_m:
        message = (
            f"the sensor's range of {study.sensor.range_m:.4g} m is less than the working head of"
            f" {study.curve.design_m:.4g} m; the settings depend on the range, so give that of the real sensor"
        )
        study.warn("sensor_range", message)
    return {
        "method": study.method,
        "gains": gains,
        "integral_time_s": integral_s,
        "drive_menu": {
            "gain": in_menu.lead_s / integral_s,
            "integral_time_s": in_menu.lead_s,
            "sensor_range_m": study.sensor.range_m,
            "settling_s": in_menu.settling_s,
        },
        "delay_s": study.delay,
        "least_settling_time_s": loop.least_settling_s,
        "tuned": _responses(study, loop),
        "half_integral_time": _responses(study, replace(loop, time_constant_s=loop.time_constant_s / 2)),
    }


def _responses(study: PressureLoop, loop: Loop) -> Result:
    upset_m = study.disturbance.head * loop.disturbance(study.disturbance.lag)
    return {
        **loop.verdict(),
        "disturbance_peak_m": abs(upset_m).max() if loop.stable else None,
        "responses": {"time_s": shown(loop.time_s), "setpoint": shown(loop.setpoint), "disturbance_m": shown(upset_m)},
    }
