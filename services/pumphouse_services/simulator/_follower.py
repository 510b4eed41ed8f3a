"""A station's controller that does what live advice says, knowing the pumps only by the plant file."""

from collections import defaultdict, deque
from dataclasses import dataclass, field
from math import inf, sqrt

from pumphouse.advice._live import RunRecord, steady_advice
from pumphouse.advice._regime import Regime
from pumphouse.plant._plant import Plant
from pumphouse.plant._stations import Station as Believed
from pumphouse_services.simulator._loops import IntegralLoop
from pumphouse_services.simulator._model import Model
from pumphouse_services.simulator._networks import Mains
from pumphouse_services.simulator._pumps import Pump
from pumphouse_services.simulator._station import Station

_ASK_EVERY_S = 300.0
_ASK_AFTER = 0.015  # a change in the demand, as a share
_RIGHT_EDGE = 0.99  # of its flow: a pump on line is never let past this
_UNLOADED = 0.4  # of its left edge: a regulated pump that hands over to one on line stops below this


def follow_advice(model: Model, plant: Plant) -> None:
    """Puts every station that holds a pressure under advice. Its setpoint and its speed loop stay."""
    for name, station in model.stations.items():
        if isinstance(station.network, Mains):
            was = station.controller
            station.controller = Follower(plant.stations[name], was.setpoint_m, was.speed_loop)  # type: ignore[attr-defined]


@dataclass
class Follower:
    """Advice says which pumps run and how they share the flow. Feedback holds the pressure, as the model errs.

    Regulated pumps hold the pressure at one speed, while the valves of those on line keep them at their advised
    place in the zone. With no regulated pump left, the valves hold the pressure.
    """

    believed: Believed
    setpoint_m: float
    speed_loop: IntegralLoop
    valve_loop: IntegralLoop = field(default_factory=lambda: IntegralLoop(5500, settle_s=6, least=0, most=1, output=0))
    m3h_per_m: float = 27.5  # what the valve loop makes of an error of pressure
    regime: Regime = field(default_factory=lambda: Regime({}))
    _clock_s: float = 0.0
    _asked: tuple[float, float, list[bool]] = (-inf, 0.0, [])  # when, for what flow, and which pumps had tripped
    _changed_s: dict[str, float] = field(default_factory=dict)
    _starts_s: dict[str, deque[float]] = field(default_factory=lambda: defaultdict(lambda: deque(maxlen=60)))

    def act(self, station: Station[Mains], step_s: float) -> None:
        if self._is_due(station):
            self._ask(station)
        self._clock_s += step_s
        speed = self.speed_loop.update(self.setpoint_m - station.discharge_m, step_s)
        handed_over = self._handed_over(station)
        for name, pump in station.pumps.items():
            stays = name in self.regime.pumps or (bool(pump.speed_order) and pump.running and not handed_over)
            if pump.on_converter:
                pump.speed_order = speed if stays else 0.0
                continue
            # A pump on line starts and stops against its shut valve.
            pump.speed_order = 1.0 if stays or (pump.valve and pump.running) else 0.0
            self.valve_loop.output = pump.valve
            opens = stays and pump.speed == 1
            pump.valve_order = self.valve_loop.update(self._valve_error_m3h(station, name), step_s) if opens else 0.0

    def busy(self, station: Station[Mains]) -> bool:
        if self._is_due(station):
            self._ask(station)
        pumps = station.pumps
        if any(bool(pump.speed_order) != (name in self.regime.pumps) for name, pump in pumps.items()):
            return True
        for name in self.regime.pumps:
            self.valve_loop.output = pumps[name].valve
            if not pumps[name].on_converter and self.valve_loop.upset(self._valve_error_m3h(station, name)):
                return True
        regulated = any(pumps[name].on_converter for name in self.regime.pumps)
        return regulated and self.speed_loop.upset(self.setpoint_m - station.discharge_m)

    def _is_due(self, station: Station[Mains]) -> bool:
        at_s, flow_m3h, tripped = self._asked
        moved = abs(self._demand_m3h(station) - flow_m3h) > _ASK_AFTER * flow_m3h
        return moved or self._clock_s - at_s >= _ASK_EVERY_S or tripped != [p.tripped for p in station.pumps.values()]

    def _ask(self, station: Station[Mains]) -> None:
        flow_m3h, now_s, pumps = self._demand_m3h(station), self._clock_s, station.pumps
        running = list(self.regime.pumps) or [name for name, pump in pumps.items() if pump.running]
        records = {
            name: RunRecord(
                now_s - self._changed_s.get(name, -inf),
                sum(now_s - start_s < 3600 for start_s in self._starts_s[name]),
                pump.tripped,
            )
            for name, pump in pumps.items()
        }
        head_m = round(self.setpoint_m - station.suction_m, 1)
        self.regime = steady_advice(self.believed, flow_m3h, head_m, running, records, trips=False).advice.regime
        for name in self.regime.pumps.keys() ^ running:
            self._changed_s[name] = now_s
            if name not in running:
                self._starts_s[name].append(now_s)
        self._asked = now_s, flow_m3h, [pump.tripped for pump in pumps.values()]

    def _demand_m3h(self, station: Station[Mains]) -> float:
        """What the network takes at the setpoint, once the works have opened or shut their valve."""
        mains, works = station.network, station.network.works
        if not mains.resistance:
            return 0.0
        flow_m3h = sqrt((self.setpoint_m - mains.static_m) / mains.resistance)
        if works is None:
            return flow_m3h
        return works.rush_total_m3h or flow_m3h - works.flow_m3h + works.shift_m3h * works.calling

    def _handed_over(self, station: Station[Mains]) -> bool:
        """Whether the advised pumps are ready to carry the flow without the others."""
        wanted = [station.pumps[name] for name in self.regime.pumps]
        if any(not pump.speed or abs(pump.speed - pump.speed_order) > 0.02 for pump in wanted):
            return False
        if any(pump.on_converter for pump in wanted) or all(pump.valve == 1 for pump in wanted):
            return True
        return all(pump.rated_flow_m3h < _UNLOADED * pump.catalogue.zone_m3h[0] for pump in _regulated(station))

    def _valve_error_m3h(self, station: Station[Mains], name: str) -> float:
        """Positive to open the valve of a pump on line."""
        pump, advised = station.pumps[name], self.regime.pumps
        room_m3h = _RIGHT_EDGE * pump.catalogue.zone_m3h[1] - pump.flow_m3h
        lead = next((other for other, setting in advised.items() if setting.regulated), None)
        if name not in advised:
            return 0.0
        if lead is None:
            to_take_m3h = sum(other.flow_m3h for other in _regulated(station))
            return min(room_m3h, to_take_m3h + (self.setpoint_m - station.discharge_m) * self.m3h_per_m)
        believed, setting = self.believed.pumps[lead], advised[lead]
        place_m3h = setting.flow_m3h * believed.pump_type.rated_frequency_hz / setting.frequency_hz
        if not advised[name].valve_loss_m:  # it is to be open, unless that would push the regulated pump out
            place_m3h = min(place_m3h, believed.model.zone_m3h[0] * (1 + self.believed.advice.zone_margin))
        return min(room_m3h, station.pumps[lead].rated_flow_m3h - place_m3h)


def _regulated(station: Station[Mains]) -> list[Pump]:
    return [pump for pump in station.pumps.values() if pump.on_converter and pump.running]
