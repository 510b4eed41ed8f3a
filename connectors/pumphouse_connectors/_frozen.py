"""Telling when a historian or a device repeats a lost sensor's last value."""

from collections.abc import Iterator

import numpy as np

from pumphouse._arrays import Floats, Ints
from pumphouse._readings import HOUR_NS

_LEAST_HOLD_NS = 4 * HOUR_NS
_LEAST_REPEATS = 12
BEFORE = 20  # readings that show how the signal behaved while it lived
_LIVELY = 0.9  # the share of those that differ from the last
_AT_REST = 0.2  # of the largest of those: a stopped pump's flow and power rightly stand still


def frozen_rows(time_ns: Ints, values: Floats) -> Iterator[slice]:
    """A file's repeats of a value at which a lively signal stopped dead. The first reading of it is real."""
    edges = np.flatnonzero(np.diff(values[1:] == values[:-1], prepend=False, append=False))
    firsts, lasts = edges[::2], edges[1::2]
    long = (lasts - firsts >= _LEAST_REPEATS) & (time_ns[lasts] - time_ns[firsts] >= _LEAST_HOLD_NS)
    for first, last in zip(firsts[long].tolist(), lasts[long].tolist(), strict=True):
        before = values[max(first - BEFORE, 0) : first]
        if stopped_dead(before[~np.isnan(before)], values[first]):
            yield slice(first + 1, last + 1)


def stopped_dead(before: Floats, held: float) -> bool:
    """A signal that never had noise, that falls to rest, or that jumps to another level and stays there is believed."""
    if len(before) <= BEFORE // 2:
        return False
    steps = np.abs(np.diff(before))
    lively, in_stride = np.mean(steps > 0) >= _LIVELY, abs(held - before[-1]) <= 2 * steps.max()
    return bool(lively and in_stride and abs(held) > _AT_REST * np.abs(before).max())
