"""Avoidable energy: the pumps as they ran less the best way to run them, both by the model."""

from typing import NamedTuple

import numpy as np

from pumphouse._arrays import Flags, Floats, known_or
from pumphouse.advice._advise import LEAST_HEAD_M
from pumphouse.advice._machine import Machine
from pumphouse.advice._menu import fleet_of
from pumphouse.advice._table import table_for
from pumphouse.analysis._state import PumpState, StationState
from pumphouse.hydraulics._pump import PumpModel

_PIPEWORK = 0.05  # of the station's head: a loss this small after a pump's own gauge is no valve's doing
_DOUBT = 0.1  # of the curve's head: a pump this far below its curve may be worn, and not throttled


class Modelled(NamedTuple):
    flow_m3h: Floats
    power_kw: Floats


def as_modelled(model: PumpModel, flow_m3h: Floats, speed: Floats, own_m: Floats, station_m: Floats) -> Modelled:
    """A running pump, moved onto its curve, so that the gap between the two is not taken for waste.

    A worn pump on a converter turns faster than its model would, and one on line gives less. No advice cures either.
    So the first keeps its flow and takes the model's speed, and the second keeps its head and takes the model's flow.
    """
    head_m = np.where(own_m > station_m * (1 + _PIPEWORK), own_m, station_m)
    surely_m = model.head_m(flow_m3h, speed) * (1 - _DOUBT)
    if model.drive.converter is None:
        flow_m3h = np.where(surely_m > head_m, flow_m3h, model.flow_m3h(head_m, speed))
    else:
        delivers = flow_m3h > model.no_flow_m3h * speed
        speed = np.where(delivers, model.speed(flow_m3h, np.maximum(head_m, surely_m)), speed)
    return Modelled(flow_m3h, model.supply_kw(flow_m3h, speed))


def avoidable_columns(state: StationState, price: Floats) -> dict[str, Floats]:
    power_kw = avoidable_kw(state)
    energy_kwh = power_kw * state.timeline.hours
    return {
        "advised_s": state.timeline.seconds * ~np.isnan(power_kw),
        "avoidable_kwh": energy_kwh,
        "avoidable_money": energy_kwh * price,
    }


def avoidable_kw(state: StationState) -> Floats:
    """Zero at rest, and wherever keeping inside the zones would save nothing. Unknown during starts and stops."""
    power_kw = np.where(state.stopped, 0.0, np.nan)
    known = state.steady & (state.head_m >= LEAST_HEAD_M)
    for pump in state.pumps.values():
        known &= pump.runs.stopped | ~np.isnan(pump.flow_m3h + pump.runs.speed)
    if not known.any():
        return power_kw

    flow_m3h, actual_kw = np.zeros(len(known)), np.zeros(len(known))
    codes = np.zeros(len(known), np.int64)  # a bit for each pump that could have run
    for bit, pump in enumerate(state.pumps.values()):
        if len(rows := np.flatnonzero(known & pump.runs.running)):
            seen = pump.flow_m3h[rows], pump.runs.speed[rows], pump.head_m[rows], state.head_m[rows]
            modelled = as_modelled(pump.pump.model, *seen)
            flow_m3h[rows] += modelled.flow_m3h
            actual_kw[rows] += modelled.power_kw
        codes += _available(state, pump) * (1 << bit)

    machines = [Machine.of(pump.pump) for pump in state.pumps.values()]
    for code in np.flatnonzero(np.bincount(codes[known])):
        rows = np.flatnonzero(known & (codes == code))
        table = table_for(fleet_of(machine for bit, machine in enumerate(machines) if code >> bit & 1))
        # With no flow the pumps may be holding the pressure, which stopping them would not.
        best_kw = np.where(flow_m3h[rows] > 0, table.least_kw(flow_m3h[rows], state.head_m[rows]), np.inf)
        power_kw[rows] = np.maximum(actual_kw[rows] - best_kw, 0.0)
    return power_kw


def _available(state: StationState, pump: PumpState) -> Flags:
    fault = state.timeline.get(pump.pump, "fault")
    sound = True if fault is None else known_or(fault, 0.0) == 0
    return pump.runs.running | (sound & pump.pump.in_service)
