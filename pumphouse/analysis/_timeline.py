"""Readings laid on one time axis, cut wherever any of them changes and at every minute."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pumphouse._arrays import Flags, Floats, Ints
from pumphouse._readings import GAP_STEPS, HOUR_NS, MINUTE_NS, SECOND_NS, Readings, Series
from pumphouse.analysis._counter_window import CounterWindow
from pumphouse.analysis._counters import Counted, counters_of
from pumphouse.plant._stations import Measured, Station

_HIDDEN_NS = 2 * HOUR_NS  # the ramp of an hourly average


def margin_ns(station: Station, step_s: float) -> int:
    """How far outside a period the timeline must run for the ramps inside it to be seen."""
    return int((max((pump.ramp_s for pump in station.pumps.values()), default=0.0) + 2 * step_s + 1) * SECOND_NS)


def reach_ns(station: Station, step_s: float) -> int:
    """How far, either way, a reading with this usual step can change results.

    So it is both how far around a period readings must be fetched, and how far around a new reading results are stale.
    A counter adds its own spans to that: see `CounterWindow`.
    """
    return margin_ns(station, step_s) + int(GAP_STEPS * step_s * SECOND_NS)


def with_spans(counted: Iterable[Counted], start_ns: int, end_ns: int) -> tuple[int, int]:
    """A period, with the whole of each counter's spans in it: to share one out takes all its power or flow."""
    for sound, *_ in counted:
        start_ns, end_ns = min([start_ns, *sound.start_ns[:1].tolist()]), max([end_ns, *sound.end_ns[-1:].tolist()])
    return start_ns, end_ns


def bridged(station: Station, readings: Readings, time_ns: int) -> bool:
    """Whether a time with no reading still has results, as a counter counted across it."""
    return bool(_is_counted(_counted(station, readings, time_ns, time_ns + 1), np.array([time_ns]))[0])


def _counted(
    station: Station, readings: Readings, start_ns: int, end_ns: int, known: Mapping[str, Counted] = {}
) -> dict[str, Counted]:
    return {
        signal: known.get(signal) or CounterWindow.over(counter, readings[signal], start_ns).counted(start_ns, end_ns)
        for signal, counter in counters_of(station).items()
        if signal in readings
    }


def _is_counted(counted: dict[str, Counted], time_ns: Ints) -> Flags:
    """Of a volume counter only the sound spans are used."""
    used = (spans for name, own in counted.items() for spans in (own if name.endswith("/energy") else [own.sound]))
    return np.logical_or.reduce([np.zeros(len(time_ns), bool), *(spans.index_at(time_ns) >= 0 for spans in used)])


def _margin_for(station: Station, signals: Iterable[Series], start_ns: int, end_ns: int) -> int:
    """By the longest step that can reach the period: fine readings next to it may hide a coarse one's ramp."""
    longest_s = 0.0
    for series in signals:
        first, last = series.time_ns.searchsorted([start_ns - _HIDDEN_NS, end_ns + _HIDDEN_NS]).tolist()
        longest_s = float(series.step_s[max(first - 1, 0) : last + 1].max(initial=longest_s))
    return margin_ns(station, longest_s)


@dataclass(frozen=True)
class _Held:
    """A series, and which of its readings holds in each interval."""

    series: Series
    index: Ints
    holds: Flags


class Timeline:
    """Intervals in which every signal of a station is constant. An unknown value is NaN."""

    def __init__(
        self, station: Station, readings: Readings, start_ns: int, end_ns: int, counted: Mapping[str, Counted] = {}
    ) -> None:
        present = {name: readings[name] for signal in station.all_signals() if (name := signal.id) in readings}
        self.counted = _counted(station, present, start_ns, end_ns, counted)  # by signal id
        first, last = with_spans(self.counted.values(), start_ns, end_ns)
        margin = _margin_for(station, present.values(), first, last)
        first, last = first - margin, last + margin
        self._series = {signal: series.around(first, last) for signal, series in present.items()}

        # Signals of one device or file share their times, so each distinct clock is worked through once.
        clocks: dict[bytes, list[str]] = {}
        for signal, series in self._series.items():
            clocks.setdefault(series.time_ns.tobytes() + series.step_s.tobytes(), []).append(signal)
        holds = [
            (self._series[signals[0]].time_ns, self._series[signals[0]].hold_ends()) for signals in clocks.values()
        ]
        minutes = np.arange(-(-first // MINUTE_NS), last // MINUTE_NS + 1) * MINUTE_NS
        cuts = np.concatenate([[first, start_ns, end_ns, last], minutes, *(times for pair in holds for times in pair)])
        cuts = np.sort(cuts[(cuts >= first) & (cuts <= last)], kind="stable")
        edges = cuts[np.append(True, cuts[1:] != cuts[:-1])]

        self.starts_ns: Ints = edges[:-1]
        self.ends_ns: Ints = edges[1:]
        self.seconds: Floats = np.diff(edges) / SECOND_NS
        self.period = slice(*(int(index) for index in np.searchsorted(edges, [start_ns, end_ns])))
        self._held: dict[str, _Held] = {}
        for signals, (times, ends) in zip(clocks.values(), holds, strict=True):
            if len(times):
                index = np.searchsorted(times, self.starts_ns, side="right") - 1
                valid = (index >= 0) & (self.starts_ns < ends[index])
                self._held |= {signal: _Held(self._series[signal], index, valid) for signal in signals}

    def __len__(self) -> int:
        return len(self.starts_ns)

    @cached_property
    def hours(self) -> Floats:
        return self.seconds / 3600

    @cached_property
    def has_data(self) -> Flags:
        """Where at least one reading holds, good or not, or a counter tells what happened."""
        holds = (held.holds for held in self._held.values())
        return np.logical_or.reduce([_is_counted(self.counted, self.starts_ns), *holds])

    def has_counter(self, owner: Measured, name: str) -> bool:
        return name in owner.signals and owner.signals[name].id in self.counted

    def unknown(self) -> Floats:
        return np.full(len(self), np.nan)

    def series(self, owner: Measured, name: str) -> Series | None:
        """The readings themselves, around the period."""
        return self._series.get(owner.signals[name].id) if name in owner.signals else None

    def get(self, owner: Measured, name: str) -> Floats | None:
        """A signal's value in each interval, or None where there is no such sensor."""
        signal = owner.signals.get(name)
        if signal is None:
            return None
        if signal.constant is not None:
            return np.full(len(self), signal.constant * signal.factor + signal.elevation_m)
        if (held := self._held.get(signal.id)) is None:
            return self.unknown() if signal.id in self._series else None
        values = held.series.value[held.index]
        return np.where(held.holds & np.isfinite(values), values + signal.elevation_m, np.nan)

    def steps(self, owner: Measured, name: str) -> tuple[Floats, Flags]:
        """In each interval, a signal's usual step in seconds, and whether its reading is an average."""
        held = self._held.get(owner.signals[name].id) if name in owner.signals else None
        if held is None:
            return np.zeros(len(self)), np.zeros(len(self), bool)
        return held.series.step_s[held.index], held.series.averaged[held.index] & held.holds
