"""Is a converter worth it? Energy and money under each way of controlling the flow."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import model_validator

from pumphouse._arrays import floats
from pumphouse.hydraulics._sets import operating_point
from pumphouse.plant._fields import FaultError
from pumphouse.studies import _handbook as handbook
from pumphouse.studies._duty import Daily, DurationCurve, Duty, FlowHistory, FlowStep, flows_m3h, recorded_duty
from pumphouse.studies._money import Investment, PricedStudy
from pumphouse.studies._quantities import YEAR_H, Count, Days, HoursAYear, Money, within
from pumphouse.studies._reconcile import by_handbook
from pumphouse.studies._study import Result, Source, rows, run
from pumphouse.studies._system import System, SystemCurve
from pumphouse.studies._ways import MOST_TRIM, Running, SetStudy

_STATIC_SHARES = (0.0, 0.3, 0.6)  # of the shut-off head, for the plot of power against speed


class _Investment(Investment):
    trimming: Money | None = None  # the price for one impeller


class Retrofit(SetStudy, PricedStudy):
    system: System
    baseline: Literal["throttling", "bypass", "on_off"] = "throttling"
    daily_profile: Daily[FlowStep] | None = None
    days_a_year: Days = 365.0
    duration_curve: DurationCurve | None = None
    running_time: HoursAYear = YEAR_H
    history: FlowHistory | None = None
    pole_pairs: Annotated[Count, within(1, 12, "a pump's motor has no other number of them")] | None = None
    converter_margin: handbook.Margin = 1.2
    investment: _Investment = _Investment.model_construct()

    @model_validator(mode="after")
    def _one_duty(self) -> Self:
        if sum(duty is not None for duty in (self.daily_profile, self.duration_curve, self.history)) != 1:
            raise ValueError("give the duty in one way: daily_profile, duration_curve or history")
        for key, owner in (("days_a_year", "daily_profile"), ("running_time", "duration_curve")):
            if key in self.model_fields_set and getattr(self, owner) is None:
                raise FaultError(f"this goes with {owner} alone; remove it", key)
        return self


def retrofit(study: Source) -> Result:
    """A year's energy and cost under throttling, bypass, on/off, a trimmed impeller, one converter and all converters.

    The answer from the pump's curves stands beside the handbook's, with what accounts for the difference.
    """
    return run(study, Retrofit, _answer)


def _answer(study: Retrofit) -> Result:
    study.warn_if_estimated()
    system = study.system.curve(*study.rated_together)
    duty = _duty(study, system)
    ways = study.pump_set.ways(duty.flow_m3h, system)
    _warn_if_extrapolated(study, duty, ways)
    diameter = study.pump_set.trimmed_diameter(duty.flow_m3h, system)
    if diameter <= 1 - MOST_TRIM:
        study.warn("trim_limit", f"the trim stops at {MOST_TRIM * 100:g} %, beyond which it does not scale like speed")
    return {
        **study.terms,
        "baseline": study.baseline,
        "pumps": study.pumps,
        "system": {"static_head_m": system.static_m, "flow_m3h": system.design_m3h, "head_m": system.design_m},
        "running_hours_a_year": duty.hours[duty.flow_m3h > 0].sum(),
        "volume_m3_a_year": duty.hours @ duty.flow_m3h,
        "coverage": duty.coverage,
        "ways": {name: _totals(study, duty, name, ways) for name in ways},
        "trimmed_diameter": diameter,
        "handbook": by_handbook(study, duty, system),
        "sizing": _sizing(study, ways["all_converters"]),
        "steps": rows(
            flow_m3h=duty.flow_m3h,
            head_m=system.head_m(duty.flow_m3h),
            hours_a_year=duty.hours,
            pumps_running=ways["all_converters"].pumps.astype(int),
            frequency_hz=ways["all_converters"].speed * study.pump.rated_frequency_hz,
            power_kw=rows(**{name: way.power_kw for name, way in ways.items()}),
        ),
        "power_against_speed": _power_against_speed(study, system),
    }


def _duty(study: Retrofit, system: SystemCurve) -> Duty:
    capacity_m3h = study.pump_set.capacity_m3h(system)
    if capacity_m3h < study.on_line.no_flow_m3h:
        message = f"the pumps cannot lift water {system.static_m:.4g} m; check the heads and the arrangement"
        raise FaultError(message, "system", "static_head")
    if study.history:
        return recorded_duty(study, study.history, capacity_m3h)
    if study.daily_profile:
        key, day_h = "daily_profile", [step.hours for step in study.daily_profile]
        flow_m3h = flows_m3h(study.daily_profile, system.design_m3h)
        duty = Duty(flow_m3h, floats(day_h) * study.days_a_year, study.step_prices(day_h))
    else:
        key, steps = "duration_curve", study.duration_curve or []
        hours = floats([step.share for step in steps]) * study.running_time
        duty = Duty(flows_m3h(steps, system.design_m3h), hours, np.full(len(steps), study.mean_price))
    for index in np.flatnonzero(~study.pump_set.reaches(duty.flow_m3h, system)):
        message = (
            f"{duty.flow_m3h[index]:.5g} m3/h is more than the {capacity_m3h:.5g} m3/h that the pumps give on this"
            " system at rated speed; lower the flow, or add a pump"
        )
        raise FaultError(message, key, int(index), "flow")
    if not duty.hours @ duty.flow_m3h:
        raise FaultError("the pumps never run, so there is nothing to save; give a flow above zero", key)
    return duty


def _warn_if_extrapolated(study: Retrofit, duty: Duty, ways: dict[str, Running]) -> None:
    least_m3h, most_m3h = study.on_line.curve.given_m3h
    compared_m3h = np.array([ways[name].rated_m3h for name in (study.baseline, "all_converters")])
    beyond = ((compared_m3h < 0.999 * least_m3h) | (compared_m3h > 1.001 * most_m3h)).any(axis=0)
    if hours := duty.hours[beyond & (duty.flow_m3h > 0)].sum():
        message = (
            f"for {hours:,.0f} h a year a pump works outside its curve's points, {least_m3h:.5g} to {most_m3h:.5g} m3/h"
            " at rated speed, where the curve is extrapolated; add points there"
        )
        study.warn("extrapolated_curve", message)


def _totals(study: Retrofit, duty: Duty, name: str, ways: dict[str, Running]) -> Result:
    way, pump = ways[name], study.on_line
    kwh, saved_kwh = way.power_kw * duty.hours, (ways[study.baseline].power_kw - way.power_kw) * duty.hours
    price, count = {
        "trimmed_impeller": (study.investment.trimming, study.pumps),
        "one_converter": (study.investment.converter, 1),
        "all_converters": (study.investment.converter, study.pumps),
    }.get(name, (None, 0))
    outside = (way.rated_m3h < pump.zone_m3h[0] * 0.9999) | (way.rated_m3h > pump.zone_m3h[1] * 1.0001)
    overloaded = way.shaft_kw > pump.drive.motor.rated_kw
    return {
        "energy_kwh_a_year": kwh.sum(),
        "specific_energy_kwh_m3": kwh.sum() / (duty.hours @ duty.flow_m3h),
        "cost_a_year": kwh @ duty.price,
        "saved_kwh_a_year": saved_kwh.sum(),
        **study.investment.appraise(price, float(saved_kwh @ duty.price), count),
        "hours_outside_zone": duty.hours[outside & (duty.flow_m3h > 0)].sum(),
        "hours_overloaded": duty.hours[overloaded].sum(),
    }


def _sizing(study: Retrofit, slowed: Running) -> Result:
    """The converter must also carry the pump at its rated point, whatever today's duty."""
    pump, motor = study.pump, study.pump.motor
    peak_kw = float(slowed.shaft_kw.max())
    sized_for_kw = max(peak_kw, float(study.on_line.curve.power_kw(study.rated_point[0])))
    by_speed = int(60 * pump.rated_frequency_hz / pump.rated_speed_rpm + 0.01) if pump.rated_speed_rpm else 1
    pole_pairs = study.pole_pairs or max(by_speed, 1)
    derating = handbook.motor_derating(pole_pairs)
    if peak_kw > derating * motor.power_kw:
        message = (
            f"on a converter the self-cooled motor may carry {derating * motor.power_kw:.4g} kW, and the duty takes up"
            f" to {peak_kw:.4g} kW; fit a separate fan or a larger motor, or limit the speed"
        )
        study.warn("motor_derating", message)
    return {
        "converter_kw": handbook.converter_size_kw(sized_for_kw, motor.efficiency, study.converter_margin),
        "peak_shaft_kw": peak_kw,
        "pole_pairs": pole_pairs,
        "motor_derating": derating,
        "derated_motor_kw": derating * motor.power_kw,
    }


def _power_against_speed(study: Retrofit, system: SystemCurve) -> list[Result]:
    """One pump on systems through its rated point, from the speed at which its check valve opens."""
    pump, (rated_m3h, rated_m) = study.on_line, study.rated_point
    own_m = system.static_m / study.rated_together[1] * rated_m
    heads_m = [share * pump.curve.shutoff_head_m for share in _STATIC_SHARES]
    curves = []
    for static_m in sorted([own_m, *(head_m for head_m in heads_m if abs(head_m - own_m) > 0.03 * rated_m)]):
        if static_m <= rated_m * 1.0001:
            speed = np.arange(20, 101) / 100
            speed = speed[speed >= pump.boundary_speed(static_m)]
            flow_m3h, _ = operating_point([pump], [speed], static_m, max(rated_m - static_m, 0) / rated_m3h**2)
            curves.append({"static_head_m": static_m, "speed": speed, "shaft_kw": pump.shaft_kw(flow_m3h, speed)})
    return curves
