"""A simulated pump with its motor, converter and valve.

The physics is in plain floats, for speed, and shares no code with the library, so that each checks the other.
"""

from dataclasses import dataclass
from math import sqrt

M3H_M_PER_KW = 3600 / 9.80665
RATED_HZ = 50.0
_CONVERTER_EFFICIENCY = 0.97
_NO_LOAD_CURRENT = 0.35  # of rated current
_VALVE_RESISTANCE = 1e-6  # m per (m³/h)², times 1/opening² − 1: a butterfly valve on a pump of 2,500 m³/h
_VALVE_STROKE_S = 25.0
_CYCLE_S, _CYCLE_REST_S = 180.0, 45.0


@dataclass(frozen=True)
class Catalogue:
    """A pump type as its maker prints it: H = H₀ − S·q² and P = a + b·q + c·q² at rated speed."""

    shutoff_m: float
    steepness: float  # S, in m per (m³/h)²
    power_terms: tuple[float, float, float]
    zone_m3h: tuple[float, float]
    rated_rpm: float
    motor_kw: float
    motor_efficiency: float
    motor_a: float


@dataclass(slots=True)
class Pump:
    """One pump: what it is, what it is told, what is wrong with it, and its true state."""

    catalogue: Catalogue
    head_factor: float  # true over catalogue
    power_factor: float
    on_converter: bool = True
    ramp_s: float = 15.0  # from rest to rated speed
    branch_resistance: float = 0.0  # from its own gauge to the header with the valve open, in m per (m³/h)²

    speed_order: float = 0.0
    valve_order: float = 1.0

    tripped: bool = False
    valve_shut: bool = False  # by hand, unknown to the controller
    efficiency_loss: float = 0.0  # a share of its efficiency
    voltage_loss: float = 0.0  # a share of its voltage, which the current makes up
    cycling: bool = False  # a chattering switch stops it again and again, unknown to the controller
    cycle_s: float = 0.0

    speed: float = 0.0
    valve: float = 1.0
    flow_m3h: float = 0.0
    head_m: float = 0.0  # across the pump, ahead of its valve
    shaft_kw: float = 0.0
    motor_kw: float = 0.0  # at the motor's terminals
    supply_kw: float = 0.0
    current_a: float = 0.0
    meter_kwh: float = 0.0  # its own counter, at the motor's terminals
    running_s: float = 0.0
    starts: int = 0

    @property
    def running(self) -> bool:
        return self.speed > 0 and not self.tripped

    @property
    def rated_flow_m3h(self) -> float:
        """Its flow brought to rated speed, which places it in its working zone."""
        return self.flow_m3h / self.speed if self.speed else 0.0

    def move(self, step_s: float) -> bool:
        """Moves speed and valve toward their orders. Says whether either is still on its way."""
        self.cycle_s = (self.cycle_s + step_s) % _CYCLE_S if self.cycling else 0.0
        order = 0.0 if self.tripped or self.cycle_s > _CYCLE_S - _CYCLE_REST_S else self.speed_order
        if order and not self.speed:
            self.starts += 1
        self.speed = toward(self.speed, order, step_s / self.ramp_s)
        self.valve = toward(self.valve, self.valve_order, step_s / _VALVE_STROKE_S)
        return self.cycling or self.speed != order or self.valve != self.valve_order

    def parabola(self) -> tuple[float, float] | None:
        """(a, b) such that it gives the header a head of a − b·q²; None if it is at rest or shut off."""
        if not self.speed or not self.valve or self.valve_shut:
            return None
        losses = self.branch_resistance + _VALVE_RESISTANCE * (self.valve**-2 - 1)
        maker = self.catalogue
        return self.head_factor * maker.shutoff_m * self.speed**2, self.head_factor * maker.steepness + losses

    def deliver(self, flow_m3h: float) -> None:
        """Sets its head, power and current for a flow at its present speed."""
        maker, speed = self.catalogue, self.speed
        self.flow_m3h = flow_m3h
        self.head_m = self.head_factor * (maker.shutoff_m * speed * speed - maker.steepness * flow_m3h * flow_m3h)
        if not self.running:
            self.shaft_kw = self.motor_kw = self.supply_kw = self.current_a = 0.0
            return
        self.shaft_kw = self._shaft_kw()
        load = self.shaft_kw / maker.motor_kw
        rated_input_kw = maker.motor_kw / maker.motor_efficiency
        self.supply_kw = self.motor_kw = self.shaft_kw + (rated_input_kw - maker.motor_kw) * (0.35 + 0.65 * load * load)
        if self.on_converter:
            self.supply_kw += (1 / _CONVERTER_EFFICIENCY - 1) * (0.4 * rated_input_kw + 0.6 * self.motor_kw)
        self.current_a = maker.motor_a * sqrt(_NO_LOAD_CURRENT**2 + (1 - _NO_LOAD_CURRENT**2) * (load / speed) ** 2)
        self.current_a /= 1 - self.voltage_loss

    def _shaft_kw(self) -> float:
        """The affinity law, and Sarbu and Borza's loss of efficiency at lower speed, bounded near no flow."""
        speed, flow = self.speed, self.flow_m3h / self.speed
        a, b, c = self.catalogue.power_terms
        affinity_kw = self.power_factor * speed**3 * (a + (b + c * flow) * flow)
        efficiency = max(self.flow_m3h * self.head_m / M3H_M_PER_KW / affinity_kw, 0.4)
        slowed = max(1 - (1 - efficiency) * speed**-0.1, efficiency / 2)
        return affinity_kw * efficiency / slowed / (1 - self.efficiency_loss)


def toward(value: float, target: float, most: float) -> float:
    """The target, or as near to it as a change of `most` comes."""
    if target > value + most:
        return value + most
    return value - most if target < value - most else target
