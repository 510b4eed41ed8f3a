"""One pump's flow without a meter, from its curves."""

from typing import NamedTuple

import numpy as np

from pumphouse._arrays import Floats, known_or, ratio
from pumphouse.hydraulics._lookup import look_up
from pumphouse.hydraulics._pump import PumpModel

_HEAD_DOUBT = 0.02  # of shut-off head, one sigma: the gauges and the curve together
_POWER_DOUBT = 0.05  # of shaft power, likewise
_LEAST_DOUBT = 1e-3  # of best-efficiency flow


class Estimate(NamedTuple):
    """A flow and its standard uncertainty. Both are NaN where the evidence says nothing."""

    flow_m3h: Floats
    sigma_m3h: Floats


def flow_from_head(model: PumpModel, speed: Floats, head_m: Floats) -> Estimate:
    """The head curve, inverted. It says little where it is flat, and nothing at no head."""
    doubt_m = _HEAD_DOUBT * model.curve.shutoff_head_m * speed**2
    head_m = np.where(head_m > 0, head_m, np.nan)
    most, flow, least = model.flow_m3h(np.array([head_m - doubt_m, head_m, head_m + doubt_m]), speed)
    return Estimate(flow, np.maximum((most - least) / 2, _LEAST_DOUBT * model.curve.best_flow_m3h))


def flow_from_power(model: PumpModel, speed: Floats, supply_kw: Floats) -> Estimate:
    """The power curve, inverted. It says nothing where two flows take the same power."""
    curve = model.curve
    usable = curve.flows_m3h <= 1.15 * max(model.zone_m3h[1], curve.given_m3h[1])
    flows, powers = curve.flows_m3h[usable], curve.powers_kw[usable]
    top = int(np.argmax(powers))
    rising_kw = np.maximum.accumulate(powers[: top + 1])
    ambiguous_kw = powers[top:].min()

    cubed_kw = ratio(model.drive.shaft_kw(supply_kw), speed**3)
    rated_m3h = np.full(len(speed), curve.best_flow_m3h)
    for _ in range(3):  # the efficiency lost at lower speed depends, weakly, on the flow that is sought
        rated_kw = cubed_kw / model.speed_penalty(rated_m3h, speed)
        rated_m3h = look_up(rated_kw, rising_kw, flows[: top + 1])

    span_m3h = 0.05 * curve.best_flow_m3h
    slope = (curve.power_kw(rated_m3h + span_m3h) - curve.power_kw(rated_m3h)) / span_m3h
    tells = (rated_kw < ambiguous_kw) & (slope > 0)
    sigma = ratio(_POWER_DOUBT * np.maximum(rated_kw, powers[0]), slope)
    return Estimate(np.where(tells, rated_m3h * speed, np.nan), np.where(tells, sigma * speed, np.nan))


def combine(first: Estimate, second: Estimate) -> Estimate:
    """Two estimates, each weighed by its precision."""
    weights = [known_or(estimate.sigma_m3h**-2.0, 0.0) for estimate in (first, second)]
    total = weights[0] + weights[1]
    flow = weights[0] * known_or(first.flow_m3h, 0.0) + weights[1] * known_or(second.flow_m3h, 0.0)
    return Estimate(ratio(flow, total), np.sqrt(ratio(1.0, total)))
