"""Array types, and the few array idioms that every module needs."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


def floats(values: ArrayLike) -> Floats:
    """The values as an array of float64."""
    return np.asarray(values, dtype=np.float64)


def ratio(top: ArrayLike, bottom: ArrayLike, otherwise: float = np.nan) -> Floats:
    """top / bottom, and `otherwise` where bottom is zero."""
    top, bottom = floats(top), floats(bottom)
    if bottom.all():
        return floats(top / bottom)
    return np.divide(top, bottom, out=np.full(np.broadcast(top, bottom).shape, otherwise), where=bottom != 0)


def known_or(values: Floats, otherwise: ArrayLike) -> Floats:
    """The values, with `otherwise` in place of each NaN."""
    return np.where(np.isnan(values), otherwise, values)
