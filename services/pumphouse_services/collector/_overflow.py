"""Where readings wait while the spool cannot be written."""

import threading
from collections import deque
from collections.abc import Callable

from pumphouse._readings import Samples

MOST_HELD = 500_000  # samples; beyond it the oldest are dropped


class Overflow:
    """Batches in memory, which go to whichever takes them first: the database, or the spool once it has room."""

    def __init__(self) -> None:
        self.samples = self.dropped = 0
        self._batches: deque[Samples] = deque()
        self._lock = threading.Lock()

    @property
    def oldest_ns(self) -> int | None:
        with self._lock:
            return self._batches[0][0][1] if self._batches else None

    def hold(self, samples: Samples) -> None:
        with self._lock:
            self._batches.append(samples)
            self.samples += len(samples)
            while self.samples > MOST_HELD and len(self._batches) > 1:
                lost = len(self._batches.popleft())
                self.samples -= lost
                self.dropped += lost

    def hand_over(self, about: int, take: Callable[[Samples], None]) -> bool:
        """Gives the newest samples to `take`, and keeps them if it raises. Says whether there were any."""
        taken: list[Samples] = []
        with self._lock:
            while self._batches and about > 0:
                taken.insert(0, self._batches.pop())
                about -= len(taken[0])
            samples = [sample for batch in taken for sample in batch]
            self.samples -= len(samples)
        try:
            if samples:
                take(samples)
        except BaseException:
            for batch in taken:
                self.hold(batch)
            raise
        return bool(samples)
