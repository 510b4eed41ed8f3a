"""The checks of one pump, on the flows, heads and powers that `evaluate` finds."""

import logging
from functools import partial

import numpy as np

from pumphouse._arrays import Floats, Ints, known_or, ratio
from pumphouse.analysis._state import PumpState
from pumphouse.hydraulics._water import GRAVITY_M_S2
from pumphouse.plant._stations import Measured, Pump, Station
from pumphouse_services.advice._quote import quote
from pumphouse_services.alarms._duty import Duty
from pumphouse_services.alarms._rules import Rule
from pumphouse_services.alarms._timer import Verdict, Verdicts, judge
from pumphouse_services.alarms._watched import Finding

_log = logging.getLogger(__name__)
_ATMOSPHERE_LESS_VAPOUR_PA = 101_325 - 2_340  # at sea level and 20 °C
_HOUR_S = 3600.0


def applies(kind: str, station: Station, pump: Pump) -> bool:
    """Whether the pump has the signals and the data that a kind needs."""
    has = pump.signals.keys()
    match kind:
        case "motor_overload":
            return "power" in has or ("current" in has and pump.pump_type.motor.current_a is not None)
        case "cavitation":
            return pump.model.curve.npsh_points is not None and ("suction" in has or "suction" in station.signals)
        case "drive_fault":
            return "fault" in has or "fault_code" in has
        case "efficiency_loss":
            return "power" in has
    return True


def zone(duty: Duty, name: str, rule: Rule) -> Finding:
    state, side = duty.state.pumps[name], -1 if rule.kind == "zone_left" else 1
    model, speed = state.pump.model, state.runs.speed
    edge_m3h = model.zone_m3h[side > 0] * speed
    verdicts = duty.agreed(name, lambda pump: judge(side * (pump.flow_m3h - edge_m3h), rule.dead_band * edge_m3h))
    if (beyond := verdicts == Verdict.BEYOND).any():
        verdicts[beyond & (side * (state.flow_m3h - edge_m3h) < duty.catalogue_doubt_m3h(name))] = Verdict.BAND
        idle = (state.flow_m3h < model.no_flow_m3h * speed) | duty.shut_in(name)  # no flow has an alarm of its own
        verdicts[idle] = Verdict.WAIT
    verdicts = duty.while_running(name, verdicts)
    parameters = {"advice": partial(_advice, duty, verdicts), "estimated": duty.by_curves_alone(name)}
    return Finding(verdicts, state.flow_m3h, edge_m3h, "m3/h", parameters)


def _advice(duty: Duty, verdicts: Verdicts, row: int) -> object:
    """A better way to run the station's duty, unless that duty is itself in doubt."""
    if verdicts[row] != Verdict.BEYOND or duty.doubtful[row]:
        return None
    try:
        return quote(duty.state, row)
    except Exception:  # an alarm must not wait on its advice
        _log.debug("No advice for station %s", duty.station.id, exc_info=True)
        return None


def no_flow(duty: Duty, name: str, rule: Rule) -> Finding:
    state = duty.state.pumps[name]
    flow_m3h, least_m3h = state.flow_m3h, state.pump.model.no_flow_m3h * state.runs.speed
    verdicts = judge(least_m3h - flow_m3h, rule.dead_band * least_m3h)
    if state.supply_kw is not None and "flow" not in state.pump.signals and state.runs.running.any():
        by_power, shut = duty.by_power(name), duty.shut_in(name)
        # A dead meter shows no flow too, but then the pump still takes the power of one that delivers.
        working = by_power.flow_m3h > least_m3h + 3 * by_power.sigma_m3h
        verdicts[duty.doubtful & working & (verdicts == Verdict.BEYOND)] = Verdict.WAIT
        by_power_alone = shut & (verdicts != Verdict.BEYOND)
        flow_m3h = np.where(by_power_alone, by_power.flow_m3h, flow_m3h)
        least_m3h = np.where(by_power_alone, least_m3h + by_power.sigma_m3h, least_m3h)
        verdicts[shut] = Verdict.BEYOND
    return Finding(duty.while_running(name, verdicts), flow_m3h, least_m3h, "m3/h")


def motor_overload(duty: Duty, name: str, rule: Rule) -> Finding:
    """By current, which is what heats a motor, where its rating is known; else by shaft power."""
    state = duty.state.pumps[name]
    motor, load = state.pump.pump_type.motor, duty.timeline.get(state.pump, "current")
    if load is not None and motor.current_a:
        rating, unit, measure = motor.current_a, "A", "current"
    else:
        load = duty.timeline.unknown() if state.supply_kw is None else state.pump.model.drive.shaft_kw(state.supply_kw)
        rating, unit, measure = motor.power_kw, "kW", "power"
    limit = rating * (rule.limit or 1.0)
    verdicts = duty.while_running(name, judge(load - limit, rule.dead_band * rating))
    return Finding(verdicts, load, limit, unit, {"measure": measure})


def cavitation(duty: Duty, name: str, rule: Rule) -> Finding:
    state, least_m = duty.state.pumps[name], rule.limit or 0.0
    suction_m = known_or(as_shown(duty, state.pump, "suction"), as_shown(duty, duty.station, "suction"))
    available_m = suction_m + _ATMOSPHERE_LESS_VAPOUR_PA / (duty.station.site.density_kg_m3 * GRAVITY_M_S2)

    def margin_m(pump: PumpState) -> Floats:
        return available_m - pump.pump.model.npsh_m(pump.flow_m3h, pump.runs.speed)

    verdicts = duty.agreed(name, lambda pump: judge(least_m - margin_m(pump), rule.dead_band))
    return Finding(duty.while_running(name, verdicts), margin_m(state), least_m, "m")


def drive_fault(duty: Duty, name: str, rule: Rule) -> Finding:
    pump = duty.station.pumps[name]
    code = as_shown(duty, pump, "fault_code")
    fault = as_shown(duty, pump, "fault") if "fault" in pump.signals else code
    return Finding(judge(np.abs(fault), 0.0), fault, 0.0, "", {"code": code})


def efficiency_loss(duty: Duty, name: str, rule: Rule) -> Finding:
    """Wear outlasts a stop, so a stop neither suppresses this nor begins its delay again."""
    state, limit = duty.state.pumps[name], rule.limit or 0.0
    supply_kw = duty.timeline.unknown() if state.supply_kw is None else state.supply_kw

    def excess(pump: PumpState) -> Floats:
        return ratio(supply_kw, pump.pump.model.supply_kw(pump.power_blind_flow_m3h, pump.runs.speed)) - 1

    share = excess(state)
    verdicts = judge(share - limit, rule.dead_band)
    if duty.state.meter_m3h is not None and (beyond := verdicts == Verdict.BEYOND).any():
        # A meter that reads low looks just like wear; the head tells them apart.
        verdicts[beyond & duty.doubtful & ~(excess(duty.unmetered.pumps[name]) > limit)] = Verdict.WAIT
    verdicts[state.runs.stopped | duty.settling | state.extrapolated] = Verdict.WAIT
    return Finding(verdicts, share, limit)


class StartCounter:
    """The starts of the last hour. To return, they must be few in an hour that was really seen."""

    def __init__(self) -> None:
        self._clock_s = np.empty(0)  # of each recent start
        self._seen_s = np.empty(0)  # of the same, on a clock that stands while the pump's state is unknown
        self._seen_now_s = 0.0
        self._was_stopped = False

    def __call__(self, duty: Duty, name: str, rule: Rule) -> Finding:
        runs, timeline, limit = duty.state.pumps[name].runs, duty.timeline, rule.limit or 0.0
        rows = timeline.period
        known, clock_s = runs.running | runs.stopped, timeline.starts_ns / 1e9
        steps_s = np.zeros(len(timeline))
        steps_s[rows] = (timeline.seconds * known)[rows]
        seen_s = self._seen_now_s + np.cumsum(steps_s) - steps_s
        # A reading that arrives late may put a start before this period, so go by what was seen last.
        starts = runs.running[rows] & np.append(self._was_stopped, runs.stopped[rows][:-1])
        all_clock_s = np.append(self._clock_s, clock_s[rows][starts])
        all_seen_s = np.append(self._seen_s, seen_s[rows][starts])
        count = _in_last_hour(all_clock_s, clock_s)
        verdicts: Verdicts = np.full(len(timeline), Verdict.BAND, np.int8)
        few = _in_last_hour(all_seen_s, seen_s) <= max(limit - rule.dead_band, 0)
        verdicts[few & (seen_s >= _HOUR_S)] = Verdict.CLEAR
        verdicts[~known] = Verdict.UNKNOWN
        verdicts[count > limit] = Verdict.BEYOND

        self._seen_now_s += float(steps_s.sum())
        self._was_stopped = bool(runs.stopped[rows][-1])
        recent = all_seen_s > self._seen_now_s - _HOUR_S
        self._clock_s, self._seen_s = all_clock_s[recent], all_seen_s[recent]
        return Finding(verdicts, count.astype(float), float(limit))


def as_shown(duty: Duty, owner: Measured, name: str) -> Floats:
    """A signal as its gauge shows it, without its elevation."""
    values = duty.timeline.get(owner, name)
    return duty.timeline.unknown() if values is None else values - owner.signals[name].elevation_m


def _in_last_hour(events_s: Floats, times_s: Floats) -> Ints:
    return np.searchsorted(events_s, times_s, side="right") - np.searchsorted(events_s, times_s - _HOUR_S, side="right")
