"""The handbook's saving for a retrofit, and the steps that lead from it to the saving by the pump's curves."""

from dataclasses import replace

import numpy as np

from pumphouse.hydraulics._drive import Drive, Stage
from pumphouse.studies import _handbook as handbook
from pumphouse.studies._duty import Duty
from pumphouse.studies._study import Result, rows
from pumphouse.studies._system import SystemCurve
from pumphouse.studies._ways import PumpSet, SetStudy

_REASONS = {
    "power_curve": "Throttled, this pump does not follow the handbook's straight line from 40 % of rated power",
    "system_curve": "The speed that the system's head really needs, static head included, is not the handbook's",
    "staging": "Spare pumps stop at low flow and the converter has a least speed; the handbook knows neither",
    "pump_efficiency": "A pump is less efficient at lower speed; the handbook keeps its efficiency",
    "drive_losses": "The converter has losses, and the motor's change with load; the handbook counts at the shaft",
}


def by_handbook(study: SetStudy, duty: Duty, system: SystemCurve) -> Result | None:
    """Converters against throttling, with all the pumps taken as one. None outside the handbook's range."""
    rated_m3h, rated_m = study.rated_together
    flow, static = duty.flow_m3h / rated_m3h, system.static_m / rated_m
    if flow.max() > 1.001 or static > 1.001:
        what = f"flow reaches {flow.max() * 100:.0f}" if flow.max() > 1.001 else f"static head is {static * 100:.0f}"
        message = f"there is no handbook answer: the {what} % of the pumps' rated one, and its formulas end at 100 %"
        study.warn("outside_handbook", message)
        return None
    rated_kw = study.pumps * float(study.on_line.curve.power_kw(study.rated_point[0]))
    running_kw = np.where(flow > 0, rated_kw, 0.0)
    throttled_kw = running_kw * handbook.throttled_power(flow)
    converter_kw = running_kw * handbook.converter_power(flow, static)
    valve_kw = running_kw * handbook.valve_loss(flow, static)
    throttled_kwh, converter_kwh = float(duty.hours @ throttled_kw), float(duty.hours @ converter_kw)
    return {
        "rated_shaft_kw": rated_kw,
        "saved_kwh_a_year": throttled_kwh - converter_kwh,
        "saved_money_a_year": (duty.hours * (throttled_kw - converter_kw)) @ duty.price,
        "valve_loss_kwh_a_year": duty.hours @ valve_kw,
        "steps": rows(throttled_kw=throttled_kw, converter_kw=converter_kw, valve_loss_kw=valve_kw),
        "differences": _differences(study.pump_set, duty, system, throttled_kwh, converter_kwh),
    }


def _differences(
    real: PumpSet, duty: Duty, system: SystemCurve, throttled_kwh: float, slowed_kwh: float
) -> list[Result]:
    """Gives up the handbook's simplifications one at a time, so that the changes add up to the whole difference."""
    at_shaft = replace(real.on_line, drive=Drive(Stage.motor(real.on_line.drive.motor.rated_kw, 1.0)))
    ideal = replace(at_shaft, efficiency_exponent=0.0)
    staged = replace(real, on_line=ideal, on_converter=ideal)
    sets = [
        replace(staged, staged=False, least_speed=0.0),
        staged,
        replace(real, on_line=at_shaft, on_converter=at_shaft),
        real,
    ]
    energies: list[tuple[float, float]] = []
    for pumps in sets:
        ways = pumps.ways(duty.flow_m3h, system)
        before, after = (float(duty.hours @ ways[name].power_kw) for name in ("throttling", "all_converters"))
        energies.append((before, after))
    savings = [throttled_kwh - slowed_kwh, energies[0][0] - slowed_kwh, *(before - after for before, after in energies)]
    return [
        {"code": code, "reason": reason, "kwh_a_year": change}
        for (code, reason), change in zip(_REASONS.items(), np.diff(savings), strict=True)
        if abs(change) > 1e-5 * throttled_kwh
    ]
