"""The columns of results, which the store keeps under the same names.

Each is a sum over time, so that minutes add up to hours and to any period, except the few in EXTREMES.
A name ends in its unit; `_ms` is metre-seconds and `_s` seconds. A mean is a sum over its time.
"""

from typing import get_args

from pumphouse.hydraulics._pump import Zone
from pumphouse.plant._baseline import Kind

DOUBTS = {
    "curve": "the level of the pumps' power curves",
    "shape": "the slope of the power curves, between the actual duty and the baseline's",
    "speed": "the efficiency that a pump loses at lower speed",
    "losses": "the losses of converters and motors",
    "flow": "the flow meters, or the estimate of flow",
    "head": "the gauges and the pumps' head curves",
    "power": "the power meters",
    "regression": "the scatter of the reference period (ASHRAE Guideline 14)",
}

# A regression's doubt is that of single hours: divide its sum by the root of the hours summed.
_BY_BASELINE = {
    "s": "time in which both actual power and the {} baseline are known",
    "kwh": "the {} baseline's energy in that time",
    "saved_kwh": "energy saved against the {} baseline",
    "saved_money": "money saved against the {} baseline",
    "doubt_kwh": "the doubts of the {} baseline, joined",
}

_COUNTERS = {
    "counter_kwh": "energy by its kWh counter while power is measured too",
    "counter_power_kwh": "energy by that power in the same time",
    "uncounted_kwh": "energy taken from power because its counter was silent, stuck or false",
    "counter_m3": "water by its volume counter while flow is measured too",
    "counter_flow_m3": "water by that flow in the same time",
    "uncounted_m3": "water taken from flow because its counter was silent, stuck or false",
}

STATION = {
    "compared_s": "time in which both actual and baseline power are known",
    "actual_kwh": "energy taken in compared time",
    "baseline_kwh": "the baseline's energy in compared time",
    "priced_s": "compared time that has a price",
    "actual_money": "the cost of actual energy in priced time",
    "baseline_money": "the cost of the baseline's energy in priced time",
    "modelled_kwh": "the part of actual_kwh that comes from the model",
    "metered_s": "time in which any power meter gave a reading",
    "metered_kwh": "all energy that any meter saw",
    "peak_kw": "the highest actual power",
    "flow_s": "time in which the flow is known",
    "volume_m3": "water delivered in that time",
    "head_s": "time in which the station runs and its head is known",
    "head_ms": "head, summed over that time",
    "paired_kwh": "energy taken while both power and flow are known",
    "paired_m3": "water delivered in that time",
    "water_kwh": "energy that the water gained while power, flow and head are known",
    "wire_kwh": "energy taken in that time",
    "model_kwh": "modelled energy in steady running with a power meter",
    "model_measured_kwh": "measured energy in that time",
    "meter_m3": "water by the station's meter in steady running",
    "curves_m3": "water by the pumps' curves and own meters in that time",
    "stopped_s": "compared time with every pump stopped",
    "unsettled_s": "compared time that claims nothing, as an average covers a start or stop",
    "unreachable_s": "compared time that claims nothing, as no set of pumps reaches the head",
    "extrapolated_s": "time with a pump outside its catalogue's flows",
    "estimated_flow_s": "compared time in which the flow comes from the curves",
    "advised_s": "time in which the avoidable energy is known",
    "avoidable_kwh": "modelled actual less modelled best energy in that time; never negative",
    "avoidable_money": "the cost of avoidable energy, where it has a price",
    "calibrated_s": "compared time under a calibration",
    "curves_kwh": "the part of baseline_kwh that rests on the pumps' curves",
    **{f"doubt_{name}_kwh": f"how far the saving may be moved by {what}" for name, what in DOUBTS.items()},
    **{f"{kind}_{name}": text.format(kind) for kind in get_args(Kind) for name, text in _BY_BASELINE.items()},
    "measured_meter_kwh": "how far the power meters may move the saving against the measured baseline",
    "outside_s": "time with a flow that the measured baseline's reference period never saw",
    "co2_s": "compared time that has a CO₂ factor",
    "saved_co2_kg": "CO₂ saved in that time",
    **_COUNTERS,
}

PUMP = {
    "known_s": "time in which it is known whether the pump runs",
    "running_s": "time running",
    "starts": "starts",
    "power_s": "time in which its power is known",
    "energy_kwh": "energy taken in that time",
    "flow_s": "time in which its flow is known",
    "volume_m3": "water delivered in that time",
    **{f"{zone.label}_s": f"running time with the zone '{zone.label}'" for zone in Zone},
    "duty_s": "steady running time in which speed, flow, head and power are all known",
    "duty_speed_s": "relative speed, summed over that time",
    "duty_m3": "water delivered in that time",
    "duty_head_ms": "the pump's own head, summed over that time",
    "duty_kwh": "energy taken in that time",
    "model_kwh": "modelled energy in steady running with a power meter",
    "model_measured_kwh": "measured energy in that time",
    **_COUNTERS,
}

POINT = {
    "known_s": "time in which the pressure is known",
    "low_s": "time below min",
    "high_s": "time above max",
    "pressure_ms": "pressure, summed over known time",
    "excess_ms": "pressure above min, summed over known time",
    "lowest_m": "the lowest pressure",
    "highest_m": "the highest pressure",
}

# All that a saving and its uncertainty need.
BY_TARIFF_ZONE = (
    *("compared_s", "actual_kwh", "baseline_kwh", "priced_s", "actual_money", "baseline_money"),
    *("modelled_kwh", "model_kwh", "model_measured_kwh", "calibrated_s", "curves_kwh"),
    *(f"doubt_{name}_kwh" for name in DOUBTS),
)

EXTREMES = {"peak_kw": "max", "lowest_m": "min", "highest_m": "max"}  # NaN where nothing is known
