"""From what happened in each interval to the columns of results. NaN adds nothing to a sum."""

import numpy as np

from pumphouse._arrays import Flags, Floats
from pumphouse.analysis._baselines import BaselinePower
from pumphouse.analysis._energy import Actual
from pumphouse.analysis._plausible import possible_pressure_m
from pumphouse.analysis._regression import outside_reference
from pumphouse.analysis._state import StationState
from pumphouse.analysis._tariffs import Prices
from pumphouse.analysis._timeline import Timeline
from pumphouse.hydraulics._pump import Zone
from pumphouse.hydraulics._water import water_power_kw
from pumphouse.plant._baseline import Kind
from pumphouse.plant._stations import DictatingPoint

Table = dict[str, Floats]

_ZONE_COLUMNS = {f"{zone.label}_s": zone.value for zone in Zone}


def station_columns(state: StationState, actual: Actual, baselines: dict[Kind, BaselinePower], prices: Prices) -> Table:
    baseline, price = baselines[state.station.baseline.kind], prices.per_kwh
    seconds, hours = state.timeline.seconds, state.timeline.hours
    actual_kwh, volume_m3 = actual.power_kw * hours, state.flow_m3h * hours
    compared = _known(actual.power_kw, baseline.power_kw)
    paired = _known(actual_kwh, volume_m3)
    head_m = np.where(state.stopped, np.nan, state.head_m)
    water_kwh = water_power_kw(state.flow_m3h, head_m, state.station.site.density_kg_m3) * hours
    meter_m3h = state.timeline.unknown() if state.meter_m3h is None else state.meter_m3h
    checked = state.steady & _known(meter_m3h, state.curves_m3h)
    calibrated = any(pump.model.calibration for pump in state.station.pumps.values())
    return {
        "compared_s": seconds * compared,
        "actual_kwh": actual_kwh * compared,
        "baseline_kwh": baseline.power_kw * hours * compared,
        "priced_s": seconds * (compared & _known(price)),
        "actual_money": actual_kwh * price * compared,
        "baseline_money": baseline.power_kw * hours * price * compared,
        "co2_s": seconds * (compared & _known(prices.co2_kg_kwh)),
        "saved_co2_kg": (baseline.power_kw - actual.power_kw) * hours * prices.co2_kg_kwh,
        "modelled_kwh": actual.modelled_kw * hours * compared,
        "metered_s": seconds * _known(actual.metered_kw),
        "metered_kwh": actual.metered_kw * hours,
        "peak_kw": actual.peak_kw,
        "flow_s": seconds * _known(volume_m3),
        "volume_m3": volume_m3,
        "head_s": seconds * _known(head_m),
        "head_ms": seconds * head_m,
        "paired_kwh": actual_kwh * paired,
        "paired_m3": volume_m3 * paired,
        "water_kwh": water_kwh * paired,
        "wire_kwh": actual_kwh * _known(water_kwh),
        "model_kwh": actual.check.model_kw * hours,
        "model_measured_kwh": actual.check.measured_kw * hours,
        "meter_m3": meter_m3h * hours * checked,
        "curves_m3": state.curves_m3h * hours * checked,
        "stopped_s": seconds * (compared & state.stopped),
        "unsettled_s": seconds * (compared & baseline.unsettled),
        "unreachable_s": seconds * (compared & baseline.unreachable),
        "extrapolated_s": seconds * state.any([pump.extrapolated for pump in state.pumps.values()]),
        "estimated_flow_s": seconds * (compared & ~state.stopped & state.flow_estimated),
        "calibrated_s": seconds * (compared & calibrated),
        "curves_kwh": baseline.curves_kw * hours * compared,
        **{f"doubt_{name}_kwh": doubt_kw * hours * compared for name, doubt_kw in baseline.doubts_kw.items()},
        **actual.counter_checks[None],
        **state.volume_checks[None],
        **_baseline_columns(state, actual, baselines, price),
    }


def _baseline_columns(
    state: StationState, actual: Actual, baselines: dict[Kind, BaselinePower], price: Floats
) -> Table:
    table = {"outside_s": state.timeline.seconds * (outside_reference(state) & _known(actual.power_kw))}
    for kind, baseline in baselines.items():
        compared = _known(actual.power_kw, baseline.power_kw)
        hours, doubts_kw = state.timeline.hours * compared, dict(baseline.doubts_kw)
        if kind == "measured":
            table["measured_meter_kwh"] = doubts_kw.pop("power") * hours
        saved_kwh = (baseline.power_kw - actual.power_kw) * hours
        table |= {
            f"{kind}_s": state.timeline.seconds * compared,
            f"{kind}_kwh": baseline.power_kw * hours,
            f"{kind}_saved_kwh": saved_kwh,
            f"{kind}_saved_money": saved_kwh * price,
            f"{kind}_doubt_kwh": np.sqrt(sum(doubt_kw**2 for doubt_kw in doubts_kw.values())) * hours,
        }
    return table


def pump_columns(state: StationState, name: str, actual: Actual) -> Table:
    seconds, hours = state.timeline.seconds, state.timeline.hours
    pump, power_kw, check = state.pumps[name], actual.pumps_kw[name], actual.pump_checks[name]
    running_s = seconds * pump.runs.running
    duty_s = seconds * (pump.runs.steady & _known(pump.runs.speed, pump.flow_m3h, pump.head_m, power_kw))
    return {
        "known_s": seconds * (pump.runs.running | pump.runs.stopped),
        "running_s": running_s,
        "starts": pump.runs.starts.astype(np.float64),
        "power_s": seconds * _known(power_kw),
        "energy_kwh": power_kw * hours,
        "flow_s": seconds * _known(pump.flow_m3h),
        "volume_m3": pump.flow_m3h * hours,
        **{column: running_s * (pump.zone == zone) for column, zone in _ZONE_COLUMNS.items()},
        "duty_s": duty_s,
        "duty_speed_s": duty_s * pump.runs.speed,
        "duty_m3": duty_s * pump.flow_m3h / 3600,
        "duty_head_ms": duty_s * pump.head_m,
        "duty_kwh": duty_s * power_kw / 3600,
        "model_kwh": check.model_kw * hours,
        "model_measured_kwh": check.measured_kw * hours,
        **actual.counter_checks[name],
        **state.volume_checks[name],
    }


def point_columns(point: DictatingPoint, timeline: Timeline) -> Table:
    pressure_m = timeline.get(point, "pressure")
    if pressure_m is None:
        pressure_m = timeline.unknown()
    else:
        pressure_m = possible_pressure_m(pressure_m, point.signals["pressure"].elevation_m)
    low, high = point.out_of_band(pressure_m)
    return {
        "known_s": timeline.seconds * _known(pressure_m),
        "low_s": timeline.seconds * low,
        "high_s": timeline.seconds * high,
        "pressure_ms": timeline.seconds * pressure_m,
        "excess_ms": timeline.seconds * np.maximum(pressure_m - point.min_m, 0.0),
        "lowest_m": pressure_m,
        "highest_m": pressure_m,
    }


def _known(first: Floats, *others: Floats) -> Flags:
    return ~np.isnan(sum(others, first))
