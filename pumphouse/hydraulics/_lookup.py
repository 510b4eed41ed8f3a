"""Linear look-up in a table, which is the largest single cost of evaluating a long period."""

import numpy as np
from numpy.typing import ArrayLike

from pumphouse._arrays import Floats, floats

_FEW = 3000  # below this, making the index costs more than it saves
_BUCKETS = 4  # for each step of the table


def look_up(at: ArrayLike, nodes: Floats, values: Floats, right: float | None = None) -> Floats:
    """What `np.interp` gives. That searches for each point, which noisy readings make slow; this takes an index.

    >>> look_up([0.5, 9], np.array([0.0, 1.0]), np.array([10.0, 20.0])).tolist()
    [15.0, 20.0]
    """
    at = floats(at)
    if at.size < _FEW or not 0 < nodes[-1] - nodes[0] < np.inf:
        return floats(np.interp(at, nodes, values, right=right))
    shape, at = at.shape, at.ravel()
    per_unit = _BUCKETS * (len(nodes) - 1) / (nodes[-1] - nodes[0])
    first_buckets = np.rint((nodes - nodes[0]) * per_unit).astype(np.intp)
    steps_by_bucket = np.repeat(np.arange(len(nodes) - 1), np.diff(first_buckets))
    with np.errstate(all="ignore"):  # whatever these make of NaN, infinity or a repeated node is replaced below
        step = steps_by_bucket.take(((at - nodes[0]) * per_unit).astype(np.intp), mode="clip")
        past = at - nodes.take(step)
        found = (np.diff(values) / np.diff(nodes)).take(step) * past + values.take(step)
    missed = np.flatnonzero(~((past >= 0) & (at < nodes[1:].take(step))))
    found[missed] = np.interp(at[missed], nodes, values, right=right)
    return floats(found).reshape(shape)
