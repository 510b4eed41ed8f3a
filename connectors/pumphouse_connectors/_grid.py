"""A device's scan grid: the multiples of its period since the epoch."""

import asyncio
import time

from pumphouse._readings import MINUTE_NS, SECOND_NS

_REMEMBERED_SPANS = 64


class Grid:
    """Gives each stamp once, even when the clock is set back."""

    def __init__(self, step_s: float) -> None:
        # The first and last stamp of each unbroken run. Were only the latest stamp kept, a clock that was a year
        # ahead for a moment would stop all collecting for a year.
        self._spans: list[list[int]] = []
        self.set_step(step_s)

    def set_step(self, step_s: float) -> None:
        self.step_ns = round(step_s * 1000) * 1_000_000
        self._break_ns = max(MINUTE_NS, 3 * self.step_ns)

    def has_passed(self, time_ns: int) -> bool:
        """Whether this time's stamp is no later than the one given last."""
        return bool(self._spans) and time_ns - time_ns % self.step_ns <= self._spans[-1][1]

    def claim(self, time_ns: int) -> int | None:
        """The time rounded down to the grid, or None if that stamp may have been given already."""
        stamp = time_ns - time_ns % self.step_ns
        spans = self._spans
        for first, last in spans:
            if first <= stamp <= last:
                return None
        if spans and 0 < stamp - spans[-1][1] <= self._break_ns:
            spans[-1][1] = stamp
        else:
            spans.append([stamp, stamp])
            del spans[:-_REMEMBERED_SPANS]
        return stamp

    async def next_tick(self) -> None:
        now = time.time_ns()
        due = now - now % self.step_ns + self.step_ns
        while 0 < due - now <= self.step_ns:  # timers may fire a little early, and the clock may be set meanwhile
            await asyncio.sleep((due - now) / SECOND_NS + 0.001)
            now = time.time_ns()
