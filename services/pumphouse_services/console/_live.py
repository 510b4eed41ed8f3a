"""The plant as it is now, in the same few queries however many stations are asked for."""

import time
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from pumphouse._readings import SECOND_NS, Quality, Readings, Sample, Series
from pumphouse.analysis._present import Present, is_fresh, present
from pumphouse.analysis._timeline import reach_ns
from pumphouse.plant._signals import Signal
from pumphouse.plant._stations import Station
from pumphouse_services.store._database import Database
from pumphouse_services.store._recent import read_recent
from pumphouse_services.store._samples import latest_samples


@dataclass(frozen=True)
class Reading:
    """A signal's newest sample. A stale one keeps its last value, which must be shown as old."""

    value: float | None
    quality: Quality | None  # None if it has never had a sample
    age_s: float | None = None

    @classmethod
    def of(cls, signal: Signal | None, latest: Mapping[str, Sample], now_ns: int) -> "Reading":
        if signal and signal.constant is not None:
            return cls(signal.constant * signal.factor, Quality.GOOD)
        if signal is None or signal.id not in latest:
            return cls(None, None)
        _, time_ns, value, quality, step_s = latest[signal.id]
        return cls(
            value, quality if is_fresh(now_ns - time_ns, step_s) else Quality.STALE, (now_ns - time_ns) / SECOND_NS
        )

    @property
    def good(self) -> bool:
        return self.quality == Quality.GOOD


@dataclass(frozen=True)
class StationLatest:
    """A station's newest samples, with nothing worked out."""

    station: Station
    now_ns: int
    latest: Mapping[str, Sample]

    def reading(self, signal: Signal | None) -> Reading:
        return Reading.of(signal, self.latest, self.now_ns)

    @cached_property
    def doubtful(self) -> list[Signal]:
        """The polled signals that have no good value now."""
        return [signal for signal in self.station.all_signals() if signal.device and not self.reading(signal).good]


@dataclass(frozen=True)
class StationNow(StationLatest):
    readings: Readings

    @cached_property
    def present(self) -> Present:
        return present(self.station, self.readings, self.now_ns)


def read_latest(database: Database, stations: Collection[Station]) -> list[StationLatest]:
    latest = latest_samples(database, [signal.id for station in stations for signal in station.all_signals()])
    now_ns = time.time_ns()
    return [StationLatest(station, now_ns, latest) for station in stations]


def read_live(database: Database, stations: Collection[Station], back_ns: int = 0) -> list[StationNow]:
    """With readings for `back_ns` before now as well."""
    return with_readings(database, read_latest(database, stations), back_ns)


def with_readings(database: Database, stations: Sequence[StationLatest], back_ns: int = 0) -> list[StationNow]:
    since_ns: dict[str, int] = {}
    for one in stations:
        steps_s = {s.id: one.latest[s.id][-1] for s in one.station.all_signals() if s.id in one.latest}
        reach = reach_ns(one.station, max(steps_s.values(), default=0.0))
        since_ns |= dict.fromkeys(steps_s, one.now_ns - back_ns - reach)
    recent = read_recent(database, since_ns)

    def readings(station: Station) -> Readings:
        """A polled signal with no sample is silent; any other with none does not exist."""
        existing = (signal.id for signal in station.all_signals() if signal.device or signal.id in recent)
        return {name: recent[name] if name in recent else Series.empty() for name in existing}

    return [StationNow(one.station, one.now_ns, one.latest, readings(one.station)) for one in stations]
