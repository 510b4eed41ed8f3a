"""An induction motor's start, and what it does to its supply and its insulation (Gordovoy).

Voltages, currents and torques are shares of the motor's rated ones; reactances are on its rated apparent power.
"""

import math
from dataclasses import dataclass

import numpy as np

TORQUE_TOLERANCE = 0.75  # a motor may give this share of its catalogue's starting torque
_AGEING_PER_K = 0.088


@dataclass(frozen=True)
class Start:
    bus_voltage: float
    motor_voltage: float  # NaN on a converter, whose voltage follows its frequency
    motor_current: float
    line_current: float


def through_reactor(locked_current: float, supply_reactance: float, share: float = 1.0) -> Start:
    """The reactor leaves the motor `share` of the bus's voltage. With all of it, the start is direct."""
    load_reactance = 1 / (locked_current * share)  # of motor and reactor together
    bus = load_reactance / (load_reactance + supply_reactance)
    return Start(bus, bus * share, locked_current * bus * share, locked_current * bus * share)


def through_autotransformer(locked_current: float, supply_reactance: float, tap: float) -> Start:
    load_reactance = 1 / (locked_current * tap**2)
    bus = load_reactance / (load_reactance + supply_reactance)
    return Start(bus, bus * tap, locked_current * bus * tap, locked_current * bus * tap**2)


def through_soft_starter(locked_current: float, supply_reactance: float, limit: float) -> Start:
    current = min(limit, through_reactor(locked_current, supply_reactance).line_current)
    return Start(1 - current * supply_reactance, current / locked_current, current, current)


def through_converter(supply_reactance: float, limit: float) -> Start:
    """The line current reaches the motor's only at the end of the ramp; that worst moment is the one given."""
    return Start(max(1 - limit * supply_reactance, 0.0), math.nan, limit, limit)


def insulation_life_years(temperature_c: float) -> float:
    return 62_250 * math.exp(-_AGEING_PER_K * temperature_c)


def heating_time_s(rated_rise_k: float, density_a_mm2: float) -> float:
    """The stator winding's time constant; the rotor's is half of it."""
    return 150 * rated_rise_k / density_a_mm2**2


def start_heating_k(rated_rise_k: float, current: float, start_s: float, heating_s: float) -> float:
    """How far a start heats a warm winding above its rated temperature, with no cooling."""
    return rated_rise_k * max(current**2 - 1, 0.0) * start_s / heating_s


def start_ageing_s(heating_k: float, start_s: float, heating_s: float) -> float:
    """The running time at rated temperature that a start and the cooling after it cost, beyond their own length."""
    share = np.linspace(0, 1, 2001)
    rising = np.trapezoid(np.expm1(_AGEING_PER_K * heating_k * share), share * start_s)
    cooling = np.trapezoid(np.expm1(_AGEING_PER_K * heating_k * np.exp(-12 * share)), 12 * share * heating_s)
    return float(rising + cooling)
