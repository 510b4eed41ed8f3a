"""A station's past, from files or from the store."""

import time
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

from pumphouse._readings import DAY_NS, MINUTE_NS, SECOND_NS, Readings, Series, span
from pumphouse.advice._past import Hours
from pumphouse.analysis._evaluate import evaluate_windows
from pumphouse.plant._stations import Station
from pumphouse_services.store._history import read_results, snapshot
from pumphouse_services.store._samples import read_readings
from pumphouse_services.store._thinned import read_thinned

if TYPE_CHECKING:
    from pumphouse_services.store._database import Database

_STEPS_S = (300, 600, 900, 1800, 3600)
_MOST_MOMENTS = 3000
_LATE_S = 120  # pumps that work to a timetable start on the hour, and a ramp tells nothing
_LEVEL_STEP_S = 900
_RATES = {"energy": "power", "volume": "flow"}


class Record(Protocol):
    @property
    def station(self) -> Station: ...

    def span(self) -> tuple[int, int] | None:
        """From its first reading to the end of its last."""

    def exact(self, start_ns: int, end_ns: int) -> Readings:
        """For a short period."""

    def sampled(self, start_ns: int, end_ns: int) -> Readings:
        """For a long period; they may be thinned."""

    def level(self, start_ns: int, end_ns: int) -> Series: ...

    def hours(self, start_ns: int, end_ns: int) -> Hours: ...


@dataclass(frozen=True)
class Files:
    station: Station
    readings: Readings

    def span(self) -> tuple[int, int] | None:
        return span({one.id: self.readings[one.id] for one in self.station.all_signals() if one.id in self.readings})

    def exact(self, start_ns: int, end_ns: int) -> Readings:
        return self.readings

    def sampled(self, start_ns: int, end_ns: int) -> Readings:
        return {name: self.readings[name] for name in _momentary(self.station) if name in self.readings}

    def level(self, start_ns: int, end_ns: int) -> Series:
        series = self.readings.get(self.station.signals["level"].id, Series.empty())
        rows = series.time_ns <= end_ns  # what came later was not known then
        return Series(series.time_ns[rows], series.value[rows], series.step_s[rows], series.averaged[rows])

    def hours(self, start_ns: int, end_ns: int) -> Hours:
        return Hours.of(self.station, evaluate_windows(self.station, self.readings, start_ns, end_ns), start_ns, end_ns)


@dataclass(frozen=True)
class Stored:
    station: Station
    database: "Database"

    def span(self) -> tuple[int, int] | None:
        with snapshot(self.database) as stored:
            found = stored.span([self.station])
        return found and (found[0], min(found[1], time.time_ns()))  # a device's clock may run ahead

    def exact(self, start_ns: int, end_ns: int) -> Readings:
        return read_readings(self.database, self.station, start_ns, end_ns)

    def sampled(self, start_ns: int, end_ns: int) -> Readings:
        station, ids = self.station, _momentary(self.station)
        steps = (step for step in _STEPS_S if end_ns - start_ns <= _MOST_MOMENTS * step * SECOND_NS)
        return read_thinned(self.database, station, ids, start_ns, end_ns, next(steps, _STEPS_S[-1]), _LATE_S)

    def level(self, start_ns: int, end_ns: int) -> Series:
        name = self.station.signals["level"].id
        return read_thinned(self.database, self.station, [name], start_ns, end_ns, _LEVEL_STEP_S, 0).get(
            name, Series.empty()
        )

    def hours(self, start_ns: int, end_ns: int) -> Hours:
        results = read_results(self.database, self.station, start_ns, end_ns, "hour")
        return Hours.of(self.station, [results], start_ns, end_ns)


def _momentary(station: Station) -> list[str]:
    """A counter tells of the time between two moments, so it is left out where the rate itself is measured."""
    owners = (station, *station.pumps.values(), *station.dictating_points.values())
    return [one.id for owner in owners for name, one in owner.signals.items() if _RATES.get(name) not in owner.signals]


def period(record: Record, start_ns: int | None, end_ns: int | None, days: int) -> tuple[int, int]:
    """The part of a period that has readings, in whole minutes; by default their last `days`."""
    first_ns, last_ns = record.span() or (0, 0)
    end_ns = last_ns if end_ns is None else min(end_ns, last_ns)
    start_ns = max(first_ns, end_ns - days * DAY_NS if start_ns is None else start_ns) // MINUTE_NS * MINUTE_NS
    return start_ns, max(end_ns // MINUTE_NS * MINUTE_NS, start_ns)
