"""The last batches that the database confirmed, in case a standby server that never got them is promoted."""

from collections import deque
from collections.abc import Callable, Sequence

from pumphouse_services.collector._spool import Batch, Spool

MOST_BYTES = 8_000_000  # half a minute or more of 20,000 values a second


class Settled:
    """`timeline` gives a number that changes with each promotion, or None until it is known."""

    def __init__(self, timeline: Callable[[], int | None]) -> None:
        self._timeline = timeline
        self._written_on = timeline()
        self._batches: deque[Batch] = deque()
        self._bytes = 0

    def keep(self, batches: Sequence[Batch]) -> None:
        self._batches += batches
        self._bytes += sum(len(batch.data) for batch in batches)

    def review(self, spool: Spool) -> int:
        """After a promotion, puts them back in the spool, and says how many samples that is. Else drops the oldest."""
        timeline, samples = self._timeline(), 0
        if self._written_on not in (None, timeline):
            spool.restore(self._batches)
            samples = sum(batch.samples for batch in self._batches)
            self._batches, self._bytes = deque(), 0
        self._written_on = timeline
        while self._bytes > MOST_BYTES:
            self._bytes -= len(self._batches.popleft().data)
        return samples
