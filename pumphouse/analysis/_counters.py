"""What a kWh or volume counter's readings can be believed to say.

A *tick* is a reading that differs from the one before it. At a tick even a coarse counter is nearly exact, so what it
counted is taken from tick to tick. Every rule here looks only a bounded way, which `_counter_window` relies on.
"""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple, Self

import numpy as np

from pumphouse._arrays import Flags, Floats, Ints
from pumphouse._readings import DAY_NS, GAP_STEPS, HOUR_NS, MINUTE_NS, SECOND_NS, Series
from pumphouse.plant._signals import Signal
from pumphouse.plant._stations import Pump, Station

Name = Literal["energy", "volume"]

LONGEST_SPAN_NS = 3 * HOUR_NS  # from tick to tick; a counter that stands for longer says too little of when
LONGEST_GAP_NS = 31 * DAY_NS  # readings further apart have nothing to do with each other
# A fall is judged by the readings within this time of it, or by this many on each side where that is more.
_JUDGING_NS, _JUDGING_READINGS = MINUTE_NS, 5
_CONFIRMING_READINGS = 2
_NEAR_TOP = 0.25  # of the modulus
_MOST_POWER = 1.5  # of the motors' rating, which leaves room for losses and overload
_MOST_FLOW = 2.5  # of best-efficiency flow
_COARSEST_HOURS = 1.0  # one step of a counter is at most this long at the highest rate
_STICKING_COUNTS = (2**15 - 1, 2**16 - 1, 2**31 - 1, 2**32 - 1)


@dataclass(frozen=True)
class Counter:
    """A counter's limits, in kWh or m³."""

    most_per_hour: float
    wrap: tuple[float, float] | None
    ceilings: tuple[float, ...]  # values at which a register may stick, and which therefore say nothing

    @classmethod
    def of(cls, signal: Signal, name: Name, pumps: list[Pump]) -> Self:
        if name == "energy":
            most = _MOST_POWER * sum(pump.pump_type.motor.power_kw for pump in pumps)
        else:
            most = _MOST_FLOW * sum(pump.model.curve.best_flow_m3h for pump in pumps)
        counts = (*_STICKING_COUNTS, *filter(None, [signal.saturates_at]))
        scalings = {signal.from_device, signal.from_column}
        ceilings = {count * scale + offset for count in counts for scale, offset in scalings}
        return cls(most or math.inf, signal.wrap, tuple(sorted(ceilings)))

    def usable(self, series: Series) -> Series:
        stuck = (series.value == np.array(self.ceilings)[:, None]).any(axis=0)
        return select(series, np.isfinite(series.value) & ~stuck)

    def most(self, elapsed_ns: Ints, spare_hours: Floats | float = 0.0) -> Floats:
        return self.most_per_hour * (elapsed_ns / HOUR_NS + spare_hours)

    def rises(self, series: Series) -> Floats:
        """From each reading to the next. A fall is a wrap only near the top, and if little was counted; else NaN."""
        rise = np.diff(series.value)
        if self.wrap is None:
            return np.where(rise < 0, np.nan, rise)
        modulus, top = self.wrap
        near_top = series.value[:-1] >= top - _NEAR_TOP * modulus
        most = np.minimum(self.most(np.diff(series.time_ns), _COARSEST_HOURS), 2 * _NEAR_TOP * modulus)
        wrapped = near_top & (rise + modulus > 0) & (rise + modulus <= most)
        return np.where(rise < 0, np.where(wrapped, rise + modulus, np.nan), rise)


def counters_of(station: Station) -> dict[str, Counter]:
    """By signal id."""
    pumps = list(station.pumps.values())
    names: tuple[Name, ...] = ("energy", "volume")
    return {
        signal.id: Counter.of(signal, name, served)
        for owner, served in ((station, pumps), *((pump, [pump]) for pump in pumps))
        for name in names
        if (signal := owner.signals.get(name)) and signal.constant is None
    }


def select(series: Series, rows: slice | Flags | Ints) -> Series:
    return Series(series.time_ns[rows], series.value[rows], series.step_s[rows], series.averaged[rows])


def judged_back(time_ns: Ints, index: int) -> int:
    """The first reading that has a say about a fall from this one."""
    by_time, within_gap = time_ns.searchsorted([time_ns[index] - _JUDGING_NS, time_ns[index] - LONGEST_GAP_NS])
    return int(min(by_time, max(index - _JUDGING_READINGS, within_gap)))


def judged_ahead(time_ns: Ints, index: int) -> int:
    """The last reading that has a say about a fall to this one."""
    by_time, within_gap = time_ns.searchsorted([time_ns[index] + _JUDGING_NS, time_ns[index] + LONGEST_GAP_NS], "right")
    return int(max(by_time - 1, min(index + _JUDGING_READINGS, within_gap - 1)))


def falls(series: Series) -> Ints:
    """The readings that the next one is below."""
    [high] = (series.value[1:] < series.value[:-1]).nonzero()
    return high[series.time_ns[high + 1] - series.time_ns[high] <= LONGEST_GAP_NS]


def believed(counter: Counter, usable: Series) -> Series:
    """Without dips, spikes, and resets that later readings do not confirm."""
    time_ns, value = usable.time_ns, usable.value
    keep = np.ones(len(usable), bool)
    if len(fallen := falls(usable)):
        wrapped = ~np.isnan(counter.rises(usable))
    for high in fallen.tolist():
        before, after = (
            value[judged_back(time_ns, high) : high + 1],
            value[high + 1 : judged_ahead(time_ns, high + 1) + 1],
        )
        # How many readings must be false for the rest to rise: those of a dip after the fall, or a spike before it.
        dip, spike = int(np.argmax(after >= value[high])), int(np.argmax(before[::-1] <= value[high + 1]))
        if dip and (dip <= spike or not spike):
            keep[high + 1 : high + 1 + dip] = False
        if spike and (spike <= dip or not dip):
            keep[high + 1 - spike : high + 1] = False
        if not (dip or spike or wrapped[high]) and len(after) <= _CONFIRMING_READINGS:
            keep[high + 1 : high + 1 + len(after)] = False
    return usable if keep.all() else select(usable, keep)


class Spans(NamedTuple):
    """Stretches of time in order, none overlapping, and what was counted in each."""

    start_ns: Ints
    end_ns: Ints
    amount: Floats

    def where(self, rows: Flags | slice) -> "Spans":
        return Spans(self.start_ns[rows], self.end_ns[rows], self.amount[rows])

    def overlapping(self, start_ns: int, end_ns: int) -> "Spans":
        return self.where(slice(self.end_ns.searchsorted(start_ns, "right"), self.start_ns.searchsorted(end_ns)))

    def index_at(self, time_ns: Ints) -> Ints:
        """The span that each time is in, or -1."""
        if not len(self.start_ns):
            return np.full(len(time_ns), -1)
        index = np.searchsorted(self.start_ns, time_ns, side="right") - 1
        return np.where(time_ns < self.end_ns[index], index, -1)

    def rate_at(self, time_ns: Ints) -> Floats:
        """Per hour, evenly over each span; NaN outside them."""
        if not len(self.start_ns):
            return np.full(len(time_ns), np.nan)
        return np.append(self.amount * HOUR_NS / (self.end_ns - self.start_ns), np.nan)[self.index_at(time_ns)]


class Counted(NamedTuple):
    sound: Spans  # watched throughout: fit for the saving
    gaps: Spans  # counted while nobody read the counter
    loose: Spans  # shown between two readings, but used at some unknown time before


NOTHING_COUNTED = Counted(*[Spans(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))] * 3)


def count(counter: Counter, series: Series) -> Counted:
    """What believed readings show."""
    time_ns, elapsed_ns, rise = series.time_ns, np.diff(series.time_ns), counter.rises(series)
    step_hours = series.step_s[:-1] / 3600
    gap = elapsed_ns > np.maximum(GAP_STEPS * series.step_s[:-1] * SECOND_NS, MINUTE_NS)
    gap |= elapsed_ns > LONGEST_GAP_NS
    ticks = ~gap & (rise > 0)

    # Each tick is counted from the change before it, if that was a tick and not long ago.
    changes = np.flatnonzero(gap | (rise != 0))
    if not len(changes):
        return NOTHING_COUNTED
    earlier = np.append(changes[:1], changes[:-1])
    since_ns = time_ns[earlier + 1]
    linked = (earlier < changes) & ticks[earlier] & (time_ns[changes] - since_ns <= LONGEST_SPAN_NS)
    linked &= (time_ns[changes + 1] - since_ns <= LONGEST_SPAN_NS) | (earlier + 1 == changes)
    # Else from the reading before it, if the counter is fine enough to tick at the next reading too.
    fine = np.append(ticks[1:], False)[changes]
    spans = Spans(np.where(linked, since_ns, time_ns[changes]), time_ns[changes + 1], rise[changes])
    possible = spans.amount <= counter.most(spans.end_ns - spans.start_ns, step_hours[changes])
    sound = ticks[changes] & (linked | fine) & possible

    between = Spans(time_ns[changes], time_ns[changes + 1], rise[changes])
    most = counter.most(elapsed_ns[changes], _COARSEST_HOURS)
    near = elapsed_ns[changes] <= LONGEST_GAP_NS
    gaps = gap[changes] & near & (between.amount <= most)
    # After a reset, what the counter shows was counted since.
    shown = between._replace(amount=np.where(np.isnan(between.amount), series.value[changes + 1], between.amount))
    reset = np.isnan(between.amount) & (shown.amount >= 0) & (shown.amount <= counter.most(elapsed_ns[changes]))
    loose = (reset & near) | (ticks[changes] & ~linked & ~sound & (between.amount <= most))
    return Counted(_by_minute(spans.where(sound)), between.where(gaps), shown.where(loose))


def _by_minute(spans: Spans) -> Spans:
    """Joins adjacent spans that begin in one minute, so that a counter's rounding does not make the rate jump."""
    if not len(spans.amount):
        return spans
    apart = (spans.start_ns[1:] != spans.end_ns[:-1]) | (np.diff(spans.start_ns // MINUTE_NS) != 0)
    firsts = np.flatnonzero(np.append(True, apart))
    return Spans(spans.start_ns[firsts], spans.end_ns[np.append(apart, True)], np.add.reduceat(spans.amount, firsts))
