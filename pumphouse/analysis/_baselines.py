"""What the station would take, with no converters, to deliver the same water."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from pumphouse._arrays import Flags, Floats
from pumphouse.analysis._doubts import CurveDoubts
from pumphouse.analysis._regression import doubt_per_kwh, flowing, predicted_kw
from pumphouse.analysis._staging import Control, Duty, Staging
from pumphouse.analysis._state import StationState
from pumphouse.hydraulics._sets import FullSpeedSet
from pumphouse.plant._baseline import Kind
from pumphouse.plant._stations import Station

# Water that moves on less than this share of the regression's power was moved by gravity, or past a dead meter.
_LEAST_OF_REGRESSION = 0.05

DESCRIPTIONS: dict[Kind, str] = {
    "throttling": "The same pumps give the measured flow at rated speed, and one valve burns the excess head.",
    "bypass": "The same pumps run at rated speed against the measured head, and the surplus flow is returned.",
    "on_off": "The same pumps run at rated speed on the system curve, for the share of time that moves the same water.",
    "measured": "The station follows a regression of energy on water, measured before the retrofit (IPMVP option B).",
}


@dataclass(frozen=True)
class BaselinePower:
    """Zero while the station is stopped; equal to the actual power wherever nothing can be claimed."""

    power_kw: Floats
    unreachable: Flags  # no set of pumps reaches the head at this flow, so nothing is claimed
    unsettled: Flags  # an average covers a start or a stop, so nothing is claimed
    curves_kw: Floats  # the part of `power_kw` that rests on the pumps' curves
    doubts_kw: dict[str, Floats]  # how far each source of error can move the saving, with its sign


def kinds_that_apply(station: Station) -> list[Kind]:
    """The chosen one first. On/off needs storage, of which a level signal or a system curve is the sign."""
    baseline = station.baseline
    applies: dict[Kind, bool] = {
        "throttling": True,
        "bypass": True,
        "on_off": baseline.has_system_curve or "level" in station.signals,
        "measured": baseline.reference is not None,
    }
    return [baseline.kind, *(kind for kind in applies if applies[kind] and kind != baseline.kind)]


def baseline_power(state: StationState, actual_kw: Floats) -> BaselinePower:
    """The station's chosen baseline."""
    return Baselines(state, actual_kw, np.zeros(len(actual_kw))).of(state.station.baseline.kind)


def all_baselines(state: StationState, actual_kw: Floats, modelled_kw: Floats) -> dict[Kind, BaselinePower]:
    baselines = Baselines(state, actual_kw, modelled_kw)
    return {kind: baselines.of(kind) for kind in kinds_that_apply(state.station)}


class Baselines:
    def __init__(self, state: StationState, actual_kw: Floats, modelled_kw: Floats) -> None:
        self._state, self._actual_kw = state, actual_kw
        known = state.running_set_known & ~np.isnan(state.flow_m3h + state.head_m)
        self._rows = np.flatnonzero(known & ~state.stopped & ~state.unsettled & ~state.contradictory)
        self._duty = Duty(state.flow_m3h[self._rows], state.head_m[self._rows])
        self._doubts = CurveDoubts(state, self._rows, actual_kw, modelled_kw)

    def of(self, kind: Kind) -> BaselinePower:
        if kind == "measured":
            return self._measured()
        station = self._state.station
        passing = {"throttling": _throttled, "bypass": _bypassed}.get(kind) or partial(_on_system_curve, station)
        return self._from_curves(Control(passing, cycles=kind == "on_off"), chosen=kind == station.baseline.kind)

    @cached_property
    def _staging(self) -> Staging:
        return Staging(self._state, self._rows, self._duty)

    def _from_curves(self, control: Control, *, chosen: bool) -> BaselinePower:
        state = self._state
        choice = self._staging.choose(control)
        power_kw = np.where(state.stopped, 0.0, np.nan)
        power_kw[self._rows] = choice.power_kw
        unreachable = np.isinf(power_kw)
        claimed = ~(unreachable | state.unsettled)
        power_kw = np.where(state.contradictory, np.nan, np.where(claimed, power_kw, self._actual_kw))
        doubts_kw = self._doubts.of(self._staging, control, self._duty, choice, restage=chosen)
        doubts_kw["power"] = self._doubts.power_meters * (power_kw - self._actual_kw)
        return BaselinePower(power_kw, unreachable, state.unsettled, power_kw * claimed, doubts_kw)

    def _measured(self) -> BaselinePower:
        """The same meters serve before and after, so their bias scales the saving and no more."""
        state, power_kw = self._state, predicted_kw(self._state)
        unpaid = flowing(state.station, state.flow_m3h) & (self._actual_kw < _LEAST_OF_REGRESSION * power_kw)
        power_kw = np.where(state.contradictory | unpaid, np.nan, power_kw)
        never = np.zeros(len(power_kw), bool)
        doubts_kw = {
            "regression": power_kw * doubt_per_kwh(self._state.station),
            "power": self._doubts.power_meters * (power_kw - self._actual_kw),
        }
        return BaselinePower(power_kw, never, never, np.zeros(len(never)), doubts_kw)


def _throttled(_: FullSpeedSet, duty: Duty) -> Floats:
    return duty.flow_m3h


def _bypassed(pumps: FullSpeedSet, duty: Duty) -> Floats:
    return pumps.flow_m3h(duty.head_m)


def _on_system_curve(station: Station, pumps: FullSpeedSet, duty: Duty) -> Floats:
    """The system curve passes through the measured duty. With nothing known of it, all head is static: cautious."""
    baseline = station.baseline
    if baseline.static_head_m is not None:
        friction_m = np.maximum(duty.head_m - baseline.static_head_m, 1e-9)
        return pumps.flow_on_parabola_m3h(baseline.static_head_m, duty.flow_m3h / np.sqrt(friction_m))
    resistance = baseline.friction.resistance if baseline.friction else baseline.learned.resistance or 0.0
    return pumps.flow_against_m3h(duty.head_m - resistance * duty.flow_m3h**2, resistance)
