"""Advice for a station as it is now, steadied so that a dispatcher can follow it.

It keeps no state of its own: what the pumps really did decides what may be asked of them next.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Literal

from pumphouse._arrays import floats
from pumphouse.advice._advise import LEAST_HEAD_M, Advice, advice_for, with_trips
from pumphouse.advice._avoidable import as_modelled
from pumphouse.advice._solver import Solver
from pumphouse.analysis._present import Present
from pumphouse.hydraulics._pump import Zone
from pumphouse.plant._stations import Station

Reason = Literal["min_run", "min_rest", "max_starts", "min_gain"]
Obstacle = Literal["no_pumps", "unknown_state", "stopped", "changing", "unknown_duty", "no_flow"]

_LESS_HARM = 0.03  # of an edge's flow: outside the zones, no pump is started or stopped to gain less


@dataclass(frozen=True)
class RunRecord:
    """What one pump has lately done."""

    since_change_s: float = math.inf  # since it last started or stopped
    starts: int = 0  # in the last hour
    tripped: bool = False


@dataclass(frozen=True)
class Hold:
    """A start or a stop that would be better for the duty, and why it is not advised yet."""

    pump: str
    reason: Reason
    wait_s: float | None = None


@dataclass(frozen=True)
class LiveAdvice:
    advice: Advice
    saving_kw: float | None  # modelled present less modelled advised power; getting inside a zone may cost power
    holds: tuple[Hold, ...] = ()
    overridden: tuple[Hold, ...] = ()  # limits on starts that the advice breaks, as the water needs that pump
    unavailable: tuple[str, ...] = ()
    low_points: tuple[str, ...] = ()  # advice keeps the present head, so it does not cure these
    followed: bool = False  # the station already runs so nearly as advised that nothing need be done


def obstacle(station: Station, now: Present) -> Obstacle | None:
    """Why there is no advice at present, if there is none."""
    # A pump under repair is often dead, with its drive and all its signals.
    states = [pump.running for name, pump in now.pumps.items() if pump.running or station.pumps[name].in_service]
    if not station.pumps:
        return "no_pumps"
    if None in states:
        return "unknown_state"
    if not any(states):
        return "stopped"
    if any(pump.ramping for pump in now.pumps.values()):
        return "changing"
    if now.flow_m3h is None or now.head_m is None or now.head_m < LEAST_HEAD_M:
        return "unknown_duty"
    return "no_flow" if now.flow_m3h < min(pump.model.no_flow_m3h for pump in station.pumps.values()) else None


def live_advice(station: Station, now: Present, records: Mapping[str, RunRecord]) -> LiveAdvice | None:
    """None where there is an `obstacle`. A pump with no record is free to start and stop."""
    if obstacle(station, now) or now.flow_m3h is None or now.head_m is None:
        return None
    running = [name for name, pump in now.pumps.items() if pump.running]
    live = steady_advice(station, now.flow_m3h, now.head_m, running, records)
    regime, saving_kw = live.advice.regime, _saving_kw(station, now, live.advice)
    in_zone = all(now.pumps[name].zone == Zone.INSIDE for name in running)
    little = saving_kw is not None and saving_kw < station.advice.min_gain * regime.power_kw
    low = tuple(name for name, point in now.points.items() if point.low)
    followed = list(regime.pumps) == running and in_zone and little and not low
    return replace(live, saving_kw=saving_kw, low_points=low, followed=followed)


def steady_advice(
    station: Station,
    flow_m3h: float,
    head_m: float,
    running: Collection[str],
    records: Mapping[str, RunRecord],
    *,
    trips: bool = True,
) -> LiveAdvice:
    """Supply comes first, then the motors' limits on starts, then the zones, then least run times, then power."""
    records = {name: records.get(name, RunRecord()) for name in station.pumps}
    usable = {name for name, pump in station.pumps.items() if pump.in_service and not records[name].tripped}
    locks = {name: lock for name in usable if (lock := _lock(station, name, name in running, records[name]))}
    kept = usable & set(running)
    may_run, must_run = usable - (locks.keys() - kept), kept & locks.keys()
    solver = Solver(station, head_m, sorted(records, key=lambda name: (name not in kept, name in locks)))

    free = advice_for(solver, flow_m3h, usable)
    chosen = advice_for(solver, flow_m3h, may_run, must_run) if locks else free
    if must_run and _safer(unheld := advice_for(solver, flow_m3h, may_run), chosen):
        chosen = unheld
    if not chosen.feasible:
        chosen = free
    elif chosen.regime.pumps.keys() != kept:
        stay = advice_for(solver, flow_m3h, kept, kept)
        gain_kw = stay.regime.power_kw - chosen.regime.power_kw
        if not _safer(chosen, stay) and gain_kw < station.advice.min_gain * stay.regime.power_kw:
            chosen = stay

    pumps = chosen.regime.pumps.keys()
    waiting = (free.regime.pumps.keys() ^ kept) - (pumps ^ kept)
    holds = [locks[name] for name in sorted(waiting & locks.keys())] or [Hold(n, "min_gain") for n in sorted(waiting)]
    overridden = tuple(locks[name] for name in pumps if name not in may_run)
    chosen = _with_margin(solver, chosen)
    unavailable = tuple(name for name in station.pumps if name not in usable)
    return LiveAdvice(
        with_trips(solver, chosen, usable) if trips else chosen, None, tuple(holds), overridden, unavailable
    )


def _lock(station: Station, name: str, running: bool, record: RunRecord) -> Hold | None:
    """What keeps a running pump from stopping, or a stopped one from starting."""
    settings = station.advice
    if not running and record.starts >= settings.max_starts_per_hour:
        return Hold(name, "max_starts")
    wait_s = (settings.min_run_s if running else settings.min_rest_s) - record.since_change_s
    return Hold(name, "min_run" if running else "min_rest", wait_s) if wait_s > 0 else None


def _safer(one: Advice, other: Advice) -> bool:
    if not (one.feasible and other.feasible):
        return one.feasible
    if one.regime.in_zone:
        return not other.regime.in_zone
    return one.regime.outside < other.regime.outside - _LESS_HARM


def _with_margin(solver: Solver, advice: Advice) -> Advice:
    """The same pumps a little inside their edges, so that a ripple in the demand raises no zone alarm."""
    names, margin = advice.regime.pumps.keys(), solver.station.advice.zone_margin
    if advice.feasible and advice.regime.in_zone:
        for stretch in (-margin, -margin / 3):
            if regime := solver.within(stretch, advice.flow_m3h, names, names):
                # A margin is not worth closing a valve on a pump that could run with it open.
                throttled = [pump for name, pump in regime.pumps.items() if not advice.regime.pumps[name].valve_loss_m]
                if not any(pump.regulated and pump.valve_loss_m for pump in throttled):
                    return replace(advice, regime=regime)
    return advice


def _saving_kw(station: Station, now: Present, advice: Advice) -> float | None:
    """Both sides by the model and at the model's flow, as for the avoidable energy."""
    flow_m3h = power_kw = 0.0
    for name, pump in now.pumps.items():
        if pump.running:
            seen = (floats(value) for value in (pump.flow_m3h, pump.speed, pump.head_m, now.head_m))  # type: ignore[arg-type]
            modelled = as_modelled(station.pumps[name].model, *seen)
            flow_m3h, power_kw = flow_m3h + float(modelled.flow_m3h), power_kw + float(modelled.power_kw)
    if not advice.feasible or math.isnan(flow_m3h + power_kw):
        return None
    solver, names = Solver(station, advice.head_m), advice.regime.pumps.keys()
    same = _with_margin(solver, advice_for(solver, flow_m3h, names, names))
    return power_kw - same.regime.power_kw if same.feasible else None
