"""Abakumov's handbook approximations, for use before there are curves or measurements.

Flows are shares of rated flow, static heads of rated head, and powers of rated shaft power.
"""

from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from pumphouse._arrays import Floats, floats
from pumphouse.studies._quantities import Number, within

SHUT_VALVE_POWER = 0.4
Margin = Annotated[Number, within(1.1, 1.2, "the handbook sizes a converter 10 to 20 % above what its motor takes")]
_M3H_M_PER_KW = 367  # as the handbook rounds it


def shaft_kw(flow_m3h: float, head_m: float, efficiency: float) -> float:
    return flow_m3h * head_m / (_M3H_M_PER_KW * efficiency)


def throttled_power(flow: ArrayLike) -> Floats:
    return SHUT_VALVE_POWER + (1 - SHUT_VALVE_POWER) * floats(flow)


def converter_power(flow: ArrayLike, static: float) -> Floats:
    least = SHUT_VALVE_POWER * static**1.5
    return least + (1 - least) * floats(flow) ** 3


def valve_loss(flow: ArrayLike, static: float) -> Floats:
    return (1 - static) * (1 - np.square(floats(flow))) * floats(flow)


def converter_size_kw(shaft_power_kw: float, motor_efficiency: float, margin: float) -> float:
    return margin * shaft_power_kw / motor_efficiency


def motor_derating(pole_pairs: int) -> float:
    """The share of its rating that a self-cooled motor may carry on a converter (Gordovoy)."""
    return (7.2 + pole_pairs) / (8.64 + pole_pairs)
