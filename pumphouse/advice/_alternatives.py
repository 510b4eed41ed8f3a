"""Other ways to run a duty, which show what the advice is worth."""

from collections.abc import Collection

import numpy as np

from pumphouse.advice._advise import Advice, in_service
from pumphouse.advice._regime import Regime, Setting
from pumphouse.advice._solver import NO_ZONE, Solver, common_speed
from pumphouse.plant._stations import Station

_MOST = 3


def other_sets(station: Station, advice: Advice, without: Collection[str] = ()) -> list[Regime]:
    """The next best sets that keep inside their zones, each run as well as it can be."""
    solver, may_run = Solver(station, advice.head_m), in_service(station, without)
    menu = solver.menu()
    powers_kw = np.where(solver.sets(menu, may_run), menu.powers_kw(advice.flow_m3h)[:, 0], np.inf)
    best = [int(number) for number in np.argsort(powers_kw)[: _MOST + 1] if np.isfinite(powers_kw[number])]
    sets = (solver.names(menu, number, may_run) for number in best)
    regimes = (solver.within(0.0, advice.flow_m3h, names, names) for names in sets if names != [*advice.regime.pumps])
    return [regime for regime in regimes if regime][:_MOST]


def valves_open(station: Station, advice: Advice) -> Regime | None:
    """The advised pumps with no valve throttled: those on line take what they will, and the others the rest.

    None unless both kinds run, and leave the regulated pumps any flow.
    """
    head_m, running = advice.head_m, advice.regime.pumps
    fixed = {name: station.pumps[name].model for name, pump in running.items() if not pump.regulated}
    regulated = {name: station.pumps[name].model for name, pump in running.items() if pump.regulated}
    flows_m3h = {name: float(model.flow_m3h(head_m, 1.0)) for name, model in fixed.items()}
    rest_m3h = advice.flow_m3h - sum(flows_m3h.values())
    if not (advice.feasible and fixed and regulated and rest_m3h > 0):
        return None
    speed = common_speed(list(regulated.values()), rest_m3h, head_m)
    flows_m3h |= {name: float(model.flow_m3h(head_m, speed)) for name, model in regulated.items()}
    return Regime({name: Setting.of(station.pumps[name], flows_m3h[name], head_m, NO_ZONE) for name in running})
