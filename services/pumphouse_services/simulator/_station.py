"""A simulated station: pumps between a source and a network, under a controller."""

from dataclasses import dataclass
from math import sin, tau
from typing import Generic, Protocol, TypeVar

from pumphouse_services.simulator._demand import WEEK_H
from pumphouse_services.simulator._hydraulics import balance
from pumphouse_services.simulator._networks import Mains, Reservoir
from pumphouse_services.simulator._pumps import Pump

FINE_STEP_S = 1.0
Network = TypeVar("Network", Mains, Reservoir)


class Controller(Protocol[Network]):
    def act(self, station: "Station[Network]", step_s: float) -> None:
        """Gives the pumps their speed and valve orders for the next step."""

    def busy(self, station: "Station[Network]") -> bool:
        """Whether it is about to start or stop a pump, or is far from its setpoint, and so needs fine steps."""


@dataclass(frozen=True)
class Source:
    """Where the water comes from: a head that swings through the day and sags with flow."""

    head_m: float
    daily_swing_m: float
    resistance: float = 0.0  # in m per (m³/h)²


@dataclass
class Station(Generic[Network]):
    """A station and its true state. Heads are in metres above the pumps' axis."""

    pumps: dict[str, Pump]
    source: Source
    network: Network
    controller: Controller[Network]
    suction_loss_m: float = 0.0  # a fault: a blocked screen or a low well

    flow_m3h: float = 0.0
    suction_m: float = 0.0
    discharge_m: float = 0.0
    supply_kw: float = 0.0
    volume_m3: float = 0.0
    supply_kwh: float = 0.0
    unsettled: bool = True

    def advance(self, time_s: float, week_h: float, span_s: float) -> None:
        """Goes on from a time: second by second through a start, a stop or an upset, and otherwise in one step."""
        done_s = 0.0
        while (left_s := span_s - done_s) > 1e-9:
            fine = left_s > FINE_STEP_S and (self.unsettled or self.controller.busy(self))
            step_s = FINE_STEP_S if fine else left_s
            done_s += step_s
            self._step(time_s + done_s, (week_h + done_s / 3600) % WEEK_H, step_s)

    def _step(self, time_s: float, week_h: float, step_s: float) -> None:
        self._count(step_s)
        self.controller.act(self, step_s)
        network, source = self.network, self.source
        self.unsettled = network.advance(time_s, week_h, step_s, self.flow_m3h)
        pumps = self.pumps.values()
        for pump in pumps:
            self.unsettled |= pump.move(step_s)
        still_m = source.head_m + source.daily_swing_m * sin(tau * week_h / 24) - self.suction_loss_m
        flow_m3h = balance(pumps, network.static_m - still_m, network.resistance + source.resistance, self.flow_m3h)
        self.flow_m3h = flow_m3h
        self.suction_m = still_m - source.resistance * flow_m3h**2
        self.discharge_m = network.static_m + network.resistance * flow_m3h**2
        self.supply_kw = sum([pump.supply_kw for pump in pumps])

    def _count(self, step_s: float) -> None:
        hours = step_s / 3600
        self.volume_m3 += self.flow_m3h * hours
        self.supply_kwh += self.supply_kw * hours
        for pump in self.pumps.values():
            if pump.speed:
                pump.meter_kwh += pump.motor_kw * hours
                pump.running_s += step_s
