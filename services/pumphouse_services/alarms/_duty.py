"""A station's state as the checks need it: when it is settling, and how far its flows can be trusted."""

from collections.abc import Callable, Mapping
from functools import cached_property

import numpy as np

from pumphouse._arrays import Flags, Floats, known_or, ratio
from pumphouse._readings import SECOND_NS
from pumphouse.analysis._estimate import Estimate, flow_from_power
from pumphouse.analysis._state import PumpState, StationState, observe
from pumphouse.analysis._timeline import Timeline
from pumphouse.plant._stations import Station
from pumphouse_services.alarms._timer import Verdict, Verdicts

_SMALLEST_FLOW = 0.3  # of the largest pump's best flow: a difference is taken as a share of at least this
_DOUBTFUL = 0.1  # a meter and curves this far apart may place a pump differently


class Duty:
    """Nothing here looks ahead, so a week in one piece is judged as it would have been live."""

    def __init__(self, station: Station, timeline: Timeline, settle_s: Mapping[str, float]) -> None:
        self.station, self.timeline = station, timeline
        self.state = observe(station, timeline)
        self._settle_s = settle_s
        self._by_power: dict[str, Estimate] = {}

    @cached_property
    def settling(self) -> Flags:
        """Just after any pump has started or stopped."""
        starts_ns, settling = self.timeline.starts_ns, np.zeros(len(self.timeline), bool)
        for name, pump in self.state.pumps.items():
            turns = pump.runs.starts | np.append(False, pump.runs.stopped[1:] & pump.runs.running[:-1])
            if turns.any():
                ends_ns = np.where(turns, starts_ns + round(self._settle_s[name] * SECOND_NS), 0)
                settling |= starts_ns < np.maximum.accumulate(ends_ns)
        return settling

    @cached_property
    def mismatch(self) -> Floats:
        """How far the station's meter is above the pumps' curves, as a share."""
        state = self.state
        if state.meter_m3h is None or not state.pumps:
            return self.timeline.unknown()
        least_m3h = _SMALLEST_FLOW * max(pump.pump.model.curve.best_flow_m3h for pump in state.pumps.values())
        share = (state.meter_m3h - state.curves_m3h) / np.maximum(state.curves_m3h, least_m3h)
        unseen = state.any([pump.runs.running for pump in state.pumps.values() if _may_be_throttled_unseen(pump)])
        return np.where(unseen, np.maximum(share, 0.0), share)

    @cached_property
    def doubtful(self) -> Flags:
        return (np.abs(self.mismatch) > _DOUBTFUL) & ~self.settling

    @cached_property
    def unmetered(self) -> StationState:
        """The station as it would be seen without its flow meter, on the same intervals."""
        signals = {name: signal for name, signal in self.station.signals.items() if name != "flow"}
        return observe(self.station.model_copy(update={"signals": signals}), self.timeline)

    def agreed(self, name: str, check: Callable[[PumpState], Verdicts]) -> Verdicts:
        """A check of a pump's flow. While the meter and the curves disagree, it counts only where both bear it out."""
        verdicts = check(self.state.pumps[name])
        if (self.doubtful & (verdicts == Verdict.BEYOND)).any():
            verdicts[self.doubtful & (verdicts == Verdict.BEYOND) & (check(self.unmetered.pumps[name]) != verdicts)] = (
                Verdict.WAIT
            )
        return verdicts

    def by_curves_alone(self, name: str) -> Flags:
        """Where no flow meter, its own or the station's, bears on a pump's flow."""
        state, own_m3h = self.state, self.state.pumps[name].evidence.meter_m3h
        metered = [] if own_m3h is None else [~np.isnan(own_m3h)]
        if state.meter_m3h is not None:  # it can be shared out only among pumps that are known to run
            metered.append(~np.isnan(state.meter_m3h) & state.running_set_known)
        return ~state.any(metered)

    def catalogue_doubt_m3h(self, name: str) -> Floats:
        """How far off a flow may be that rests on nothing but curves which were never fitted to this pump."""
        pump = self.state.pumps[name]
        if pump.pump.model.calibrated:
            return np.zeros(len(self.timeline))
        return np.where(self.by_curves_alone(name), known_or(pump.flow_sigma_m3h, 0.0), 0.0)

    def by_power(self, name: str) -> Estimate:
        """A pump's flow by its power alone, which is all that sees a shut valve between the pump and the gauge."""
        if name not in self._by_power:
            pump = self.state.pumps[name]
            supply_kw = self.timeline.unknown() if pump.supply_kw is None else pump.supply_kw
            speed = np.where(pump.runs.running, pump.runs.speed, np.nan)
            self._by_power[name] = flow_from_power(pump.pump.model, speed, supply_kw)
        return self._by_power[name]

    def shut_in(self, name: str) -> Flags:
        """Where a pump with no meter of its own takes only its shut-off power, and the station's meter allows it."""
        pump = self.state.pumps[name]
        if pump.supply_kw is None or "flow" in pump.pump.signals or not pump.runs.running.any():
            return np.zeros(len(self.timeline), bool)
        flow_m3h, sigma_m3h = self.by_power(name)
        shut = flow_m3h < pump.pump.model.no_flow_m3h * pump.runs.speed + sigma_m3h
        if self.state.meter_m3h is None or not shut.any():
            return shut
        by_head = {key: other.power_blind_flow_m3h for key, other in self.unmetered.pumps.items()}
        others_m3h = sum(known_or(flows, np.inf) for key, flows in by_head.items() if key != name)
        delivers = ratio(self.state.meter_m3h - others_m3h, pump.pump.model.curve.best_flow_m3h) > _SMALLEST_FLOW
        return shut & ~delivers

    def while_running(self, name: str, verdicts: Verdicts) -> Verdicts:
        """A start and a stopped pump suppress what follows from them."""
        runs = self.state.pumps[name].runs
        verdicts[self.settling] = Verdict.START
        verdicts[~runs.running] = Verdict.UNKNOWN
        verdicts[runs.stopped] = Verdict.STOP
        return verdicts


def _may_be_throttled_unseen(state: PumpState) -> bool:
    pump = state.pump
    return pump.converter is None and {"flow", "head", "discharge"}.isdisjoint(pump.signals)
