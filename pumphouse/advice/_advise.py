"""The best way to run a duty, what to do if none meets it, and what to do if a regulated pump trips."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from pumphouse._errors import InputError
from pumphouse.advice._regime import Regime
from pumphouse.advice._solver import NO_ZONE, Solver
from pumphouse.plant._fields import suggest
from pumphouse.plant._stations import Station

LEAST_HEAD_M = 0.01
MOST_HEAD_M, MOST_FLOW_M3H = 1e5, 1e9  # beyond any station


@dataclass(frozen=True)
class Advice:
    """Where the duty is not `feasible`, `regime` gives as much of the flow as the pumps safely can at that head."""

    flow_m3h: float
    head_m: float
    feasible: bool
    regime: Regime
    if_trips: Mapping[str, "Advice"] = field(default_factory=dict)  # for each regulated pump that is to run


def advise(station: Station, flow_m3h: float, head_m: float, *, without: Collection[str] = ()) -> Advice:
    """The pumps, speeds and valve losses that draw least for a flow and a head. Pumps in `without` stay at rest."""
    check_duty(flow_m3h, head_m)
    solver, may_run = Solver(station, head_m), in_service(station, without)
    return with_trips(solver, advice_for(solver, flow_m3h, may_run), may_run)


def advice_for(solver: Solver, flow_m3h: float, may_run: Collection[str], must_run: Collection[str] = ()) -> Advice:
    if regime := solver.best(flow_m3h, may_run, must_run):
        return Advice(flow_m3h, solver.head_m, True, regime)
    most_m3h = solver.most_m3h(may_run) or solver.most_m3h(may_run, NO_ZONE)
    nearest = solver.best(most_m3h, may_run) if most_m3h < flow_m3h else None
    return Advice(flow_m3h, solver.head_m, False, nearest or Regime({}))


def with_trips(solver: Solver, advice: Advice, may_run: Collection[str]) -> Advice:
    regulated = [name for name, pump in advice.regime.pumps.items() if pump.regulated]
    trips = {name: advice_for(solver, advice.flow_m3h, set(may_run) - {name}) for name in regulated}
    return replace(advice, if_trips=trips)


def in_service(station: Station, without: Collection[str] = ()) -> list[str]:
    """The pumps that advice may count on."""
    if not station.pumps:
        raise InputError(f"station '{station.id}' has no pumps to advise on; add them to the plant file")
    for name in without:
        if name not in station.pumps:
            raise InputError(f"station '{station.id}' has no pump '{name}'; {suggest(name, station.pumps)}")
    return [name for name, pump in station.pumps.items() if pump.in_service and name not in without]


def check_duty(flow_m3h: float, head_m: float) -> None:
    if not 0 <= flow_m3h < MOST_FLOW_M3H:
        raise InputError(f"a flow of {flow_m3h:g} m3/h cannot be advised on; give the station's flow, zero or more")
    if not LEAST_HEAD_M <= head_m < MOST_HEAD_M:
        raise InputError(f"a head of {head_m:g} m cannot be advised on; give discharge less suction, above zero")
