"""Water power and the system curve."""

import numpy as np
from numpy.typing import ArrayLike

from pumphouse._arrays import Floats, floats

GRAVITY_M_S2 = 9.80665
DENSITY_KG_M3 = 1000.0


def water_power_kw(flow_m3h: ArrayLike, head_m: ArrayLike, density_kg_m3: float = DENSITY_KG_M3) -> Floats:
    """The power that the water gains.

    >>> round(float(water_power_kw(367.1, 10)), 2)
    10.0
    """
    return floats(flow_m3h) * floats(head_m) * (density_kg_m3 * GRAVITY_M_S2 / 3.6e6)


def system_head_m(flow_m3h: ArrayLike, static_m: ArrayLike, resistance: ArrayLike) -> Floats:
    """The head that a network takes at a flow; `resistance` is in m per (m³/h)²."""
    return floats(static_m) + floats(resistance) * np.square(floats(flow_m3h))
