"""The regime that meets a duty with least harm, and then with least power."""

from collections.abc import Collection, Sequence

import numpy as np

from pumphouse._arrays import Flags
from pumphouse.advice._machine import Machine
from pumphouse.advice._menu import Menu, fleet_of, menu_for
from pumphouse.advice._regime import Regime, Setting
from pumphouse.hydraulics._pump import PumpModel
from pumphouse.hydraulics._sets import parallel_flow_m3h
from pumphouse.plant._stations import Station

NO_ZONE = 1 - 1e-6  # the stretch at which only the motors and the speeds set limits
_HALVINGS = 11  # the least harm is found to 0.05 % of an edge's flow
_PRICE_OF_ONE_SPEED = 0.002  # like pumps share one speed unless that takes this much more power
_TIE = 1e-6


def common_speed(models: Sequence[PumpModel], flow_m3h: float, head_m: float) -> float:
    """The one speed at which pumps with open valves give a flow between them."""
    speeds = np.linspace(0.0, 2.0, 129)
    for _ in range(4):
        given_m3h = parallel_flow_m3h(models, [speeds] * len(models), head_m)
        above = int(np.clip(np.searchsorted(given_m3h, flow_m3h), 1, len(speeds) - 1))
        speeds = np.linspace(speeds[above - 1], speeds[above], len(speeds))
    return float(speeds.mean())


class Solver:
    """A station against one head. Among like pumps, those in `prefer` run first, in that order."""

    def __init__(self, station: Station, head_m: float, prefer: Sequence[str] = ()) -> None:
        self.station, self.head_m = station, head_m
        machines = {name: Machine.of(pump) for name, pump in station.pumps.items()}
        self._fleet = fleet_of(machines.values())
        order = dict.fromkeys([*prefer, *machines])
        self._kinds = [[name for name in order if machines[name] == kind] for kind, _ in self._fleet]

    def best(self, flow_m3h: float, may_run: Collection[str], must_run: Collection[str] = ()) -> Regime | None:
        """Inside the zones, or else with the worst pump as near its zone as can be. None if out of reach."""
        if regime := self.within(0.0, flow_m3h, may_run, must_run):
            return regime

        def serves(stretch: float) -> bool:
            menu = Menu(self._fleet, self.head_m, stretch)
            return bool((self.sets(menu, may_run, must_run) & menu.serving(flow_m3h)).any())

        if not serves(NO_ZONE):
            return None
        too_little, enough = 0.0, NO_ZONE
        for _ in range(_HALVINGS):
            middle = (too_little + enough) / 2
            too_little, enough = (too_little, middle) if serves(middle) else (middle, enough)
        return self.within(enough, flow_m3h, may_run, must_run)

    def within(
        self, stretch: float, flow_m3h: float, may_run: Collection[str], must_run: Collection[str] = ()
    ) -> Regime | None:
        """The regime of least power with the zones stretched so far."""
        menu = self.menu(stretch)
        sets = self.sets(menu, may_run, must_run) & menu.serving(flow_m3h)
        if not sets.any():
            return None
        chosen = int(np.argmin(np.where(sets, menu.powers_kw(flow_m3h)[:, 0], np.inf)))
        names = self.names(menu, chosen, may_run, must_run)
        flows: dict[str, float] = {}
        for kind, shares in zip(self._kinds, menu.shares_m3h(chosen, flow_m3h), strict=True):
            flows |= dict(zip([name for name in kind if name in names], sorted(shares, reverse=True), strict=True))
        return self._evened(menu, {name: flows[name] for name in names})

    def most_m3h(self, may_run: Collection[str], stretch: float = 0.0) -> float:
        menu = self.menu(stretch)
        return float(menu.high_m3h[self.sets(menu, may_run)].max())

    def menu(self, stretch: float = 0.0) -> Menu:
        return menu_for(self._fleet, self.head_m, stretch)

    def sets(self, menu: Menu, may_run: Collection[str], must_run: Collection[str] = ()) -> Flags:
        least, most = ([sum(name in names for name in kind) for kind in self._kinds] for names in (must_run, may_run))
        return menu.sets_within(least, most)

    def names(self, menu: Menu, chosen: int, may_run: Collection[str], must_run: Collection[str] = ()) -> list[str]:
        """The pumps that make up a set, in the plant file's order."""
        running: list[str] = []
        for kind, count in zip(self._kinds, menu.counts[chosen], strict=True):
            running += sorted((name for name in kind if name in may_run), key=lambda name: name not in must_run)[:count]
        return [name for name in self.station.pumps if name in running]

    def _evened(self, menu: Menu, flows_m3h: dict[str, float]) -> Regime:
        """Pumps of one type run alike where that costs next to nothing, as their controller would run them."""
        regime = self._regime(menu, flows_m3h)
        least_kw = regime.power_kw
        groups: dict[tuple[str, bool], list[str]] = {}
        for name, setting in regime.pumps.items():
            groups.setdefault((self.station.pumps[name].type, setting.regulated), []).append(name)
        for (_, regulated), names in groups.items():
            if len(names) > 1 and (even_m3h := self._even_m3h(menu, {name: flows_m3h[name] for name in names})):
                even = self._regime(menu, flows_m3h | even_m3h)
                if even.power_kw <= least_kw * (1 + (_PRICE_OF_ONE_SPEED if regulated else _TIE)):
                    regime, flows_m3h = even, flows_m3h | even_m3h
        return regime

    def _even_m3h(self, menu: Menu, flows_m3h: dict[str, float]) -> dict[str, float] | None:
        """The same total at one speed. Calibration makes pumps of one type differ, and with that their shares."""
        machines = [Machine.of(self.station.pumps[name]) for name in flows_m3h]
        total_m3h = sum(flows_m3h.values())
        if len(set(machines)) == 1:
            return dict.fromkeys(flows_m3h, total_m3h / len(machines))
        if not machines[0].regulated:
            return None
        models = [machine.model for machine in machines]
        speed = common_speed(models, total_m3h, self.head_m)
        shares = [float(model.flow_m3h(self.head_m, speed)) for model in models]
        spans = [menu.span_m3h(menu.machines.index(machine)) for machine in machines]
        fits = all(low <= share <= high for share, (low, high) in zip(shares, spans, strict=True))
        adds_up = abs(sum(shares) - total_m3h) <= _TIE * total_m3h
        return dict(zip(flows_m3h, shares, strict=True)) if fits and adds_up else None

    def _regime(self, menu: Menu, flows_m3h: dict[str, float]) -> Regime:
        pumps = self.station.pumps
        return Regime({name: Setting.of(pumps[name], q, self.head_m, menu.stretch) for name, q in flows_m3h.items()})
