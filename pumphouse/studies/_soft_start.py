"""Five ways to start a pump's motor, and what a soft start saves."""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from pumphouse.plant._fields import Efficiency, FaultError, Period, Positive, Section, Share
from pumphouse.studies import _starts as starts
from pumphouse.studies._money import Investment, PricedStudy
from pumphouse.studies._quantities import (
    HOUR_S,
    YEAR_H,
    ApparentPower,
    CurrentDensity,
    Energy,
    Money,
    Number,
    Ratio,
    Temperature,
    Warming,
    Years,
    within,
)
from pumphouse.studies._study import PumpStudy, Result, Source, run

_MAJOR_SHARE = {"direct": 0.7, "soft": 0.35}  # of failures, that need a major repair
_BEARING_LIFE_GAIN = 2
_MOST_HEATING_K = 200  # beyond it the winding burns, and the law of ageing says nothing
_Reduced = Annotated[Share, within(0.3, 0.95, "it is the share of the voltage that the motor gets", "%")]


class _Starting(Section):
    """From the motor's data sheet, at full voltage, as multiples of its rated values."""

    current: Annotated[Ratio, within(2, 12, "it is the locked-rotor current over the rated one")]
    torque: Annotated[Ratio, within(0.3, 4, "it is the locked-rotor torque over the rated one")]
    time: Annotated[Period, within(0.05, 60, "the heating of a start is counted with no cooling", "s")]
    breakdown_torque: Annotated[Ratio, within(1.2, 5, "it is a motor's greatest torque over its rated one")] = 2.5
    load_torque: Annotated[Share, Positive] = 0.15  # at rest
    power_factor: Efficiency = 0.85  # at rated load
    torque_margin: Annotated[Ratio, within(1.2, 1.3, "the method asks for 20 to 30 % over the load's torque")] = 1.25


class _Supply(Section):
    short_circuit_power: ApparentPower
    least_voltage: Annotated[Share, within(0.8, 0.95, "a bus must keep 90 %, or 80 to 85 % in rare starts", "%")] = 0.9


class _Winding(Section):
    temperature: Annotated[Temperature, within(40, 130, "the law of ageing is for class A insulation", "°C")] = 105.0
    rise: Annotated[Warming, within(20, 125, "it is the winding's rise over the air at rated load", "K")] = 65.0
    current_density: Annotated[CurrentDensity, within(1, 15, "no air-cooled winding is outside it", "A/mm2")] = 5.0


class _Starters(Section):
    reactor_voltage: _Reduced = 0.7
    autotransformer_tap: _Reduced = 0.65
    soft_starter_current: Annotated[Ratio, within(1.5, 7, "it is the current limit over the rated current")] = 3.5
    converter_current: Annotated[Ratio, within(1, 2, "it is the current limit over the rated current")] = 1.1
    converter_ramp: Period = 10.0


class _Repairs(Section):
    major_cost: Money
    minor_cost: Money
    between_failures: Years
    between_failures_soft: Years


class _Bearings(Section):
    cost: Money
    life: Years


class _Investment(Investment):
    soft_starter: Money | None = None


class SoftStart(PumpStudy, PricedStudy):
    starting: _Starting
    supply: _Supply
    starts_a_day: Annotated[Number, within(0, 500, "the winding must have time to cool between starts")]
    winding: _Winding = _Winding.model_construct()
    starters: _Starters = _Starters.model_construct()
    repairs: _Repairs | None = None
    bearings: _Bearings | None = None
    movable_energy: Energy | None = None  # a year's, of a pump that could stop through the peak and make it up at night
    investment: _Investment = _Investment.model_construct()

    @property
    def mean_torques(self) -> tuple[float, float]:
        """The motor's at full voltage and the pump's, over a start. A pump's rises with the square of its speed."""
        data = self.starting
        return 0.45 * (data.torque + data.breakdown_torque), data.load_torque + (1 - data.load_torque) / 3

    @model_validator(mode="after")
    def _starts_at_all(self) -> Self:
        if self.mean_torques[0] <= self.mean_torques[1]:
            raise FaultError("this motor could not start this load at full voltage; check the torques", "starting")
        return self


def soft_start(study: Source) -> Result:
    """Direct, reactor, autotransformer, soft starter and converter starts compared, and what a soft start saves."""
    return run(study, SoftStart, _answer)


def _answer(study: SoftStart) -> Result:
    motor, locked, set_to = study.pump.motor, study.starting.current, study.starters
    supply = motor.power_kw / motor.efficiency / study.starting.power_factor / study.supply.short_circuit_power
    if supply > 0.5:
        message = "that is under twice the motor's own apparent power, too weak even to run it; check the unit"
        raise FaultError(message, "supply", "short_circuit_power")
    ways = {
        "direct": starts.through_reactor(locked, supply),
        "reactor": starts.through_reactor(locked, supply, set_to.reactor_voltage),
        "autotransformer": starts.through_autotransformer(locked, supply, set_to.autotransformer_tap),
        "soft_starter": starts.through_soft_starter(locked, supply, set_to.soft_starter_current),
        "converter": starts.through_converter(supply, set_to.converter_current),
    }
    return {
        **study.terms,
        "least_bus_voltage": study.supply.least_voltage,
        "least_torque_margin": study.starting.torque_margin,
        "insulation_life_years": starts.insulation_life_years(study.winding.temperature),
        "starts": {name: _compare(study, start) for name, start in ways.items()},
        **_savings(study),
    }


def _compare(study: SoftStart, start: starts.Start) -> Result:
    data, (motor_torque, load_torque) = study.starting, study.mean_torques
    if math.isnan(start.motor_voltage):  # at rated flux, torque goes with current
        at_rest, mean, least_s = start.motor_current, start.motor_current, study.starters.converter_ramp
    else:
        at_rest, mean, least_s = data.torque * start.motor_voltage**2, motor_torque * start.motor_voltage**2, 0.0
    margin = starts.TORQUE_TOLERANCE * at_rest / data.load_torque
    stalls = mean <= load_torque or at_rest <= data.load_torque
    start_s = math.nan if stalls else max(data.time * (motor_torque - load_torque) / (mean - load_torque), least_s)
    wear = _wear(study, start.motor_current, start_s)
    problems = {
        "bus_dip": start.bus_voltage < study.supply.least_voltage,
        "stalls": stalls,
        "low_torque": not stalls and margin < data.torque_margin,
        "overheats": wear["winding_heating_k"] > _MOST_HEATING_K,
    }
    rated_a = study.pump.motor.current_a
    return {
        "line_current": start.line_current,
        "line_current_a": rated_a and rated_a * start.line_current,
        "motor_current": start.motor_current,
        "bus_voltage": start.bus_voltage,
        "torque_margin": margin,
        "start_s": start_s,
        **wear,
        "problems": [name for name, found in problems.items() if found],
    }


def _wear(study: SoftStart, current: float, start_s: float) -> Result:
    """Every start is taken to be from warm, which is the worst case."""
    winding = study.winding
    heating_s = starts.heating_time_s(winding.rise, winding.current_density)
    heating_k = starts.start_heating_k(winding.rise, current, start_s, heating_s)
    ageing_h = starts.start_ageing_s(heating_k, start_s, heating_s) / HOUR_S if heating_k <= _MOST_HEATING_K else np.nan
    pace = 1 + 365 * study.starts_a_day * ageing_h / YEAR_H
    return {
        "winding_heating_k": heating_k,
        "rotor_heating_k": starts.start_heating_k(winding.rise, current, start_s, heating_s / 2),
        "ageing_hours_a_start": ageing_h,
        "insulation_life_years": starts.insulation_life_years(winding.temperature) / pace,
    }


def _savings(study: SoftStart) -> Result:
    """The method has figures for a start without a jolt alone: that of a soft starter or a converter."""
    repairs = bearings = None
    if (costs := study.repairs) is not None:
        repairs = {
            f"{kind}_a_year": (share * costs.major_cost + (1 - share) * costs.minor_cost) / years
            for (kind, share), years in zip(
                _MAJOR_SHARE.items(), (costs.between_failures, costs.between_failures_soft), strict=True
            )
        }
    if study.bearings:
        a_year = study.bearings.cost / study.bearings.life
        bearings = {"direct_a_year": a_year, "soft_a_year": a_year / _BEARING_LIFE_GAIN}
    shift = _peak_shift(study, study.movable_energy) if study.movable_energy else None
    upkeep = sum(part["direct_a_year"] - part["soft_a_year"] for part in (repairs, bearings) if part)
    saved = upkeep + (shift["saved_money_a_year"] if shift else 0.0) if repairs or bearings or shift else math.nan
    investment = study.investment
    return {
        "repairs": repairs,
        "bearings": bearings,
        "peak_shift": shift,
        "payback": {
            name: {
                **investment.appraise(price, saved),
                "payback_years_on_upkeep": investment.appraise(price, upkeep)["payback_years"],
            }
            for name, price in (("soft_starter", investment.soft_starter), ("converter", investment.converter))
        },
    }


def _peak_shift(study: SoftStart, energy_kwh: float) -> Result:
    """An even load, against the same with its hours dearer than the standard ones moved to the cheapest."""
    year, _ = study.year_prices
    per_kwh, standard = year.per_kwh[~np.isnan(year.per_kwh)], year.per_kwh[year.zone == 0]
    usual = float(np.nanmedian(standard if len(standard) else per_kwh))
    peak = per_kwh > usual
    if not peak.any() or usual <= 0:
        raise FaultError("the tariff has no peak hours to move it out of; add the tariff's zones", "movable_energy")
    flat, shifted = study.mean_price, float(np.where(peak, study.day_prices.min(), per_kwh).mean())
    study.warn("needs_storage", "the tariff saving needs a reservoir that carries the peak, and pumps that refill it")
    return {
        "peak_hours_a_day": 24 * peak.mean(),
        "flat_factor": flat / usual,
        "shifted_factor": shifted / usual,
        "saved_money_a_year": energy_kwh * (flat - shifted),
    }
