"""The power that a station really took, and how well the model foretells it."""

from dataclasses import dataclass, replace

import numpy as np

from pumphouse._arrays import Floats, known_or
from pumphouse.analysis._spread import Checks, Spread, no_checks, spread
from pumphouse.analysis._state import PumpState, StationState
from pumphouse.analysis._timeline import Timeline


@dataclass(frozen=True)
class ModelCheck:
    """Modelled and measured power where both are known and the running is steady; NaN elsewhere."""

    model_kw: Floats
    measured_kw: Floats


@dataclass(frozen=True)
class Actual:
    power_kw: Floats
    peak_kw: Floats  # as measured where it is: a counter tells too little of single moments
    metered_kw: Floats  # all that any meter saw, even where another was silent, and what counters showed across gaps
    modelled_kw: Floats  # the part of `power_kw` that comes from the model, for want of a counter or a power signal
    pumps_kw: dict[str, Floats]
    check: ModelCheck
    pump_checks: dict[str, ModelCheck]
    counter_checks: dict[str | None, Checks]  # by pump, and None for the station's own counter


def actual_power(state: StationState) -> Actual:
    """Counters come before power signals, and the pumps' own before the station's if every pump has one.

    The model stands in for a pump with neither. A meter that is there but silent is unknown: the model never stands
    in for it.
    """
    timeline, size = state.timeline, len(state.timeline)
    nothing = np.zeros(size) if state.pumps else timeline.unknown()
    meters = {name: meter for name, pump in state.pumps.items() if (meter := _pump_meter(state, pump))}
    measured = {name: meter.rate for name, meter in meters.items()}
    modelled = {name: _model_kw(pump, pump.flow_m3h) for name, pump in state.pumps.items() if name not in measured}
    blind = {name: _model_kw(pump, pump.power_blind_flow_m3h) for name, pump in state.pumps.items()}
    steady = state.steady & ~state.contradictory
    checks = {
        name: _check(blind[name], measured.get(name, timeline.unknown()), steady & pump.runs.running)
        for name, pump in state.pumps.items()
    }
    counter_checks = dict.fromkeys((None, *state.pumps), no_checks(timeline, "energy"))
    counter_checks.update((name, meter.checks) for name, meter in meters.items())

    modelled_kw = sum(modelled.values(), nothing)
    power_kw = sum(measured.values(), modelled_kw)
    metered_kw = _sum_known([meter.seen for meter in meters.values()], size)
    peak_kw = sum((_or_else(state.pumps[name].supply_kw, rate) for name, rate in measured.items()), modelled_kw)
    if own := _station_meter(state, power_kw if measured and not modelled else None):
        power_kw, modelled_kw, counter_checks[None] = own.rate, np.zeros(size), own.checks
        metered_kw = known_or(own.seen, metered_kw)
        peak_kw = _or_else(state.supply_kw, power_kw)
        check = _check(sum(blind.values(), nothing), power_kw, steady)
    else:
        check = ModelCheck(
            _sum_known([check.model_kw for check in checks.values()], size),
            _sum_known([check.measured_kw for check in checks.values()], size),
        )
    return Actual(power_kw, peak_kw, metered_kw, modelled_kw, measured | modelled, check, checks, counter_checks)


def _pump_meter(station: StationState, state: PumpState) -> Spread | None:
    timeline, pump, stopped = station.timeline, state.pump, state.runs.stopped
    if not timeline.has_counter(pump, "energy"):
        return _power_alone(timeline, state.supply_kw)

    def with_losses(power_kw: Floats) -> Floats:
        measured_at = pump.signals["energy"].measured_at
        return np.where(stopped, power_kw, pump.model.drive.supply_kw(power_kw, measured_at))

    return spread(timeline, pump, "energy", state.supply_kw, lambda: _expected_kw(station, state), stopped, with_losses)


def _station_meter(state: StationState, metered_pumps_kw: Floats | None) -> Spread | None:
    """The station's own counter or power, unless the pumps' own meters are as good."""
    timeline, station = state.timeline, state.station
    all_counted = bool(station.pumps) and all(timeline.has_counter(pump, "energy") for pump in station.pumps.values())
    if all_counted or not timeline.has_counter(station, "energy"):
        return _power_alone(timeline, state.supply_kw) if metered_pumps_kw is None else None
    nothing = np.zeros(len(timeline)) if state.pumps else timeline.unknown()
    powers = (timeline.unknown() if pump.supply_kw is None else pump.supply_kw for pump in state.pumps.values())
    measured_kw = _or_else(state.supply_kw, sum(powers, nothing))

    def expected_kw() -> Floats:
        return sum((_expected_kw(state, pump) for pump in state.pumps.values()), nothing)

    own = spread(timeline, station, "energy", measured_kw, expected_kw, state.stopped)
    return own if metered_pumps_kw is None else replace(own, rate=known_or(own.rate, metered_pumps_kw))


def _expected_kw(station: StationState, pump: PumpState) -> Floats:
    """A shape to spread a counter by. It owes nothing to any other counter, or each span would need the next."""
    if pump.supply_kw is not None and not np.isnan(pump.supply_kw).any():
        return pump.supply_kw
    model_kw = _model_kw(pump, pump.pump.model.curve.best_flow_m3h * pump.runs.speed)
    if not any(signal.endswith("/volume") for signal in station.timeline.counted):
        model_kw = known_or(_model_kw(pump, pump.flow_m3h), model_kw)
    return _or_else(pump.supply_kw, model_kw)


def _power_alone(timeline: Timeline, power_kw: Floats | None) -> Spread | None:
    return None if power_kw is None else Spread(power_kw, power_kw, no_checks(timeline, "energy"))


def _or_else(measured_kw: Floats | None, other_kw: Floats) -> Floats:
    return other_kw if measured_kw is None else known_or(measured_kw, other_kw)


def _model_kw(pump: PumpState, flow_m3h: Floats) -> Floats:
    return pump.pump.model.supply_kw(flow_m3h, pump.runs.speed)


def _check(model_kw: Floats, measured_kw: Floats, steady: np.ndarray) -> ModelCheck:
    both = steady & ~np.isnan(model_kw + measured_kw)
    return ModelCheck(np.where(both, model_kw, np.nan), np.where(both, measured_kw, np.nan))


def _sum_known(parts: list[Floats], size: int) -> Floats:
    """The sum of those that are known; NaN where none is."""
    total = np.full(size, np.nan)
    for part in parts:
        total = np.where(np.isnan(part), total, known_or(total, 0.0) + part)
    return total
