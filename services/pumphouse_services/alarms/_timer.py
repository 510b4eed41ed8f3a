"""On and off delays: from what a check finds in each interval to the moments at which an alarm changes."""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pumphouse._arrays import Floats, Ints
from pumphouse._readings import SECOND_NS

Verdicts = NDArray[np.int8]


class Verdict(IntEnum):
    CLEAR = 0
    BAND = 1  # within the limit, but not yet by the dead band
    BEYOND = 2
    UNKNOWN = 3  # the data is lost; both delays pause
    WAIT = 4  # it cannot be judged now; both delays pause
    START = 5  # pumps are starting or stopping; both delays begin again
    BLIND = 6  # a lost link explains it; both delays begin again
    STOP = 7  # these two suppress an active alarm
    LINK = 8


_SUPPRESSES = {Verdict.STOP: "stop", Verdict.LINK: "link"}
_LOST = (Verdict.UNKNOWN, Verdict.BLIND)
_ROUNDING_S = 1e-6


def _rates(**given: float) -> Floats:
    """How a delay counts under each verdict; NaN begins it again."""
    return np.array([{"UNKNOWN": 0.0, "WAIT": 0.0, **given}.get(verdict.name, np.nan) for verdict in Verdict])


# Counting down in the band, and not beginning again, lets a noisy value that is mostly beyond its limit alarm.
_RAISING = _rates(BEYOND=1, BAND=-1)
_RETURNING = _rates(CLEAR=1)
_RELEASING = _rates(CLEAR=1, BAND=1)  # a suppressed alarm was not active, so its dead band does not hold it


def judge(excess: Floats, dead_band: ArrayLike) -> Verdicts:
    """`excess` is how far each value is beyond its limit; NaN is unknown."""
    verdicts = (excess > 0).astype(np.int8) + (excess > -np.asarray(dead_band))
    verdicts[np.isnan(excess)] = Verdict.UNKNOWN
    return verdicts


class Turn(NamedTuple):
    time_ns: int
    row: int
    active: bool
    suppressed_by: str | None


@dataclass
class Timer:
    on_delay_s: float
    off_delay_s: float
    active: bool = False
    suppressed_by: str | None = None
    began_ns: int = 0  # when the on delay of an active alarm began
    stale: bool = False
    due_ns: int | None = None  # the soonest that a delay under way can end
    _on_s: float = 0.0
    _off_s: float = 0.0

    @property
    def quiet(self) -> bool:
        """Whether nothing but a value beyond the limit could change it."""
        return not (self.active or self.suppressed_by or self._on_s)

    def run(self, edges_ns: Ints, verdicts: Verdicts) -> list[Turn]:
        """Takes the next intervals; there is one edge more than verdicts. How time is cut up makes no difference."""
        if not len(verdicts) or (self.quiet and not (verdicts == Verdict.BEYOND).any()):
            return []
        turns: list[Turn] = []
        row, seconds = 0, np.diff(edges_ns) / SECOND_NS
        while found := self._next_turn(seconds[row:], verdicts[row:]):
            row += found[0]
            seconds[row] = found[1]  # the rest of this interval
            time_ns = int(edges_ns[row + 1]) - round(found[1] * SECOND_NS)
            self._turn(Verdict(verdicts[row]), time_ns)
            turns.append(Turn(time_ns, row, self.active, self.suppressed_by))
        last = Verdict(verdicts[-1])
        self.stale = self.active and last in _LOST
        left_s = None
        if self._on_s:
            left_s = self.on_delay_s - self._on_s
        elif last == Verdict.CLEAR and not self.quiet:
            left_s = self.off_delay_s - self._off_s
        self.due_ns = None if left_s is None else int(edges_ns[-1]) + round(left_s * SECOND_NS)
        return turns

    def _next_turn(self, seconds: Floats, verdicts: Verdicts) -> tuple[int, float] | None:
        """The row in which it next turns, and the seconds of that row that are left then."""
        ends = []
        if self.active:
            ends += [(int(row), float(seconds[row])) for row in np.flatnonzero(verdicts >= Verdict.STOP)[:1]]
        else:
            self._on_s = _count(self._on_s, _RAISING[verdicts], seconds, self.on_delay_s, ends)
        if self.active or self.suppressed_by:
            rates = _RETURNING if self.active else _RELEASING
            self._off_s = _count(self._off_s, rates[verdicts], seconds, self.off_delay_s, ends)
        return min(ends, default=None)

    def _turn(self, verdict: Verdict, time_ns: int) -> None:
        self.active, self.suppressed_by = verdict == Verdict.BEYOND, _SUPPRESSES.get(verdict)
        self.began_ns = time_ns - round(self.on_delay_s * SECOND_NS)
        self._on_s = self._off_s = 0.0


def _count(start_s: float, rates: Floats, seconds: Floats, delay_s: float, ends: list[tuple[int, float]]) -> float:
    """Counts toward a delay, never below zero. Gives the last count, and adds to `ends` where the delay ends."""
    sums = start_s + np.cumsum(np.where(np.isnan(rates), -delay_s, rates * seconds))
    counts = sums - np.minimum(np.minimum.accumulate(sums), 0.0)
    for row in np.flatnonzero((rates > 0) & (counts >= delay_s - _ROUNDING_S))[:1]:
        ends.append((int(row), min(max(float(counts[row]) - delay_s, 0.0), float(seconds[row]))))
    return float(counts[-1]) if counts[-1] > _ROUNDING_S else 0.0
