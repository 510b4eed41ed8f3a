"""Where parallel pumps meet the network that they feed."""

from collections.abc import Iterable
from math import sqrt

from pumphouse_services.simulator._pumps import Pump

_TOLERANCE = 1e-7  # of the flow
_MOST_ROUNDS = 60


def balance(pumps: Iterable[Pump], static_m: float, resistance: float, guess_m3h: float) -> float:
    """Gives each pump its flow against the system curve static + resistance·Q², and returns their sum.

    A pump that cannot reach the common head stands behind its check valve.
    """
    curves = [(pump, pump.parabola()) for pump in pumps]
    lifting = [(curve[0] - static_m, curve[1]) for _, curve in curves if curve and curve[0] > static_m]
    head_m = static_m + resistance * _total_m3h(lifting, resistance, guess_m3h) ** 2
    total_m3h = 0.0
    for pump, curve in curves:
        pump.deliver(sqrt((curve[0] - head_m) / curve[1]) if curve and curve[0] > head_m else 0.0)
        total_m3h += pump.flow_m3h
    return total_m3h


def _total_m3h(curves: list[tuple[float, float]], resistance: float, guess_m3h: float) -> float:
    """Solves Q = Σ√((a − resistance·Q²)/b) by Newton's method, kept inside a bracket."""
    if len(curves) < 2:
        return sqrt(curves[0][0] / (curves[0][1] + resistance)) if curves else 0.0
    low, high = 0.0, sqrt(max(curves)[0] / resistance)
    flow = guess_m3h if low < guess_m3h < high else high / 2
    for _ in range(_MOST_ROUNDS):
        friction_m, surplus, slope = resistance * flow * flow, -flow, 1.0
        for spare_m, steepness in curves:
            if spare_m > friction_m:
                share = sqrt((spare_m - friction_m) / steepness)
                surplus += share
                slope += resistance * flow / (steepness * share)
        if abs(surplus) < _TOLERANCE * flow:
            break
        low, high = (flow, high) if surplus > 0 else (low, flow)
        flow += surplus / slope
        if not low < flow < high:
            flow = (low + high) / 2
    return flow
