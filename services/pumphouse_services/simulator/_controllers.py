"""What each station's PLC does. Controllers see true values: a faulty sensor misleads only those who poll it."""

from dataclasses import dataclass, field

from pumphouse_services.simulator._loops import IntegralLoop, PiLoop
from pumphouse_services.simulator._networks import Mains, Reservoir
from pumphouse_services.simulator._pumps import Pump
from pumphouse_services.simulator._station import Station


@dataclass
class MixedPair:
    """P1, on a converter, holds the discharge head. P2, on line, runs while the works take water or P1 has tripped.

    No flow between about 2,900 and 3,000 m³/h keeps these pumps in their zones, so P2 is not staged by flow.
    P2 starts and stops against its shut valve, which in between holds P1 just inside its left edge.
    """

    setpoint_m: float
    speed_loop: IntegralLoop
    valve_loop: IntegralLoop  # on P1's flow at rated speed
    fallback_loop: IntegralLoop  # on the discharge head, while P1 is out
    edge_margin: float = 0.1
    valve_left_open: bool = False  # an operator's mistake

    def act(self, station: Station[Mains], step_s: float) -> None:
        regulated, fixed = station.pumps.values()
        error_m = self.setpoint_m - station.discharge_m
        regulated.speed_order = self.speed_loop.update(error_m, step_s)
        if not self._needs_fixed(station):
            fixed.valve_order = 0.0
            fixed.speed_order = 1.0 if fixed.valve and fixed.running else 0.0
            return
        fixed.speed_order = 1.0
        if self.valve_left_open:
            fixed.valve_order = 1.0
            if not fixed.speed:
                fixed.valve = 1.0  # it was never shut
        elif fixed.speed < 1:
            fixed.valve_order = 0.0
        else:
            loop, error = self._valve_task(station)
            loop.output = fixed.valve
            fixed.valve_order = loop.update(error, step_s)

    def busy(self, station: Station[Mains]) -> bool:
        regulated, fixed = station.pumps.values()
        if self._needs_fixed(station) != bool(fixed.speed_order):
            return True
        if fixed.running and not self.valve_left_open:
            loop, error = self._valve_task(station)
            if loop.upset(error):
                return True
        return not regulated.tripped and self.speed_loop.upset(self.setpoint_m - station.discharge_m)

    def _needs_fixed(self, station: Station[Mains]) -> bool:
        works = station.network.works
        return station.pumps["P1"].tripped or (works is not None and works.calling)

    def _valve_task(self, station: Station[Mains]) -> tuple[IntegralLoop, float]:
        """The loop that moves P2's valve, and its error."""
        regulated = station.pumps["P1"]
        if regulated.tripped:
            return self.fallback_loop, self.setpoint_m - station.discharge_m
        return self.valve_loop, regulated.rated_flow_m3h - (1 + self.edge_margin) * regulated.catalogue.zone_m3h[0]


@dataclass
class Cascade:
    """Like pumps hold the discharge head at one speed. The least used starts first, and the most used stops first."""

    setpoint_m: float
    speed_loop: IntegralLoop
    add_above_m3h: float  # for each running pump
    drop_below_m3h: float  # for each pump that would remain
    drop_below_speed: float = 0.88
    dwell_s: float = 120.0  # between one change and the next
    _duty: list[Pump] = field(default_factory=list)
    _since_change_s: float = 0.0

    def act(self, station: Station[Mains], step_s: float) -> None:
        change = self._change(station)
        self._since_change_s = 0.0 if change else self._since_change_s + step_s
        if change > 0:
            self._duty.append(min(_spares(station.pumps), key=_use))
        elif change < 0:
            leaving = max(self._duty, key=lambda pump: (pump.tripped, pump.running_s))
            leaving.speed_order = 0.0
            self._duty = [pump for pump in self._duty if pump is not leaving]
        speed = self.speed_loop.update(self.setpoint_m - station.discharge_m, step_s)
        for pump in self._duty:
            pump.speed_order = speed

    def busy(self, station: Station[Mains]) -> bool:
        upset = bool(self._duty) and self.speed_loop.upset(self.setpoint_m - station.discharge_m)
        return upset or self._change(station) != 0

    def _change(self, station: Station[Mains]) -> int:
        """+1 to start a pump, −1 to stop one."""
        count, speed = len(self._duty), self.speed_loop.output
        if any(pump.tripped for pump in self._duty):
            return -1
        flat_out = speed == self.speed_loop.most and not station.unsettled
        if not count or flat_out or self._since_change_s >= self.dwell_s:
            if flat_out or station.flow_m3h >= count * self.add_above_m3h:
                return 1 if _spares(station.pumps) else 0
            if station.flow_m3h < (count - 1) * self.drop_below_m3h and speed < self.drop_below_speed:
                return -1
        return 0


@dataclass
class LevelControl:
    """One duty pump holds a reservoir's level. When its least speed is too much it sleeps; the least used one wakes."""

    setpoint_m: float
    speed_loop: PiLoop
    sleep_above_m: float
    wake_below_m: float
    _duty: Pump | None = None

    def act(self, station: Station[Reservoir], step_s: float) -> None:
        if self.busy(station):
            if self._duty:
                self._duty.speed_order, self._duty = 0.0, None
            else:
                self._duty = min(_spares(station.pumps), key=_use)
        if self._duty:
            self._duty.speed_order = self.speed_loop.update(self.setpoint_m - station.network.level_m, step_s)

    def busy(self, station: Station[Reservoir]) -> bool:
        level_m = station.network.level_m
        if self._duty:
            return self._duty.tripped or level_m > self.sleep_above_m
        return level_m < self.wake_below_m and bool(_spares(station.pumps))


def _spares(pumps: dict[str, Pump]) -> list[Pump]:
    return [pump for pump in pumps.values() if not pump.speed_order and not pump.tripped]


def _use(pump: Pump) -> float:
    return pump.running_s
