"""Just enough of a counter's readings to say what it counted in a period, whether they are in memory or in the store.

The window grows until the ticks next to the period are beyond doubt. So its answer is that of the whole series,
however a period is cut, while a counter that ticks often is read for only a few minutes around.
"""

from collections.abc import Callable
from functools import partial
from typing import Self

import numpy as np

from pumphouse._arrays import Ints
from pumphouse._readings import MINUTE_NS, Series
from pumphouse.analysis._counters import (
    LONGEST_GAP_NS,
    LONGEST_SPAN_NS,
    NOTHING_COUNTED,
    Counted,
    Counter,
    believed,
    count,
    falls,
    judged_ahead,
    judged_back,
    select,
)

# (first_ns, last_ns, most, newest): the oldest or the newest `most` usable readings of that time, ends included.
Fetch = Callable[[int, int, int, bool], Series]

_FIRST_LOOK_NS = 5 * MINUTE_NS
_FIRST_PAGE = 1024
_NO_READINGS = Series.empty()
_NEIGHBOURS = 3  # whether a reading is a tick, and where its span begins, depends on this many on each side


def joined(*parts: Series) -> Series:
    if len(filled := [part for part in parts if len(part)]) == 1:
        return filled[0]
    names = ("time_ns", "value", "step_s", "averaged")
    return Series(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))


def first_look(near_ns: int) -> tuple[int, int, int]:
    """The ends and length of a new window's first page. All counters share them, so a store may read all at once."""
    first_ns = near_ns - _FIRST_LOOK_NS
    return first_ns, first_ns - 1 + 2 * LONGEST_GAP_NS, _FIRST_PAGE


class CounterWindow:
    def __init__(self, counter: Counter, fetch: Fetch, near_ns: int, first_page: Series) -> None:
        self.counter, self._fetch = counter, fetch
        self.usable = _NO_READINGS  # all there are from `_first_ns` to `_last_ns`
        self._first_ns, last_ns, most = first_look(near_ns)
        self._pages = {False: 4 * most, True: max(most // 4, 1)}  # back, it seldom needs more than a tick
        self._append(first_page, last_ns, most)
        self._judge()

    @classmethod
    def over(cls, counter: Counter, series: Series, near_ns: int) -> Self:
        fetch = partial(_from_memory, counter, series)
        return cls(counter, fetch, near_ns, fetch(*first_look(near_ns), False))

    def is_near(self, time_ns: int) -> bool:
        """Whether to grow this window to a time costs less than to open another there."""
        return self._first_ns - LONGEST_SPAN_NS <= time_ns <= self._last_ns + LONGEST_SPAN_NS

    def counted(self, start_ns: int, end_ns: int) -> Counted:
        """The spans that overlap a period."""
        if self._is_silent(start_ns, end_ns):
            return NOTHING_COUNTED
        self._settle(start_ns, end_ns)
        next_ns = self._change_after(_ceil_minute(end_ns))
        if next_ns is not None or ((self._changes_ns > start_ns) & (self._changes_ns <= self._sure_ns[1])).any():
            # Spans are joined by the minute, and the first of a minute depends on the change before it.
            self._change_before(_floor_minute(self._change_before(start_ns) or start_ns) - 1)
        return Counted(*(spans.overlapping(start_ns, end_ns) for spans in count(self.counter, self._believed)))

    def affected(self, start_ns: int, end_ns: int) -> tuple[int, int]:
        """A period in which any signal has new readings, widened to all that the counter may now count otherwise."""
        if self._is_silent(start_ns, end_ns):
            return start_ns, end_ns
        self._settle(start_ns, end_ns)
        first_ns, last_ns, fell = self._doubted(start_ns, end_ns)
        first_ns, last_ns = self._with_neighbours(first_ns, last_ns)
        next_ns = self._change_after(_ceil_minute(last_ns))
        if (
            fell
            or next_ns is not None
            or ((self._changes_ns >= first_ns) & (self._changes_ns <= self._sure_ns[1])).any()
        ):
            first_ns = self._change_before(first_ns) or first_ns
        if next_ns is not None:
            last_ns = self._change_after(_ceil_minute(next_ns + 1)) or _ceil_minute(next_ns + 1)
        return _floor_minute(first_ns), _ceil_minute(last_ns)

    def _doubted(self, start_ns: int, end_ns: int) -> tuple[int, int, bool]:
        """The period, with the readings judged by any fall that its own readings have a say about."""
        time_ns = self.usable.time_ns
        first, last = time_ns.searchsorted([start_ns, end_ns + 1])
        reaches = (
            (judged_back(time_ns, high), judged_ahead(time_ns, high + 1)) for high in falls(self.usable).tolist()
        )
        near = [(back, ahead) for back, ahead in reaches if back <= last and ahead >= first - 1 and first < last]
        if near:
            start_ns = min(start_ns, int(time_ns[min(back for back, _ in near)]))
            end_ns = max(end_ns, int(time_ns[max(ahead for _, ahead in near)]))
            self._settle(start_ns, end_ns)
        return start_ns, end_ns, bool(near)

    def _with_neighbours(self, start_ns: int, end_ns: int) -> tuple[int, int]:
        time_ns = self._believed.time_ns
        first, last = time_ns.searchsorted([start_ns, end_ns + 1])
        for earlier_ns in time_ns[:first][::-1][: _NEIGHBOURS - 1].tolist():
            start_ns = earlier_ns if start_ns - earlier_ns <= LONGEST_GAP_NS else start_ns
        for later_ns in time_ns[last:][: _NEIGHBOURS - 1].tolist():
            end_ns = later_ns if later_ns - end_ns <= LONGEST_GAP_NS else end_ns
        return start_ns, end_ns

    def _change_before(self, time_ns: int) -> int | None:
        """The last change at or before a time, if one span could reach from it."""
        while True:
            earlier = self._changes_ns[self._changes_ns <= time_ns]
            found_ns = max([time_ns - LONGEST_SPAN_NS - 1, *earlier[-1:].tolist()])
            if self._sure_ns[0] <= found_ns:
                return found_ns if time_ns - found_ns <= LONGEST_SPAN_NS else None
            self._grow(back=True)

    def _change_after(self, time_ns: int) -> int | None:
        while True:
            later = self._changes_ns[self._changes_ns >= time_ns]
            found_ns = min([time_ns + LONGEST_SPAN_NS + 1, *later[:1].tolist()])
            if self._sure_ns[1] >= found_ns:
                return found_ns if found_ns - time_ns <= LONGEST_SPAN_NS else None
            self._grow(back=False)

    def _is_silent(self, start_ns: int, end_ns: int) -> bool:
        """Whether no reading is in a period, nor near enough after it to say anything of it: a dead device."""
        while self._first_ns > start_ns:
            self._grow(back=True)
        while not (self.usable.time_ns[-1:] >= start_ns).any():
            if self._last_ns >= end_ns + LONGEST_GAP_NS:
                return True
            self._grow(back=False)
        return False

    def _settle(self, start_ns: int, end_ns: int) -> None:
        while self._sure_ns[1] < end_ns:
            self._grow(back=False)
        while self._sure_ns[0] > start_ns:
            self._grow(back=True)

    def _grow(self, *, back: bool) -> None:
        most = self._pages[back]
        self._pages[back] *= 4
        if back:
            first_ns = self._first_ns - 2 * LONGEST_GAP_NS
            page = self._fetch(first_ns, self._first_ns - 1, most, True)
            self._first_ns = int(page.time_ns[0]) if len(page) == most else first_ns
            self.usable = joined(page, self.usable)
        else:
            last_ns = self._last_ns + 2 * LONGEST_GAP_NS
            self._append(self._fetch(self._last_ns + 1, last_ns, most, False), last_ns, most)
        self._judge()

    def _append(self, page: Series, last_ns: int, most: int) -> None:
        self._last_ns = int(page.time_ns[-1]) if len(page) == most else last_ns
        self.usable = joined(self.usable, page)

    def _judge(self) -> None:
        self._believed = believed(self.counter, self.usable)
        self._changes_ns: Ints = self._believed.time_ns[1:][np.diff(self._believed.value) != 0]
        self._sure_ns = self._sure_from(), self._sure_until()

    def _sure_from(self) -> int:
        """From when no earlier reading could alter which readings are believed, and which of those are ticks."""
        time_ns, believed_ns = self.usable.time_ns, self._believed.time_ns
        if not len(time_ns) or time_ns[0] - self._first_ns > LONGEST_GAP_NS:
            return self._first_ns + LONGEST_GAP_NS
        doubted = judged_ahead(time_ns, min(judged_ahead(time_ns, 0) + 1, len(time_ns) - 1))
        sure_ns = believed_ns[believed_ns > time_ns[doubted]]
        return int(sure_ns[_NEIGHBOURS] if len(sure_ns) > _NEIGHBOURS else max(self._last_ns, time_ns[-1] + 1))

    def _sure_until(self) -> int:
        time_ns, believed_ns = self.usable.time_ns, self._believed.time_ns
        if not len(time_ns) or self._last_ns - time_ns[-1] > LONGEST_GAP_NS:
            return self._last_ns - LONGEST_GAP_NS
        doubted = judged_back(time_ns, max(judged_back(time_ns, len(time_ns) - 1) - 1, 0))
        sure_ns = believed_ns[believed_ns < time_ns[doubted]]
        return int(sure_ns[-1 - _NEIGHBOURS] if len(sure_ns) > _NEIGHBOURS else min(self._first_ns, time_ns[0] - 1))


def _from_memory(counter: Counter, series: Series, first_ns: int, last_ns: int, most: int, newest: bool) -> Series:
    first, last = series.time_ns.searchsorted([first_ns, last_ns + 1]).tolist()
    rows = most
    while True:
        part = slice(max(first, last - rows), last) if newest else slice(first, min(last, first + rows))
        page = counter.usable(select(series, part))
        if len(page) >= most or rows >= last - first:
            return select(page, slice(-most, None) if newest else slice(most))
        rows *= 4


def _floor_minute(time_ns: int) -> int:
    return time_ns // MINUTE_NS * MINUTE_NS


def _ceil_minute(time_ns: int) -> int:
    return -(-time_ns // MINUTE_NS) * MINUTE_NS
