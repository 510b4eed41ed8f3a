"""Readings that cannot be true, alone or together. A dead meter's zero would otherwise be the largest saving of all."""

import numpy as np

from pumphouse._arrays import Flags, Floats
from pumphouse.analysis._runs import Runs
from pumphouse.hydraulics._pump import PumpModel

_POWER_NOISE = 0.02  # of the motors' rating: a reading this far below zero is no power, and one further is unknown
_MOST_POWER = 4.0  # of the motors' rating; a start on line stays under it
_MOST_FLOW = 3.0  # of what the pumps give at no head
_MOST_HEAD = 3.0  # of shut-off head, either way
_PRESSURES_M = (-11.0, 2000.0)  # from a vacuum to beyond any main
_LEAST_RUNNING_POWER = 0.2  # of the least that its curve gives at that speed
_MOST_RESTING_POWER = 0.2  # of the motor's rating


def possible_power_kw(power_kw: Floats | None, rating_kw: float) -> Floats | None:
    if power_kw is None:
        return None
    most_kw = _MOST_POWER * rating_kw or np.inf
    return np.maximum(_within(power_kw, -_POWER_NOISE * rating_kw, most_kw), 0.0)


def possible_flow_m3h(flow_m3h: Floats | None, pumps: list[PumpModel]) -> Floats | None:
    if flow_m3h is None or not pumps:
        return flow_m3h
    return _within(flow_m3h, -np.inf, _MOST_FLOW * sum(pump.curve.flows_m3h[-1] for pump in pumps))


def possible_head_m(head_m: Floats | None, pumps: list[PumpModel]) -> Floats | None:
    if head_m is None or not pumps:
        return head_m
    most_m = _MOST_HEAD * max(pump.curve.shutoff_head_m for pump in pumps)
    return _within(head_m, -most_m, most_m)


def possible_pressure_m(pressure_m: Floats, elevation_m: float) -> Floats:
    return _within(pressure_m, _PRESSURES_M[0] + elevation_m, _PRESSURES_M[1] + elevation_m)


def denies(power_kw: Floats, pumps: list[tuple[PumpModel, Runs]]) -> Flags:
    """Where a meter shows next to nothing though its pumps run, or a pump's load though they all rest."""
    least_kw, resting = np.zeros(len(power_kw)), np.ones(len(power_kw), bool)
    for model, runs in pumps:
        idling_kw = float(min(model.curve.power_kw([0.0, *model.zone_m3h])))
        least_kw += np.where(runs.steady, idling_kw * runs.speed**3, 0.0)
        resting &= runs.stopped & ~runs.unsettled
    rating_kw = sum(model.drive.motor.rated_kw for model, _ in pumps)
    return (power_kw < _LEAST_RUNNING_POWER * least_kw) | (resting & (power_kw > _MOST_RESTING_POWER * rating_kw))


def _within(values: Floats, least: float, most: float) -> Floats:
    return np.where((values >= least) & (values <= most), values, np.nan)
