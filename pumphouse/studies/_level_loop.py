"""Tuning the loop that holds a tank's level, and counting starts against float switches."""

import math
from typing import Annotated

import numpy as np

from pumphouse._arrays import Floats, floats
from pumphouse.hydraulics._sets import operating_point
from pumphouse.plant._fields import Area, FaultError, Length, Positive
from pumphouse.studies._duty import Daily, FlowStep, flows_m3h
from pumphouse.studies._loop_inputs import LoopStudy
from pumphouse.studies._quantities import Amount, FlowAmount
from pumphouse.studies._responses import Loop, judge, shown
from pumphouse.studies._study import Result, Source, run
from pumphouse.studies._tuning import TIME_CONSTANTS, integral_time_s, level_gain

_USUAL_DEAD_BAND_M = (0.01, 0.1)
_MENU_MOST_GAIN, _MENU_MOST_S = 100, 9999


class LevelLoop(LoopStudy):
    area: Area
    demand_step: FlowAmount = Amount(0.5)
    dead_band: Annotated[Length, Positive] = 0.1  # through which the level falls while the drive sleeps
    float_band: Annotated[Length, Positive] = 0.5  # between the float switches that it replaces
    daily_profile: Daily[FlowStep] | None = None


def level_loop(study: Source) -> Result:
    """A level loop's PI settings and setpoint filter, its sleep band, and its starts a day against float switches."""
    return run(study, LevelLoop, _answer)


def _answer(study: LevelLoop) -> Result:
    point, speed = study.working_point(study.method)
    lag_s = point.tank_lag_s(study.area)
    if lag_s < 1e-3 * study.area:
        message = "with no friction the handbook's flow has no limit; lower the static head, or use method: curves"
        raise FaultError(message, "system", "static_head")
    motor = study.motor(speed)
    gains = study.gains(motor, point.head_per_speed_m)
    gain = level_gain(gains["loop"], lag_s, study.settling_time)
    loop = Loop(study.settling_time / TIME_CONSTANTS, motor, study.delay)  # the controller cancels the tank's lag
    judge(study, loop)
    _review(study, gain, lag_s, point.head_per_speed_m)
    step_m3h = study.demand_step.of(study.curve.design_m3h)
    dip_m = step_m3h / 3600 * lag_s / study.area * loop.disturbance(lag_s)
    return {
        "method": study.method,
        "gains": gains,
        "tank_time_constant_s": lag_s,
        "integral_time_s": integral_time_s(gains["loop"], study.settling_time),
        "setpoint_filter_s": lag_s,
        "drive_menu": {"gain": gain, "integral_time_s": lag_s, "sensor_range_m": study.sensor.range_m},
        "delay_s": study.delay,
        "least_settling_time_s": loop.least_settling_s,
        "tuned": {
            **loop.verdict(),
            "demand_step_m3h": step_m3h,
            "level_dip_m": dip_m.max() if loop.stable else None,
            "responses": {"time_s": shown(loop.time_s), "setpoint": shown(loop.setpoint), "level_m": shown(-dip_m)},
        },
        **_cycling(study),
    }


def _review(study: LevelLoop, gain: float, lag_s: float, head_per_speed_m: float) -> None:
    if gain > _MENU_MOST_GAIN:
        message = (
            f"a gain of {gain:,.0f} turns every ripple into a change of speed, and many drives stop at"
            f" {_MENU_MOST_GAIN}; ask for a settling_time of at least"
            f" {math.ceil(study.settling_time * gain / _MENU_MOST_GAIN):,} s"
        )
        study.warn("high_gain", message)
    if lag_s > _MENU_MOST_S:
        message = f"many drives take no integral time as long as {lag_s:,.0f} s; set their longest, or use a PLC"
        study.warn("long_integral_time", message)
    real = study.working_point("curves")[0]
    study.warn_if_handbook_differs(
        head_per_speed_m / lag_s, real.head_per_speed_m / max(real.tank_lag_s(study.area), 1e-9)
    )
    if not _USUAL_DEAD_BAND_M[0] <= round(study.dead_band, 6) <= _USUAL_DEAD_BAND_M[1]:
        why = "ripples may wake the drive" if study.dead_band < _USUAL_DEAD_BAND_M[0] else "the level is held loosely"
        study.warn(
            "dead_band", f"a dead band of {study.dead_band * 1000:g} mm is outside the usual 10 to 100 mm: {why}"
        )


def _cycling(study: LevelLoop) -> Result:
    """Either control cycles whenever the demand is below the least flow that its running pump gives."""
    pump, system, rated_hz = study.on_line, study.curve, study.pump.rated_frequency_hz
    boundary = float(pump.boundary_speed(system.static_m))
    least = study.least_speed or _left_edge_speed(study)
    least_m3h, full_m3h = operating_point([pump], [floats([least, 1.0])], system.static_m, system.resistance)[0]
    if least <= boundary:
        message = (
            f"at {least * rated_hz:.4g} Hz the pump would churn against its shut check valve and never fill the tank;"
            f" give a frequency above {boundary * rated_hz:.1f} Hz"
        )
        raise FaultError(message, "converter", "min_frequency")
    steps = study.daily_profile or []
    demand_m3h, hours = flows_m3h(steps, system.design_m3h), floats([step.hours for step in steps])
    for index in np.flatnonzero(demand_m3h > full_m3h * 1.0001):
        message = f"that is more than the {full_m3h:.4g} m3/h that the pump gives, so it could not hold the level"
        raise FaultError(message, "daily_profile", int(index), "flow")
    every_m3h = np.linspace(0, full_m3h, 101)
    controls = {"float_switches": (full_m3h, study.float_band), "converter": (least_m3h, study.dead_band)}
    starts = {}
    for name, (pump_m3h, band_m) in controls.items():
        volume_m3 = band_m * study.area
        starts[name] = {
            "starts_a_day": _starts_an_hour(demand_m3h, pump_m3h, volume_m3) @ hours if steps else None,
            "most_starts_a_day": 24 * pump_m3h / (4 * volume_m3),
            "against_demand": {
                "flow_m3h": every_m3h,
                "starts_a_day": 24 * _starts_an_hour(every_m3h, pump_m3h, volume_m3),
            },
        }
    sleep = {"frequency_hz": least * rated_hz, "flow_m3h": least_m3h, "dead_band_m": study.dead_band}
    return {"sleep": {**sleep, "boundary_frequency_hz": boundary * rated_hz}, "starts": starts}


def _left_edge_speed(study: LevelLoop) -> float:
    """The least speed that keeps the pump inside its working zone on this system, and at least half of rated."""
    pump, system = study.on_line, study.curve
    edge_m3h = pump.zone_m3h[0]
    spare_m = float(pump.curve.head_m(edge_m3h)) - system.resistance * edge_m3h**2
    return min(max(math.sqrt(system.static_m / spare_m), 0.5), 1.0) if spare_m > 0 else 1.0


def _starts_an_hour(demand_m3h: Floats, pump_m3h: float, volume_m3: float) -> Floats:
    return demand_m3h * np.maximum(1 - demand_m3h / pump_m3h, 0.0) / volume_m3
