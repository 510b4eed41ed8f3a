"""Local times as UTC, through the clock changes."""

from collections import Counter
from datetime import UTC, datetime, tzinfo
from functools import cache
from typing import NamedTuple

import numpy as np

from pumphouse._arrays import Flags, Ints
from pumphouse._readings import DAY_NS, SECOND_NS


class Change(NamedTuple):
    """A clock change: its moment, and the offsets from UTC on either side."""

    at_ns: int
    before_ns: int
    after_ns: int

    @property
    def window(self) -> tuple[int, int]:
        """The local times that come twice, or not at all."""
        return self.at_ns + min(self.before_ns, self.after_ns), self.at_ns + max(self.before_ns, self.after_ns)

    @property
    def repeats(self) -> bool:
        return self.after_ns < self.before_ns


def _offset_ns(zone: tzinfo, second: int) -> int:
    offset = datetime.fromtimestamp(second, zone).utcoffset()
    return round(offset.total_seconds()) * SECOND_NS if offset else 0


@cache
def _change_on(zone: tzinfo, day: int) -> Change | None:
    low, high = day * 86400, (day + 1) * 86400
    before, after = _offset_ns(zone, low), _offset_ns(zone, high)
    if before == after:
        return None
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if _offset_ns(zone, middle) == before else (low, middle)
    return Change(high * SECOND_NS, before, after)


def changes(zone: tzinfo, local_ns: Ints) -> list[Change]:
    """The clock changes from a little before the earliest of these times to a little after the latest."""
    days = range(int(local_ns.min()) // DAY_NS - 2, int(local_ns.max()) // DAY_NS + 2)
    return [change for day in days if (change := _change_on(zone, day))]


def to_utc(local_ns: Ints, zone: tzinfo) -> tuple[Ints, Flags]:
    """The times in UTC, and which of them lie in a clock change or on its edge, and need a closer look."""
    if not len(local_ns):
        return local_ns, np.zeros(0, bool)
    found = changes(zone, local_ns)
    if not found:
        return local_ns - _offset_ns(zone, int(local_ns[0]) // SECOND_NS), np.zeros(len(local_ns), bool)
    passed = np.searchsorted([change.window[0] for change in found], local_ns, side="right")
    offsets = np.array([found[0].before_ns, *(change.after_ns for change in found)])
    ends = np.array([0, *(change.window[1] for change in found)])
    return local_ns - offsets[passed], local_ns <= ends[passed]


def passes(local_ns: Ints, row: Ints, tag: Ints, descending: bool) -> Ints:
    """For each row of a repeated hour, in file order: 1 or 2 for the pass that it is of, or 0 where nothing tells.

    The clock steps back once among neighbouring rows; failing that, a time that a tag has twice is once of each pass.

    >>> passes(np.array([0, 30, 0, 30]), np.arange(4), np.zeros(4, int), False).tolist()
    [1, 1, 2, 2]
    >>> passes(np.array([0, 30]), np.arange(2), np.zeros(2, int), False).tolist()
    [0, 0]
    """
    if descending:
        return passes(local_ns[::-1], -row[::-1], tag[::-1], False)[::-1]
    result = np.zeros(len(row), np.int64)
    for visit in np.split(np.arange(len(row)), np.flatnonzero(np.diff(row) > 1) + 1):
        back = np.flatnonzero(np.diff(local_ns[visit]) < 0)
        if len(back) == 1:
            result[visit] = np.where(np.arange(len(visit)) <= back[0], 1, 2)
        else:
            result[visit] = _halves(local_ns[visit], tag[visit])
    return result


def _halves(local_ns: Ints, tag: Ints) -> Ints:
    keys = list(zip(local_ns.tolist(), tag.tolist(), strict=True))
    counts, seen, result = Counter(keys), Counter[tuple[int, int]](), []
    for key in keys:
        seen[key] += 1
        result.append(0 if counts[key] % 2 else 1 if seen[key] <= counts[key] // 2 else 2)
    return np.array(result, np.int64)


def clock_text(time_ns: int, zone: tzinfo = UTC) -> str:
    return f"{datetime.fromtimestamp(int(time_ns) // SECOND_NS, zone):%Y-%m-%d %H:%M:%S}"


def offset_text(offset_ns: int) -> str:
    minutes = abs(offset_ns) // SECOND_NS // 60
    return f"UTC{'-' if offset_ns < 0 else '+'}{minutes // 60:02}:{minutes % 60:02}"
