"""All that a report shows of one station, gathered from its minutes in parts, so that few are held at a time."""

from collections import Counter
from collections.abc import Collection
from datetime import date

import numpy as np

from pumphouse._arrays import Floats, Ints
from pumphouse._clock import local_ns
from pumphouse._readings import DAY_NS, HOUR_NS
from pumphouse.analysis import _columns as columns
from pumphouse.analysis._calendar import date_of, day_numbers
from pumphouse.analysis._episodes import EpisodeLog
from pumphouse.analysis._ledger import Table
from pumphouse.analysis._results import Minutes, Totals, roll_up
from pumphouse.hydraulics._pump import PumpModel
from pumphouse.plant._stations import Station

MOST_EPISODES = 1000  # kept for each dictating point
_PROFILED = ("compared_s", "actual_kwh", "baseline_kwh", "flow_s", "volume_m3")
_STEPPED = (*_PROFILED, "priced_s", "actual_money", "baseline_money", "head_s", "head_ms")
_CELLS = 120  # of a pump's chart, from no flow to best-efficiency flow, and from no head to shut-off head
_POWER_CLASSES = 400  # for each factor of e, so a class is a quarter of a percent wide
_MOST_ZONES = 2**16


class Digest:
    def __init__(self, station: Station, step_ns: int | None = None) -> None:
        """With `step_ns`, it also keeps a row for each such step of the site's clock, cut where the zone changes."""
        self.station, self.step_ns = station, step_ns
        self.totals = Totals.empty(station)
        self.span: tuple[int, int] | None = None  # when its first and last minutes begin
        self.minutes = 0
        self.profile: Table = {name: np.zeros(24) for name in _PROFILED}  # by hour of the local day
        self.durations = {name: Durations() for name in ("actual", "baseline")}
        self.duties = {name: Duties(pump.model) for name, pump in station.pumps.items()}
        self.episodes = {name: EpisodeLog(MOST_EPISODES) for name in station.dictating_points}
        self._days, self._steps = _Runs(columns.STATION), _Runs(_STEPPED)
        self._zones: dict[str, int] = {}

    def add(self, minutes: Minutes) -> None:
        """Takes the minutes that follow those taken so far."""
        time_ns, table = minutes.time_ns, minutes.station
        if not len(time_ns):
            return
        self.totals.add(minutes.totals())
        self.span = (self.span[0] if self.span else int(time_ns[0])), int(time_ns[-1])
        self.minutes += len(time_ns)
        clock_ns, days = local_ns(time_ns, self.station.site.zone), day_numbers(time_ns, self.station.site.zone)
        self._days.add(days, time_ns, table)
        if self.step_ns:
            steps = days if self.step_ns == DAY_NS else (time_ns - clock_ns % self.step_ns) // 10**9
            zones = np.array([self._zones.setdefault(name, len(self._zones)) for name in minutes.tariff_zones])
            self._steps.add(steps * _MOST_ZONES + zones[minutes.tariff_zone], time_ns, table)
        for name, sums in self.profile.items():
            sums += np.bincount(clock_ns % DAY_NS // HOUR_NS, table[name], minlength=24)
        for name, durations in self.durations.items():
            durations.add(table[f"{name}_kwh"], table["compared_s"])
        for name, duties in self.duties.items():
            duties.add(minutes.pumps[name])
        for name, log in self.episodes.items():
            log.add(time_ns, minutes.points[name])

    def days(self) -> tuple[list[date], Table]:
        """The local days that have results."""
        numbers, _, table = self._days.joined()
        return [date_of(number) for number in numbers.tolist()], table

    def steps(self) -> tuple[Ints, list[str], Table]:
        """Each row's first minute, its tariff zone and its sums."""
        keys, first_ns, table = self._steps.joined()
        names = list(self._zones)
        return first_ns, [names[number] for number in (keys % _MOST_ZONES).tolist()], table


class _Runs:
    """Sums of the runs of minutes that share a key. A run may go on from one part to the next."""

    def __init__(self, names: Collection[str]) -> None:
        nothing, self._names = np.empty(0, np.int64), names
        self._parts = [(nothing, nothing, {name: np.empty(0) for name in names})]

    def add(self, keys: Ints, time_ns: Ints, table: Table) -> None:
        self._parts.append(self._summed(keys, time_ns, {name: table[name] for name in self._names}))

    def joined(self) -> tuple[Ints, Ints, Table]:
        keys, times, tables = zip(*self._parts, strict=True)
        table = {name: np.concatenate([table[name] for table in tables]) for name in self._names}
        self._parts = [self._summed(np.concatenate(keys), np.concatenate(times), table)]
        return self._parts[0]

    @staticmethod
    def _summed(keys: Ints, time_ns: Ints, table: Table) -> tuple[Ints, Ints, Table]:
        distinct, sums = roll_up(table, keys)
        return distinct, time_ns[np.diff(keys, prepend=keys[:1] - 1) != 0], sums


class Durations:
    """How long each power lasted, by the mean of each minute."""

    def __init__(self) -> None:
        self._seconds: Counter[float] = Counter()

    def add(self, energy_kwh: Floats, seconds: Floats) -> None:
        power_kw = energy_kwh[seconds > 0] / seconds[seconds > 0] * 3600
        classes = np.exp(np.rint(np.log(np.maximum(power_kw, 1e-3)) * _POWER_CLASSES) / _POWER_CLASSES)
        powers, index = np.unique(np.where(power_kw > 0, classes, 0.0), return_inverse=True)
        self._seconds.update(dict(zip(powers.tolist(), np.bincount(index, seconds[seconds > 0]).tolist(), strict=True)))

    def curve(self) -> tuple[Floats, Floats]:
        """Powers in kW from the highest down, and the hours for which each was reached."""
        powers = sorted(self._seconds, reverse=True)
        return np.array(powers), np.cumsum([self._seconds[power] for power in powers]) / 3600


class Duties:
    """Where a pump ran steadily, as the time in each cell of a fine grid over flow and head."""

    def __init__(self, model: PumpModel) -> None:
        self._cell = np.array([model.curve.best_flow_m3h, model.curve.shutoff_head_m]) / _CELLS
        self._seconds: Counter[tuple[float, float]] = Counter()

    def add(self, pump: Table) -> None:
        ran = pump["duty_s"] > 0
        seconds = pump["duty_s"][ran]
        points = np.column_stack([pump["duty_m3"][ran] * 3600 / seconds, pump["duty_head_ms"][ran] / seconds])
        cells, index = np.unique(np.rint(points / self._cell), axis=0, return_inverse=True)
        sums = np.bincount(index.ravel(), seconds)
        self._seconds.update(dict(zip(map(tuple, cells.tolist()), sums.tolist(), strict=True)))

    def points(self) -> tuple[Floats, Floats, Floats]:
        """Flows in m³/h, heads in m, and the hours at each."""
        cells = sorted(self._seconds)
        flow_m3h, head_m = (np.array(cells).reshape(-1, 2) * self._cell).T
        return flow_m3h, head_m, np.array([self._seconds[cell] for cell in cells]) / 3600
