"""Readings laid on one time axis, cut wherever any of them changes and at every minute."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pumphouse._arrays import Flags, Floats, Ints
from pumphouse._readings import GAP_STEPS, MINUTE_NS, SECOND_NS, Readings, Series
from pumphouse.plant._stations import Measured, Station


def margin_ns(station: Station, step_s: float) -> int:
    """How far outside a period the timeline must run for the ramps inside it to be seen."""
    return int((max((pump.ramp_s for pump in station.pumps.values()), default=0.0) + 2 * step_s + 1) * SECOND_NS)


def reach_ns(station: Station, step_s: float) -> int:
    """How far, either way, a reading with this usual step can change results.

    So it is both how far around a period readings must be fetched, and how far around a new reading results are stale.
    """
    return margin_ns(station, step_s) + int(GAP_STEPS * step_s * SECOND_NS)


@dataclass(frozen=True)
class _Held:
    """A series, and which of its readings holds in each interval."""

    series: Series
    index: Ints
    holds: Flags


class Timeline:
    """Intervals in which every signal of a station is constant. An unknown value is NaN."""

    def __init__(self, station: Station, readings: Readings, start_ns: int, end_ns: int) -> None:
        present = {signal.id: readings[signal.id] for signal in station.all_signals() if signal.id in readings}
        near = (series.around(start_ns, end_ns) for series in present.values())
        margin = margin_ns(station, max((float(series.step_s.max()) for series in near if len(series)), default=0.0))
        first, last = start_ns - margin, end_ns + margin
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
        """Where at least one reading holds, good or not."""
        return np.logical_or.reduce([np.zeros(len(self), bool), *(held.holds for held in self._held.values())])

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
