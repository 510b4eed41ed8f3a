"""One way to run a station: what each pump does."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from pumphouse.advice._machine import Machine
from pumphouse.hydraulics._pump import Zone
from pumphouse.plant._stations import Pump

_OPEN_BELOW = 1e-3  # of the head: a smaller loss is rounding, and the valve is open
_NO_LOAD_CURRENT = 0.35  # of rated current, as is usual for a cage motor


@dataclass(frozen=True)
class Setting:
    """A running pump."""

    frequency_hz: float
    flow_m3h: float
    valve_loss_m: float
    zone: Zone
    outside: float  # how far past an edge of its zone, as a share of that edge's flow
    power_kw: float  # from the supply
    load: float  # of the motor's rating
    current_a: float | None  # an estimate; None with no rated current
    regulated: bool

    @classmethod
    def of(cls, pump: Pump, flow_m3h: float, head_m: float, stretch: float) -> "Setting":
        machine, model = Machine.of(pump), pump.model
        speed = float(machine.speed(flow_m3h, head_m, stretch))
        loss_m = float(model.head_m(flow_m3h, speed)) - head_m
        left, right = model.zone_m3h
        load, rated_a = float(machine.load(flow_m3h, speed)), pump.pump_type.motor.current_a
        return cls(
            frequency_hz=speed * pump.pump_type.rated_frequency_hz,
            flow_m3h=flow_m3h,
            valve_loss_m=loss_m if loss_m > _OPEN_BELOW * head_m else 0.0,
            zone=Zone(int(model.zone(flow_m3h, speed))),
            outside=max(1 - flow_m3h / speed / left, flow_m3h / speed / right - 1, 0.0),
            power_kw=float(model.supply_kw(flow_m3h, speed)),
            load=load,
            current_a=rated_a and rated_a * math.sqrt(_NO_LOAD_CURRENT**2 + (1 - _NO_LOAD_CURRENT**2) * load**2),
            regulated=machine.regulated,
        )


@dataclass(frozen=True)
class Regime:
    """The running pumps, in the plant file's order. All others are stopped."""

    pumps: Mapping[str, Setting]

    @property
    def flow_m3h(self) -> float:
        return math.fsum(pump.flow_m3h for pump in self.pumps.values())

    @property
    def power_kw(self) -> float:
        return math.fsum(pump.power_kw for pump in self.pumps.values())

    @property
    def outside(self) -> float:
        """The harm: how far outside its zone the worst pump is."""
        return max((pump.outside for pump in self.pumps.values()), default=0.0)

    @property
    def in_zone(self) -> bool:
        return self.outside == 0
