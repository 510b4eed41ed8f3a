"""The cheapest way to keep a reservoir for the next 24 hours."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from pumphouse._arrays import Floats, Ints, floats, ratio
from pumphouse._readings import DAY_NS, HOUR_NS, MINUTE_NS
from pumphouse.advice._forecast import Forecast
from pumphouse.advice._refused import RefusedError
from pumphouse.advice._regime import Regime
from pumphouse.advice._schedule_modes import Mode, SystemCurve, modes
from pumphouse.advice._schedule_program import Program, solve
from pumphouse.advice._solver import Solver
from pumphouse.analysis._tariffs import prices
from pumphouse.plant._alarms import PlantAlarms
from pumphouse.plant._stations import Station

TIME_LIMIT_S = 10.0
_CLEARANCE = 0.05  # of the band, at either limit: a schedule that is followed must not raise a level alarm
_ROUNDING = 0.02
_STEPS_MIN = (60, 30, 15)
_MOST_FILLED = 0.35  # of the room, by the least flow in one step; else the steps are shorter


@dataclass(frozen=True)
class Tank:
    area_m2: float
    min_m: float
    max_m: float
    reserve_m3: float
    max_starts: int

    @classmethod
    def of(cls, station: Station, plant_alarms: PlantAlarms) -> "Tank":
        """A limit that the reservoir does not state is that of its alarm."""
        if (given := station.reservoir) is None:
            raise RefusedError("no_reservoir")
        if "level" not in station.signals:
            raise RefusedError("no_level")

        def limit_m(stated_m: float | None, alarm: str) -> float:
            tunings = (getattr(alarms, alarm) for alarms in (station.alarms, plant_alarms))
            for found_m in (stated_m, *(tuning.limit for tuning in tunings if tuning)):
                if found_m is not None:
                    return found_m
            raise RefusedError("no_limits")

        limits_m = limit_m(given.min_m, "level_low"), limit_m(given.max_m, "level_high")
        return cls(given.area_m2, *limits_m, given.reserve_m3, given.max_starts_per_day)

    @property
    def reserve_m(self) -> float:
        """The level at which only the reserve is left."""
        return self.min_m + self.reserve_m3 / self.area_m2

    @property
    def floor_m(self) -> float:
        return self.reserve_m + _CLEARANCE * (self.max_m - self.min_m)

    @property
    def ceiling_m(self) -> float:
        return self.max_m - _CLEARANCE * (self.max_m - self.min_m)


@dataclass(frozen=True)
class Present:
    time_ns: int  # a whole minute
    level_m: float
    running: Sequence[str]
    may_run: Sequence[str]


@dataclass(frozen=True)
class Schedule:
    tank: Tank
    system: SystemCurve
    edges_ns: Ints
    levels_m: Floats  # at the edges
    demand_m3h: Floats  # this and the next two are for each step
    price: Floats  # NaN with no tariff
    regimes: Sequence[Regime]
    starts: dict[str, int]
    gap: float  # the share by which a cheaper schedule might exist

    @property
    def hours(self) -> Floats:
        return np.diff(self.edges_ns) / HOUR_NS

    @property
    def energy_kwh(self) -> Floats:
        return self.hours * [regime.power_kw for regime in self.regimes]

    @property
    def volume_m3(self) -> float:
        return float(self.hours @ [regime.flow_m3h for regime in self.regimes])

    @property
    def demand_headroom(self) -> float:
        """The share by which demand may exceed the forecast all day before the reserve is touched."""
        spare_m3 = (self.levels_m[1:] - self.tank.reserve_m) * self.tank.area_m2
        return max(float(ratio(spare_m3, np.cumsum(self.demand_m3h * self.hours), np.inf).min()), 0.0)


def schedule(
    station: Station,
    tank: Tank,
    system: SystemCurve,
    present: Present,
    demand: Forecast,
    time_limit_s: float = TIME_LIMIT_S,
) -> Schedule:
    """With no tariff, the schedule of least energy. Raises `RefusedError` with the reason where there is none."""
    if tank.ceiling_m <= tank.floor_m:
        raise RefusedError("no_room", floor_m=tank.floor_m, ceiling_m=tank.ceiling_m)
    levels_m = np.linspace(min(tank.floor_m, present.level_m), max(tank.ceiling_m, present.level_m), 3)
    ways = modes(station, system, levels_m, present.may_run, present.running) if present.may_run else []
    if len(ways) < 2:
        raise RefusedError("no_regime", head_m=float(system.head_m(0, present.level_m)))
    edges_ns = _edges_ns(present.time_ns, tank, ways)
    hours, (demand_m3h, price) = np.diff(edges_ns) / HOUR_NS, _demand_and_price(station, demand, edges_ns)
    end_m = float(np.clip(present.level_m, tank.floor_m, tank.ceiling_m))
    limits = (present.level_m, tank.floor_m, tank.ceiling_m, end_m, present.running, tank.max_starts)
    program = Program(ways, hours, demand_m3h, np.nan_to_num(price, nan=1.0), tank.area_m2, *limits)
    if (found := solve(program, time_limit_s)) is None:
        raise _why_not(program, time_limit_s)

    levels_m = present.level_m + np.append(0, np.cumsum((found.flow_m3h - demand_m3h) * hours)) / tank.area_m2
    heads_m = system.head_m(found.flow_m3h, (levels_m[:-1] + levels_m[1:]) / 2)
    sets = [ways[mode].pumps for mode in found.mode]
    regimes = [_regime(station, *step) for step in zip(sets, found.flow_m3h.tolist(), heads_m.tolist(), strict=True)]
    changes = list(pairwise([present.running, *sets]))
    starts = {name: sum(name in now and name not in before for before, now in changes) for name in station.pumps}
    return Schedule(tank, system, edges_ns, levels_m, demand_m3h, price, regimes, starts, found.gap)


def _edges_ns(start_ns: int, tank: Tank, ways: Sequence[Mode]) -> Ints:
    """Steps follow the clock, so the first and the last differ from the rest. A small tank gets shorter ones."""
    least_m3h = min(float(mode.flow_m3h.min()) for mode in ways[1:])
    room_m3 = (tank.ceiling_m - tank.floor_m) * tank.area_m2
    fits = (step for step in _STEPS_MIN if least_m3h * step / 60 <= _MOST_FILLED * room_m3)
    step_ns, end_ns = next(fits, _STEPS_MIN[-1]) * MINUTE_NS, start_ns + DAY_NS
    least_ns = step_ns // 4
    inner = range(-(-(start_ns + least_ns) // step_ns) * step_ns, end_ns - least_ns + 1, step_ns)
    return np.array([start_ns, *inner, end_ns])


def _demand_and_price(station: Station, demand: Forecast, edges_ns: Ints) -> Floats:
    """Each step's mean, minute by minute."""
    time_ns = np.arange(edges_ns[0], edges_ns[-1], MINUTE_NS)
    price = prices(station, time_ns).per_kwh
    if station.tariff and np.isnan(price).any():
        raise RefusedError("no_price", hours=float(np.argmax(np.isnan(price))) / 60)
    both = floats([demand.demand_m3h[np.searchsorted(demand.time_ns, time_ns, side="right") - 1], price])
    return floats([step.mean(axis=1) for step in np.split(both, np.searchsorted(time_ns, edges_ns[1:-1]), axis=1)]).T


def _regime(station: Station, pumps: Sequence[str], flow_m3h: float, head_m: float) -> Regime:
    """The exact settings of a step. The program's flow may lie a rounding past the most that the set gives."""
    if not pumps:
        return Regime({})
    solver = Solver(station, max(head_m, 0.1))
    regime = solver.best(min(flow_m3h, solver.most_m3h(pumps) or flow_m3h), pumps, pumps)
    if regime is None or regime.flow_m3h < flow_m3h * (1 - _ROUNDING):  # the levels shown would not be true
        raise RefusedError("no_regime", head_m=head_m)
    return regime


def _why_not(program: Program, time_limit_s: float) -> RefusedError:
    """Finds the limit that stands in the way, by lifting one after another."""

    def possible(changed: Program) -> bool:
        return solve(changed, time_limit_s / 2, any_will_do=True) is not None

    free = replace(program, max_starts=np.inf)
    if possible(free):
        return RefusedError("too_few_starts", starts=program.max_starts)
    flows = {
        "demand_m3h": float(np.average(program.demand_m3h, weights=program.hours)),
        "peak_m3h": float(program.demand_m3h.max()),
        "most_m3h": max(float(mode.flow_m3h.max()) for mode in program.modes),
    }
    if possible(replace(free, end_m=min(program.floor_m, program.level_m))):
        return RefusedError("cannot_refill", **flows)
    least_m3h = max(float(mode.flow_m3h[mode.level_m == mode.level_m.max()].max()) for mode in program.modes)
    return RefusedError("demand_too_high" if flows["peak_m3h"] > least_m3h else "band_too_narrow", **flows)
