"""What `evaluate` returns: results minute by minute, and their totals."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from pumphouse._arrays import Floats, Ints
from pumphouse._readings import MINUTE_NS
from pumphouse.analysis import _columns as columns
from pumphouse.analysis._ledger import Table
from pumphouse.analysis._tariffs import Prices
from pumphouse.analysis._timeline import Timeline
from pumphouse.plant._stations import Station

Row = dict[str, float]

_EXTREMES = {"min": np.fmin, "max": np.fmax}


@dataclass
class Totals:
    """A station's columns, each summed over a period."""

    station: Row
    pumps: dict[str, Row]
    points: dict[str, Row]
    tariff_zones: dict[str, Row]
    owner: Station | None = field(default=None, compare=False, repr=False)  # with what its baselines have learned

    @classmethod
    def empty(cls, station: Station) -> Self:
        pumps = {name: blank_row(columns.PUMP) for name in station.pumps}
        points = {name: blank_row(columns.POINT) for name in station.dictating_points}
        return cls(blank_row(columns.STATION), pumps, points, {}, station)

    def add(self, other: "Totals") -> None:
        self.owner = self.owner or other.owner
        add_row(self.station, other.station)
        for mine, theirs in (
            (self.pumps, other.pumps),
            (self.points, other.points),
            (self.tariff_zones, other.tariff_zones),
        ):
            for name, row in theirs.items():
                add_row(mine.setdefault(name, blank_row(row)), row)


def blank_row(names: Iterable[str]) -> Row:
    return {name: math.nan if name in columns.EXTREMES else 0.0 for name in names}


def add_row(total: Row, row: Mapping[str, float]) -> None:
    for name, value in row.items():
        total[name] = float(_combiner(name)(total[name], value) if name in columns.EXTREMES else total[name] + value)


@dataclass(frozen=True)
class Minutes:
    """A station's columns for each minute that has any reading. A minute with none has no row."""

    time_ns: Ints  # when each minute begins
    station: Table
    pumps: dict[str, Table]
    points: dict[str, Table]
    tariff_zone: Ints  # an index into `tariff_zones`
    tariff_zones: tuple[str, ...]

    @classmethod
    def gather(
        cls, timeline: Timeline, station: Table, pumps: dict[str, Table], points: dict[str, Table], prices: Prices
    ) -> Self:
        """Sums the intervals of the timeline's period into minutes."""
        rows = np.arange(len(timeline))[timeline.period]
        rows = rows[timeline.has_data[rows]]
        minute_ns = timeline.starts_ns[rows] // MINUTE_NS * MINUTE_NS
        firsts = _firsts(minute_ns)

        unbroken = len(rows) and rows[-1] - rows[0] + 1 == len(rows)
        taken = slice(rows[0], rows[-1] + 1) if unbroken else rows

        def summed(table: Table, names: Iterable[str]) -> Table:
            """A column that does not apply is left out of the table, and adds nothing."""
            sums = np.array([values[taken] for values in table.values()])
            np.copyto(sums, 0.0, where=np.isnan(sums))
            if len(firsts) < len(rows):
                sums = np.add.reduceat(sums, firsts, axis=1)
            return dict.fromkeys(names, np.zeros(len(firsts))) | {
                name: _reduce(name, table[name][taken], firsts) if name in columns.EXTREMES else sums[index]
                for index, name in enumerate(table)
            }

        pumps = {name: summed(table, columns.PUMP) for name, table in pumps.items()}
        points = {name: summed(table, columns.POINT) for name, table in points.items()}
        station = summed(station, columns.STATION)
        return cls(minute_ns[firsts], station, pumps, points, prices.zone[rows][firsts], prices.zones)

    @classmethod
    def join(cls, parts: Sequence["Minutes"]) -> Self:
        """Consecutive periods of one station, as one."""

        def joined(tables: list[Table]) -> Table:
            return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}

        return cls(
            np.concatenate([part.time_ns for part in parts]),
            joined([part.station for part in parts]),
            {name: joined([part.pumps[name] for part in parts]) for name in parts[0].pumps},
            {name: joined([part.points[name] for part in parts]) for name in parts[0].points},
            np.concatenate([part.tariff_zone for part in parts]),
            parts[0].tariff_zones,
        )

    def totals(self) -> Totals:
        zones: dict[str, Row] = {}
        for index in np.unique(self.tariff_zone):
            inside = self.tariff_zone == index
            row = {name: float(self.station[name][inside].sum()) for name in columns.BY_TARIFF_ZONE}
            add_row(zones.setdefault(self.tariff_zones[index], blank_row(row)), row)
        pumps, points = (
            {name: _total(table) for name, table in tables.items()} for tables in (self.pumps, self.points)
        )
        return Totals(_total(self.station), pumps, points, zones)


def roll_up(table: Table, keys: Ints) -> tuple[Ints, Table]:
    """Combines each run of rows that share a key, such as their hour or day."""
    firsts = _firsts(keys)
    return keys[firsts], {name: _reduce(name, values, firsts) for name, values in table.items()}


def _firsts(keys: Ints) -> Ints:
    return np.flatnonzero(np.append(True, keys[1:] != keys[:-1])[: len(keys)])


def _combiner(name: str) -> np.ufunc:
    return _EXTREMES.get(columns.EXTREMES.get(name, ""), np.add)


def _reduce(name: str, values: Floats, firsts: Ints) -> Floats:
    return _combiner(name).reduceat(values, firsts) if len(firsts) else values


def _total(table: Table) -> Row:
    blank = blank_row(table)
    return {name: float(_combiner(name).reduce(values, initial=blank[name])) for name, values in table.items()}
