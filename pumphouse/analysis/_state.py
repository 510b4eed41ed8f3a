"""What a station was doing in each interval: the checks that results and alarms share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pumphouse._arrays import Flags, Floats, known_or, ratio
from pumphouse.analysis._flows import Evidence, denoised, find_flows
from pumphouse.analysis._plausible import denies, possible_flow_m3h, possible_head_m, possible_power_kw
from pumphouse.analysis._runs import Runs, find_runs
from pumphouse.analysis._timeline import Timeline
from pumphouse.analysis._volumes import counted_flows
from pumphouse.plant._stations import Measured, Pump, Station


@dataclass(frozen=True)
class PumpState:
    pump: Pump
    runs: Runs
    flow_m3h: Floats
    flow_sigma_m3h: Floats
    power_blind_flow_m3h: Floats
    head_m: Floats  # across the pump itself, ahead of its valve
    supply_kw: Floats | None  # measured, with the losses upstream of the measurement; None with no power signal
    evidence: Evidence

    @cached_property
    def zone(self) -> NDArray[np.int8]:
        """The `Zone` in each interval. It is unknown unless the pump runs steadily."""
        return self.pump.model.zone(np.where(self.runs.steady, self.flow_m3h, np.nan), self.runs.speed)

    @cached_property
    def extrapolated(self) -> Flags:
        """Where the pump runs outside the flows that its catalogue gives."""
        low, high = self.pump.model.curve.given_m3h
        rated_m3h = ratio(self.flow_m3h, self.runs.speed)
        return self.runs.steady & ((rated_m3h < low) | (rated_m3h > high))


@dataclass(frozen=True)
class StationState:
    station: Station
    timeline: Timeline
    pumps: dict[str, PumpState]
    flow_m3h: Floats
    flow_sigma_m3h: Floats
    flow_estimated: bool  # no meter gives the station's flow
    meter_m3h: Floats | None
    curves_m3h: Floats  # what the pumps' curves and own meters say, to hold against `meter_m3h`
    head_m: Floats
    supply_kw: Floats | None  # the station's own power meter
    volume_checks: dict[str | None, dict[str, Floats]]  # by pump, and None for the station's own counter

    @cached_property
    def stopped(self) -> Flags:
        return self._all([pump.runs.stopped for pump in self.pumps.values()])

    @cached_property
    def running_set_known(self) -> Flags:
        return self._all([pump.runs.stopped | pump.runs.running for pump in self.pumps.values()])

    @cached_property
    def steady(self) -> Flags:
        """Where some pump runs, and none starts or stops."""
        return ~self.stopped & self.running_set_known & self._all([~pump.runs.ramping for pump in self.pumps.values()])

    @cached_property
    def unsettled(self) -> Flags:
        """Where an average covers a start or a stop, so that the running set is not known."""
        return self.any([pump.runs.unsettled for pump in self.pumps.values()])

    @cached_property
    def contradictory(self) -> Flags:
        """Where a power meter and the pumps' speeds or states cannot both be right, so that no saving is known."""
        pumps = list(self.pumps.values())
        meters = [(self.supply_kw, pumps), *((pump.supply_kw, [pump]) for pump in pumps)] if pumps else []
        return self.any(
            [denies(kw, [(pump.pump.model, pump.runs) for pump in fed]) for kw, fed in meters if kw is not None]
        )

    def any(self, flags: list[Flags]) -> Flags:
        return np.logical_or.reduce([np.zeros(len(self.timeline), bool), *flags])

    def _all(self, flags: list[Flags]) -> Flags:
        return np.logical_and.reduce([np.full(len(self.timeline), bool(self.pumps)), *flags])


def observe(station: Station, timeline: Timeline) -> StationState:
    """Works out speeds, heads, powers and flows from the readings."""
    suction_m, discharge_m = timeline.get(station, "suction"), timeline.get(station, "discharge")
    models = [pump.model for pump in station.pumps.values()]
    head_m = possible_head_m(_head_m(station, timeline, suction_m, discharge_m), models)
    evidence = [_evidence(pump, timeline, head_m, suction_m, discharge_m) for pump in station.pumps.values()]
    scale_m3h = max((pump.model.curve.best_flow_m3h for pump in evidence), default=np.inf)
    meter_m3h = denoised(possible_flow_m3h(timeline.get(station, "flow"), models), scale_m3h)
    evidence, meter_m3h, volume_checks = counted_flows(station, timeline, evidence, meter_m3h)
    flows = find_flows(evidence, meter_m3h, len(timeline))

    pumps = {}
    for index, ((name, pump), seen) in enumerate(zip(station.pumps.items(), evidence, strict=True)):
        flow_m3h, sigma_m3h = flows.pumps[index]
        own_m = np.where(flows.throttled[index], np.nan, seen.head_m)
        if (np.isnan(own_m) & seen.runs.running).any():
            own_m = known_or(own_m, pump.model.head_m(flow_m3h, seen.runs.speed))
        own_m = np.where(seen.runs.running, own_m, np.nan)
        pumps[name] = PumpState(
            pump, seen.runs, flow_m3h, sigma_m3h, flows.power_blind_m3h[index], own_m, seen.supply_kw, seen
        )
    if head_m is None:  # with no gauges on the station, its head is that of the least throttled pump
        head_m = np.fmin.reduce([timeline.unknown(), *(pump.head_m for pump in pumps.values())])

    rating_kw = sum(pump.pump_type.motor.power_kw for pump in station.pumps.values())
    supply_kw = possible_power_kw(timeline.get(station, "power"), rating_kw)
    estimated = meter_m3h is None and any(pump.meter_m3h is None for pump in evidence)
    return StationState(
        station,
        timeline,
        pumps,
        *flows.station,
        estimated,
        meter_m3h,
        flows.curves_m3h,
        head_m,
        supply_kw,
        volume_checks,
    )


def _head_m(owner: Measured, timeline: Timeline, suction_m: Floats | None, discharge_m: Floats | None) -> Floats | None:
    head_m = timeline.get(owner, "head")
    if head_m is None and suction_m is not None and discharge_m is not None:
        return discharge_m - suction_m
    return head_m


def _evidence(
    pump: Pump, timeline: Timeline, station_m: Floats | None, suction_m: Floats | None, discharge_m: Floats | None
) -> Evidence:
    runs = find_runs(pump, timeline)
    own_suction_m = timeline.get(pump, "suction")
    if own_suction_m is not None:
        suction_m = own_suction_m if suction_m is None else known_or(own_suction_m, suction_m)
        station_m = station_m if discharge_m is None else discharge_m - suction_m
    own_m = possible_head_m(_head_m(pump, timeline, suction_m, timeline.get(pump, "discharge")), [pump.model])
    own_m = timeline.unknown() if own_m is None else own_m
    head_m = own_m if station_m is None else known_or(own_m, station_m)

    supply_kw = possible_power_kw(timeline.get(pump, "power"), pump.pump_type.motor.power_kw)
    if supply_kw is not None and (measured_at := pump.signals["power"].measured_at) != "supply":
        supply_kw = np.where(runs.stopped, supply_kw, pump.model.drive.supply_kw(supply_kw, measured_at))
    meter_m3h = denoised(possible_flow_m3h(timeline.get(pump, "flow"), [pump.model]), pump.model.curve.best_flow_m3h)
    # Only a pump on line has cause to be throttled: one on a converter slows down instead.
    return Evidence(pump.model, runs, meter_m3h, head_m, supply_kw, np.isnan(own_m) & (pump.converter is None))
