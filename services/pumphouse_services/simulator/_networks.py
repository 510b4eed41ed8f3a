"""What a station pumps into: a town's mains, or a reservoir."""

from dataclasses import dataclass

from pumphouse_services.simulator._demand import Demand, works_on_shift
from pumphouse_services.simulator._pumps import toward

_WORKS_VALVE_S = 12.0


@dataclass(slots=True)
class Works:
    """A large consumer that tells the station when it takes water, and opens its own valve over some seconds."""

    shift_m3h: float
    paused: bool = False
    rush_total_m3h: float = 0.0  # out of turn, it takes whatever brings the station's flow to this
    calling: bool = False
    flow_m3h: float = 0.0

    def draw(self, week_h: float, others_m3h: float, step_s: float) -> bool:
        """Moves its flow toward what it wants. Says whether it is still on its way."""
        wanted_m3h = self.shift_m3h if works_on_shift(week_h) and not self.paused else 0.0
        if self.rush_total_m3h:
            wanted_m3h = self.rush_total_m3h - others_m3h
        if self.calling != (wanted_m3h > 0):
            self.calling = not self.calling  # the call comes a moment before the valve moves
            return True
        self.flow_m3h = toward(self.flow_m3h, wanted_m3h, self.shift_m3h * step_s / _WORKS_VALVE_S)
        return self.flow_m3h != wanted_m3h


@dataclass(slots=True)
class Mains:
    """A district whose taps take their demand at the usual discharge head, and less as pressure falls."""

    demand: Demand
    usual_discharge_m: float
    static_m: float  # the dictating point's height above the station
    friction: float  # on the way to it, in m per (m³/h)²
    works: Works | None = None
    local_loss_m: float = 0.0  # near the dictating point, while a hydrant is open
    resistance: float = 0.0  # of mains and taps together
    burst: float = 0.0  # a fault: a share of the demand, added to it
    point_offset_m: float = 0.0  # a fault: a reducing valve ahead of the dictating point is set wrong

    def advance(self, time_s: float, week_h: float, step_s: float, inflow_m3h: float) -> bool:
        """Sets the system curve for a time. Says whether it is changing fast."""
        demand_m3h, changing = self.demand.flow_m3h(time_s, week_h) * (1 + self.burst), False
        if self.works:
            changing = self.works.draw(week_h, demand_m3h, step_s)
            demand_m3h += self.works.flow_m3h
        self.resistance = (self.usual_discharge_m - self.static_m) / demand_m3h**2
        return changing

    def pressure_m(self, flow_m3h: float) -> float:
        """The free head at the dictating point."""
        return max((self.resistance - self.friction) * flow_m3h**2 - self.local_loss_m + self.point_offset_m, 0.0)


@dataclass(slots=True)
class Reservoir:
    """A tank at the end of a rising main, from which a district draws by gravity."""

    demand: Demand
    floor_m: float  # above the station
    resistance: float  # of the rising main, in m per (m³/h)²
    area_m2: float
    overflow_m: float
    level_m: float
    outflow_m3h: float = 0.0
    drawn_m3: float = 0.0
    spilled_m3: float = 0.0
    burst: float = 0.0  # a fault: a share of the demand, added to it
    stray_m3h: float = 0.0  # a fault: water that comes in past the station

    @property
    def static_m(self) -> float:
        return self.floor_m + self.level_m

    def advance(self, time_s: float, week_h: float, step_s: float, inflow_m3h: float) -> bool:
        """Books a step's water, and sets the outflow for the next. A level never changes fast."""
        held_m3 = self.level_m * self.area_m2 + (inflow_m3h + self.stray_m3h) * step_s / 3600
        drawn_m3 = min(self.outflow_m3h * step_s / 3600, held_m3)
        spilled_m3 = max(held_m3 - drawn_m3 - self.overflow_m * self.area_m2, 0.0)
        self.level_m = (held_m3 - drawn_m3 - spilled_m3) / self.area_m2
        self.drawn_m3 += drawn_m3
        self.spilled_m3 += spilled_m3
        demand_m3h = self.demand.flow_m3h(time_s, week_h) * (1 + self.burst)
        self.outflow_m3h = demand_m3h if self.level_m > 0 else min(demand_m3h, inflow_m3h)
        return False
