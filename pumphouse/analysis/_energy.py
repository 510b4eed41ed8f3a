"""The power that a station really took, and how well the model foretells it."""

from dataclasses import dataclass

import numpy as np

from pumphouse._arrays import Floats, known_or
from pumphouse.analysis._state import PumpState, StationState


@dataclass(frozen=True)
class ModelCheck:
    """Modelled and measured power where both are known and the running is steady; NaN elsewhere."""

    model_kw: Floats
    measured_kw: Floats


@dataclass(frozen=True)
class Actual:
    power_kw: Floats
    metered_kw: Floats  # all that any meter saw, even where another meter was silent
    modelled_kw: Floats  # the part of `power_kw` that comes from the model, for want of a power signal
    pumps_kw: dict[str, Floats]
    check: ModelCheck
    pump_checks: dict[str, ModelCheck]


def actual_power(state: StationState) -> Actual:
    """The pumps' own meters if all have one; else the station's; else the model stands in for those with none.

    A meter that is there but silent is unknown. The model never stands in for it.
    """
    nothing = np.zeros(len(state.timeline)) if state.pumps else state.timeline.unknown()
    measured = {name: pump.supply_kw for name, pump in state.pumps.items() if pump.supply_kw is not None}
    modelled = {name: _model_kw(pump, pump.flow_m3h) for name, pump in state.pumps.items() if name not in measured}
    blind = {name: _model_kw(pump, pump.power_blind_flow_m3h) for name, pump in state.pumps.items()}
    checks = {
        name: _check(blind[name], measured.get(name, state.timeline.unknown()), state.steady & pump.runs.running)
        for name, pump in state.pumps.items()
    }
    if state.supply_kw is not None and (modelled or not measured):
        check = _check(sum(blind.values(), nothing), state.supply_kw, state.steady)
        return Actual(state.supply_kw, state.supply_kw, np.zeros(len(nothing)), measured | modelled, check, checks)

    modelled_kw = sum(modelled.values(), nothing)
    check = ModelCheck(
        _sum_known([check.model_kw for check in checks.values()], len(nothing)),
        _sum_known([check.measured_kw for check in checks.values()], len(nothing)),
    )
    metered_kw = _sum_known(list(measured.values()), len(nothing))
    return Actual(sum(measured.values(), modelled_kw), metered_kw, modelled_kw, measured | modelled, check, checks)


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
