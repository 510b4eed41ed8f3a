"""Which failures and recoveries to log, so that something that flaps does not flood the log."""

import time
from collections import defaultdict, deque
from collections.abc import Callable, Collection

_MOST_FAILURES = 3  # logged for one thing within the window
_WINDOW_S = 3600.0
FLAPPING = "; it comes and goes, so only three failures an hour are logged"


class OutageLog:
    """A failure that was held back is told later if it lasts, so the log's last word never stays wrong."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._told: set[str] = set()
        self._times: dict[str, deque[float]] = defaultdict(lambda: deque(maxlen=_MOST_FAILURES))

    def news(self, failing: Collection[str]) -> tuple[list[str], list[str]]:
        """Given all that fails now: the failures to log, and the recoveries."""
        if not failing and not self._told:
            return [], []
        back = sorted(self._told.difference(failing))
        lost = [name for name in failing if name not in self._told and not self.flapping(name)]
        for name in lost:
            self._times[name].append(self._clock())
        self._told.difference_update(back)
        self._told.update(lost)
        return lost, back

    def flapping(self, name: str) -> bool:
        times = self._times[name]
        return len(times) == _MOST_FAILURES and self._clock() - times[0] < _WINDOW_S
