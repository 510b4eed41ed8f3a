"""Each pump's flow, from its own meter, the station's meter and its curves, in that order of trust."""

from dataclasses import dataclass

import numpy as np

from pumphouse._arrays import Flags, Floats, known_or, ratio
from pumphouse.analysis._estimate import Estimate, combine, flow_from_head, flow_from_power
from pumphouse.analysis._runs import Runs
from pumphouse.hydraulics._pump import PumpModel

_NOISE = 0.03  # of best-efficiency flow: a reading this far below zero is no flow, and one further is unknown
_METER_DOUBT = 0.01  # of the reading, one sigma


@dataclass(frozen=True)
class Evidence:
    """What is known of a pump that bears on its flow."""

    model: PumpModel
    runs: Runs
    meter_m3h: Floats | None
    head_m: Floats
    supply_kw: Floats | None
    may_be_throttled: Flags  # `head_m` is the station's, and the pump's own may be higher


@dataclass(frozen=True)
class Flows:
    pumps: list[Estimate]
    station: Estimate
    curves_m3h: Floats  # the pumps' sum before the station's meter was shared out
    power_blind_m3h: list[Floats]  # flows that owe as little as can be to measured power, to judge the power curves by
    throttled: list[Flags]


def denoised(flow_m3h: Floats | None, scale_m3h: float) -> Floats | None:
    """A meter's reading, with noise just below zero as no flow. Real reverse flow is outside the model."""
    return None if flow_m3h is None else np.where(flow_m3h >= -_NOISE * scale_m3h, np.maximum(flow_m3h, 0.0), np.nan)


def find_flows(pumps: list[Evidence], meter_m3h: Floats | None, size: int) -> Flows:
    """A station's meter that is there but silent leaves its flow unknown, unless every pump has a meter."""
    measured = [_measured(pump, size) for pump in pumps]
    estimates, by_head, throttled, loose = [], [], [], []
    for pump, own in zip(pumps, measured, strict=True):
        estimate, from_head, is_throttled, is_loose = _estimated(pump, own)
        estimates.append(estimate)
        by_head.append(from_head)
        throttled.append(is_throttled)
        loose.append(is_loose)
    nothing = np.zeros(size) if pumps else np.full(size, np.nan)
    curves_m3h = sum((estimate.flow_m3h for estimate in estimates), nothing)
    # Like pumps err alike, so their uncertainties add in full.
    curves_sigma = sum((estimate.sigma_m3h for estimate in estimates), nothing)
    if meter_m3h is None:
        return Flows(estimates, Estimate(curves_m3h, curves_sigma), curves_m3h, by_head, throttled)

    shared = _share(meter_m3h, pumps, measured, estimates, loose)
    for index, (before, after) in enumerate(zip(estimates, shared, strict=True)):
        throttled[index] |= loose[index] & (after.flow_m3h < before.flow_m3h - before.sigma_m3h)
    station_m3h = known_or(meter_m3h, sum(measured, nothing))
    blind = [np.where(np.isnan(meter_m3h), head, share.flow_m3h) for head, share in zip(by_head, shared, strict=True)]
    return Flows(shared, Estimate(station_m3h, _METER_DOUBT * station_m3h), curves_m3h, blind, throttled)


def _measured(pump: Evidence, size: int) -> Floats:
    """The pump's own meter; else nothing for a stopped pump, and NaN for any other."""
    meter_m3h = np.full(size, np.nan) if pump.meter_m3h is None else pump.meter_m3h
    resting = pump.runs.stopped & ~pump.runs.unsettled
    return np.where(resting, 0.0, known_or(meter_m3h, np.where(pump.runs.stopped, 0.0, np.nan)))


def _estimated(pump: Evidence, measured: Floats) -> tuple[Estimate, Floats, Flags, Flags]:
    """The best estimate; the one by head alone; where the pump is throttled; where it may be and nothing tells."""
    flow, sigma, by_head = measured.copy(), _METER_DOUBT * measured, measured.copy()
    throttled, loose = np.zeros(len(flow), bool), np.zeros(len(flow), bool)
    rows = np.flatnonzero(np.isnan(measured) & pump.runs.running)
    if len(rows):
        speed = pump.runs.speed[rows]
        estimate = head = flow_from_head(pump.model, speed, pump.head_m[rows])
        loose[rows] = pump.may_be_throttled[rows]
        if pump.supply_kw is not None:
            power = flow_from_power(pump.model, speed, pump.supply_kw[rows])
            # A valve can only lower the flow: where power says less than head does, believe power.
            throttled[rows] = loose[rows] & (power.flow_m3h < head.flow_m3h - head.sigma_m3h)
            loose[rows] &= np.isnan(power.flow_m3h) | throttled[rows]
            head = Estimate(*(np.where(throttled[rows], np.nan, part) for part in head))
            estimate = combine(head, power)
        flow[rows], sigma[rows], by_head[rows] = estimate.flow_m3h, estimate.sigma_m3h, head.flow_m3h
    return Estimate(flow, sigma), by_head, throttled, loose


def _share(
    meter_m3h: Floats, pumps: list[Evidence], measured: list[Floats], estimates: list[Estimate], loose: list[Flags]
) -> list[Estimate]:
    """Shares what the pumps' own meters leave of the station's reading, in proportion to the estimates."""
    if not pumps:
        return []
    own = np.array(measured)
    unmetered, is_loose = np.isnan(own), np.array(loose)
    left_m3h = np.maximum(meter_m3h - np.where(unmetered, 0.0, own).sum(axis=0), 0.0)
    weights = np.where(unmetered, [estimate.flow_m3h for estimate in estimates], 0.0)

    # Pumps that may be throttled get the remainder: what the meter shows beyond the pumps whose head is known.
    firm_m3h, loose_m3h = np.where(is_loose, 0.0, weights).sum(axis=0), np.where(is_loose, weights, 0.0).sum(axis=0)
    weights = np.where(is_loose, weights * np.clip(known_or(ratio(left_m3h - firm_m3h, loose_m3h), 1.0), 0, 1), weights)
    # Where the curves say that nothing flows, or cannot tell for a lone pump, the meter still wins.
    sizes = np.where(unmetered, [pump.model.curve.best_flow_m3h * known_or(pump.runs.speed, 1.0) for pump in pumps], 0)
    all_known = np.logical_and.reduce([pump.runs.running | pump.runs.stopped for pump in pumps])
    alone = (unmetered.sum(axis=0) == 1) & all_known
    weights = np.where(alone | (weights.sum(axis=0) == 0), sizes, weights)
    shares = left_m3h * ratio(weights, weights.sum(axis=0))

    result = []
    for is_open, share, estimate in zip(unmetered, shares, estimates, strict=True):
        takes = is_open & ~np.isnan(share)
        sigma = np.where(alone, _METER_DOUBT * meter_m3h, estimate.sigma_m3h)
        result.append(Estimate(np.where(takes, share, estimate.flow_m3h), np.where(takes, sigma, estimate.sigma_m3h)))
    return result
