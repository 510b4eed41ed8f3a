"""Stamping samples with a server's own times, as far as those can be believed."""

from collections.abc import Iterable
from datetime import UTC, datetime

from asyncua import ua

from pumphouse._clock import to_ns
from pumphouse._readings import SECOND_NS, Sample, Samples

_LEAST_STEP_NS = 1_000_000


class DeviceTime:
    """A source time is taken if it is within the skew of our clock, and later than the signal's last stamp.

    So one that is missing, in 1601 or hours off, or that of a value which has not changed, gives way to ours.
    """

    def __init__(self, skew_s: float) -> None:
        self._skew_ns = round(skew_s * SECOND_NS)
        self._sources: dict[str, datetime | None] = {}
        self._last_ns: dict[str, int] = {}

    def note(self, signal_ids: Iterable[str], values: Iterable[ua.DataValue]) -> None:
        self._sources = {signal: data.SourceTimestamp for signal, data in zip(signal_ids, values, strict=True)}

    def restamp(self, samples: Samples, received_ns: int) -> Samples:
        restamped = [self._restamped(sample, received_ns) for sample in samples]
        self._sources = {}
        return restamped

    def _restamped(self, sample: Sample, received_ns: int) -> Sample:
        signal, stamp_ns, value, quality, step_s = sample
        last_ns, source = self._last_ns.get(signal, 0), self._sources.get(signal)
        source_ns = to_ns(source.replace(tzinfo=UTC)) if source and source.year >= 1970 else 0
        if abs(source_ns - received_ns) <= self._skew_ns and source_ns > last_ns:
            stamp_ns = source_ns
        elif stamp_ns <= last_ns <= received_ns + 2 * self._skew_ns:  # the server's clock is ahead; ours is not behind
            stamp_ns = last_ns + _LEAST_STEP_NS
        self._last_ns[signal] = stamp_ns
        return signal, stamp_ns, value, quality, step_s
