"""A series' steps: its own rate in a file that has faster tags, and averages stamped at their end."""

import numpy as np

from pumphouse._arrays import Flags, Floats, Ints
from pumphouse._readings import SECOND_NS, usual_steps

_PART = 500_000  # long series are worked on in parts, which overlap by more than any window
_OVERLAP = 2_000
_FEWEST_STEPS = 4  # to show a rate of its own
_WINDOW, _RANK = 41, 6


def steps_of(time_ns: Ints, step_s: float | None) -> Floats | float:
    """The usual step at each reading, or one number where it is the same throughout."""
    if step_s is not None:
        return step_s
    steps = np.empty(len(time_ns))
    for start in range(0, len(time_ns), _PART):
        before = min(start, _OVERLAP)
        part = usual_steps(time_ns[start - before : start + _PART + _OVERLAP])
        steps[start : start + _PART] = part[before : before + _PART]
    return float(steps[0]) if (steps == steps[0]).all() else steps


def logged(time_ns: Ints, empty: Flags) -> Flags | None:
    """Which rows belong to a tag that is logged more slowly than the file has rows; None if all do.

    An empty cell between two readings that are one of the tag's own steps apart is no reading at all. One where a
    reading was due stays, as unknown.

    >>> empty = np.array([0, 1, 0, 1, 0, 1, 1, 1, 0, 1, 0, 1, 0], bool)
    >>> np.flatnonzero(logged(np.arange(13) * 60, empty)).tolist()
    [0, 2, 4, 6, 8, 10, 12]
    """
    early, due = np.zeros(len(empty), bool), np.zeros(len(empty), bool)
    for start in range(0, len(empty), _PART):
        before = min(start, 50 * _OVERLAP)
        part = slice(start - before, start + _PART + _OVERLAP)
        for whole, flags in zip((early, due), _early_and_due(time_ns[part], empty[part]), strict=True):
            whole[start : start + _PART] = flags[before : before + _PART]
    return ~empty | due if early.any() else None


def _early_and_due(time_ns: Ints, empty: Flags) -> tuple[Flags, Flags]:
    """The empty cells that come before the tag's next reading is due, and the first in each gap that does not."""
    early, due = np.zeros(len(empty), bool), np.zeros(len(empty), bool)
    filled_ns = time_ns[~empty]
    if len(filled_ns) <= _FEWEST_STEPS:
        return early, empty
    gaps = np.diff(filled_ns)
    own = _own_steps(gaps, int(np.diff(time_ns).max()))
    rows = np.flatnonzero(empty)
    last = np.searchsorted(filled_ns, time_ns[rows]) - 1
    rows, last = rows[last >= 0], last[last >= 0]
    step = own[np.minimum(last, len(own) - 1)]
    jitter = np.minimum(time_ns[rows] - time_ns[rows - 1], step // 2) // 2
    missed = np.append(gaps >= 1.5 * own, True)[last] & (time_ns[rows] - filled_ns[last] >= step - jitter)
    early[rows[~missed]] = True
    due[rows[missed][np.diff(last[missed], prepend=-1) != 0]] = True
    return early, due


def _own_steps(gaps: Ints, longest_row_step: int) -> Ints:
    """Nearly the shortest of the gaps around each, so that cells lost at random are not taken for a slower rate."""
    if len(gaps) <= _WINDOW:
        return np.full(len(gaps), np.sort(gaps)[len(gaps) * _RANK // _WINDOW])
    short = np.cumsum(gaps == gaps.min())
    if gaps.min() == longest_row_step and (short[_WINDOW:] - short[:-_WINDOW] > _RANK).all():
        return np.full(len(gaps), longest_row_step)
    from scipy.ndimage import rank_filter

    return np.asarray(rank_filter(gaps, _RANK, size=_WINDOW, mode="mirror"))


def interval_starts(end_ns: Ints, step_s: Floats | float) -> Ints:
    """Where averages begin, given where they end: at the one before, or one step back after a gap.

    >>> (interval_starts(np.array([10, 20, 50]) * SECOND_NS, 10.0) // SECOND_NS).tolist()
    [0, 10, 40]
    """
    step_ns = np.broadcast_to(np.rint(np.multiply(step_s, SECOND_NS)).astype(np.int64), end_ns.shape)
    starts = end_ns - step_ns
    np.copyto(starts[1:], end_ns[:-1], where=np.diff(end_ns) <= step_ns[1:] * 3 // 2)
    return starts
