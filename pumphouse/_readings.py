"""Readings as connectors deliver them and as `evaluate` takes them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Self

import numpy as np

from pumphouse._arrays import Flags, Floats, Ints

SECOND_NS = 1_000_000_000
MINUTE_NS = 60 * SECOND_NS
HOUR_NS = 60 * MINUTE_NS
DAY_NS = 24 * HOUR_NS

GAP_STEPS = 3  # a reading holds until the next one, unless that is more than this many usual steps away
_STEP_WINDOW = 9  # the usual step at a reading is the median of this many steps around it


class Quality(IntEnum):
    """Why a reading has no value. The numbers are stored, so they never change; new ones go at the end."""

    GOOD = 0
    BAD = 1  # the source says so, without a reason
    UNREACHABLE = 2
    TIMEOUT = 3
    BAD_ADDRESS = 4
    DEVICE_ERROR = 5
    BAD_REPLY = 6
    INVALID = 7  # the device's code for "no value"
    OUT_OF_RANGE = 8
    BROKEN_WIRE = 9
    SATURATED = 10
    UNCERTAIN = 11
    STALE = 12
    DENIED = 13
    FROZEN = 14  # it has long repeated the last good value

    @property
    def label(self) -> str:
        return self.name.lower()


@dataclass(frozen=True)
class Series:
    """One signal's readings in the units used inside, in time order, with no time twice."""

    time_ns: Ints  # UTC
    value: Floats  # NaN where the reading is not good
    step_s: Floats  # the usual step between readings, at each reading
    averaged: Flags  # whether each reading is an average over its step, not a sample

    @classmethod
    def of(cls, time_ns: Ints, value: Floats, *, step_s: float | None = None, averaged: bool = False) -> Self:
        """A series whose usual step is `step_s`, or else follows from the times."""
        steps = usual_steps(time_ns) if step_s is None else np.full(len(time_ns), float(step_s))
        return cls(time_ns, value, steps, np.full(len(time_ns), averaged))

    @classmethod
    def empty(cls) -> Self:
        return cls.of(np.empty(0, np.int64), np.empty(0))

    def __len__(self) -> int:
        return len(self.time_ns)

    def hold_ends(self) -> Ints:
        """When each reading stops being true: at the next one, or after one step where a gap follows."""
        step_ns = np.rint(self.step_s * 1e3).astype(np.int64) * 1_000_000
        ends = self.time_ns + step_ns
        followed = np.diff(self.time_ns) <= GAP_STEPS * step_ns[:-1]
        ends[:-1][followed] = self.time_ns[1:][followed]
        return ends

    def around(self, start_ns: int, end_ns: int) -> Self:
        """The readings that bear on a period: those inside it, and one on either side."""
        first, last = np.searchsorted(self.time_ns, [start_ns, end_ns])
        part = slice(max(int(first) - 1, 0), int(last) + 1)
        return type(self)(self.time_ns[part], self.value[part], self.step_s[part], self.averaged[part])


# By signal id. A signal that is absent is a sensor that does not exist; an empty one is a sensor that is silent.
Readings = Mapping[str, Series]

# One reading on its way to the store: signal id, UTC time in ns, value or None, quality, usual step in seconds.
Sample = tuple[str, int, float | None, Quality, float]
Samples = Sequence[Sample]


def usual_steps(time_ns: Ints) -> Floats:
    """The usual step at each reading, in seconds; a minute for a lone reading.

    It is a running median, so that a log whose rate changes is read right on both sides of the change.

    >>> usual_steps(np.array([0, 10, 20, 30, 500, 510]) * SECOND_NS).tolist()
    [10.0, 10.0, 10.0, 10.0, 10.0, 10.0]
    """
    steps = np.diff(time_ns) / SECOND_NS
    if not len(steps):
        return np.full(len(time_ns), 60.0)
    if len(steps) <= _STEP_WINDOW or (steps == steps[0]).all():
        return np.full(len(time_ns), np.sort(steps)[(len(steps) - 1) // 2])
    from scipy.ndimage import median_filter

    usual: Floats = median_filter(steps, size=_STEP_WINDOW, mode="mirror")
    return np.append(usual, usual[-1])


def span(readings: Readings) -> tuple[int, int] | None:
    """From the first reading to the end of the last, or None where there is no reading."""
    filled = [series for series in readings.values() if len(series)]
    if not filled:
        return None
    ends = (int(series.time_ns[-1]) + round(series.step_s[-1] * 1e3) * 1_000_000 for series in filled)
    return min(int(series.time_ns[0]) for series in filled), max(ends)
