"""Shape-preserving cubic interpolation (Fritsch and Butland, 1984).

It gives what SciPy's PchipInterpolator gives. That takes half a second to import, and every command reads curves.
"""

from collections.abc import Callable

import numpy as np

from pumphouse._arrays import Floats, ratio


def pchip(nodes: Floats, values: Floats) -> Callable[[Floats], Floats]:
    """The function through three or more points, in rising order of node. It never overshoots between them."""
    widths = np.diff(nodes)
    chords = np.diff(values) / widths
    slopes = np.hstack(
        [_end_slope(widths, chords), _inner_slopes(widths, chords), _end_slope(widths[::-1], chords[::-1])]
    )
    squares = (3 * chords - 2 * slopes[:-1] - slopes[1:]) / widths
    cubes = (slopes[:-1] + slopes[1:] - 2 * chords) / widths**2

    def value_at(at: Floats) -> Floats:
        piece = np.searchsorted(nodes[1:-1], at, side="right")
        past = at - nodes[piece]
        return values[piece] + past * (slopes[piece] + past * (squares[piece] + past * cubes[piece]))

    return value_at


def _inner_slopes(widths: Floats, chords: Floats) -> Floats:
    """A weighted harmonic mean of the chords on either side; level where the curve turns."""
    before, after = chords[:-1], chords[1:]
    first, second = widths[:-1] + 2 * widths[1:], 2 * widths[:-1] + widths[1:]
    return np.where(before * after > 0, ratio((first + second) * before * after, first * after + second * before), 0.0)


def _end_slope(widths: Floats, chords: Floats) -> float:
    """That of the parabola through the first three points, kept within the bounds that rule out an overshoot."""
    slope = chords[0] + widths[0] * (chords[0] - chords[1]) / (widths[0] + widths[1])
    least, most = sorted([0.0, 3 * chords[0]])
    return float(np.clip(slope, least, most))
