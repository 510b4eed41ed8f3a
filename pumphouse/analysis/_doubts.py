"""How far each source of error can move a saving that rests on the pumps' curves, at 90 % confidence.

Each is a bias, so it keeps its sign and is summed over time like energy. An error that moves the baseline and the
model of actual running alike is left out here: the measured `model_error` shows it, and it is counted from that.
"""

from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from pumphouse._arrays import Floats, Ints, known_or, ratio
from pumphouse.analysis._staging import Choice, Control, Duty, Staging
from pumphouse.analysis._state import StationState
from pumphouse.hydraulics._pump import PumpModel
from pumphouse.plant._stations import Station

Z90 = 1.645  # standard deviations
UNCHECKED_POWER = 0.1  # a catalogue's power curve that no meter has checked
CATALOGUE_HEAD = 0.06  # a catalogue's head curve, after some wear
_CATALOGUE_POWER = 0.02  # what is left once a meter has checked it: one pump differs from the next
_CHECKED_POWER = 0.005  # of a calibrated pump that ran: `model_error` shows the rest
_SLOPE = {"catalogue": 0.1, "fitted": 0.05}  # of power, across a span of one best-efficiency flow
_SPEED_PENALTY = 1.0  # the efficiency lost at lower speed may be none, or twice the formula's
_LOSSES = 0.3  # of a converter's or motor's loss
_ACCURACY = {"power": 0.02, "flow": 0.02, "head": 0.01}  # where a signal gives none
_NUDGE = 0.02


class _Running(NamedTuple):
    """The running pumps as the model sees them, each weighed by its power."""

    load: Floats  # flow at rated speed, over best-efficiency flow
    elasticity: Floats  # the share by which power moves, for a share of flow
    penalty: Floats  # the share of power that is due to lower speed
    losses: Floats  # the share lost in converters and motors


class CurveDoubts:
    def __init__(self, state: StationState, rows: Ints, actual_kw: Floats, modelled_kw: Floats) -> None:
        self._state, self._rows, self._actual_kw = state, rows, actual_kw[rows]
        self._modelled = np.clip(known_or(ratio(modelled_kw[rows], self._actual_kw), 0.0), 0, 1)
        self.power_meters = _accuracy(state.station, "power", "energy")

    def of(self, staging: Staging, control: Control, duty: Duty, choice: Choice, *, restage: bool) -> dict[str, Floats]:
        """In kW, in each interval. With `restage`, an error of flow or head may also change which pumps run."""
        claimed = np.isfinite(choice.power_kw)
        power_kw, running = np.where(claimed, choice.power_kw, 0.0), self._running
        traits = np.array([_traits(pumps.pumps) for pumps in staging.sets]).reshape(-1, 7)
        best_m3h, same, other, unchecked, slope, head, losses = (column[choice.which] for column in traits.T)
        level = np.where(choice.which < staging.observed, same, other)

        checked = 1 - self._modelled
        flow, head = self._flow_doubt, np.hypot(head, _accuracy(self._state.station, "head", "discharge"))
        duties = [Duty(duty.flow_m3h * (1 + flow), duty.head_m), Duty(duty.flow_m3h, duty.head_m * (1 + head))]
        nudged = (
            [staging.choose(control, at).power_kw for at in duties]
            if restage
            else staging.held(control, choice, duties)
        )
        by_flow_kw, by_head_kw = (np.where(np.isfinite(kw), kw, power_kw) - power_kw for kw in nudged)
        # Where actual power is modelled too, an error of the curve moves both sides, and so only scales the saving.
        doubts_kw = {
            "curve": checked * level * power_kw + self._modelled * unchecked * (power_kw - self._actual_kw),
            "shape": slope * (choice.passed_m3h / best_m3h - running.load) * power_kw,
            "speed": _SPEED_PENALTY * running.penalty * power_kw,
            "losses": _LOSSES * (running.losses - losses) * power_kw,
            "flow": by_flow_kw - flow * running.elasticity * (checked * power_kw + self._modelled * self._actual_kw),
            "head": by_head_kw,
        }
        return {name: self._spread(values * claimed) for name, values in doubts_kw.items()}

    def _spread(self, values: Floats) -> Floats:
        everywhere = np.zeros(len(self._state.timeline))
        everywhere[self._rows] = known_or(values, 0.0)
        return everywhere

    @cached_property
    def _flow_doubt(self) -> Floats | float:
        state, rows = self._state, self._rows
        if not state.flow_estimated:
            return _accuracy(state.station, "flow", "volume")
        # A power curve that was fitted to flows from the head curve is no second witness, so head alone sets a floor.
        by_head_m3h = np.zeros(len(rows))
        for pump in state.pumps.values():
            if pump.evidence.meter_m3h is None:
                model, speed, head_m = pump.pump.model, pump.runs.speed[rows], pump.head_m[rows]
                doubt = model.calibration.head_doubt if model.calibration else CATALOGUE_HEAD
                more_m3h, less_m3h = (model.flow_m3h(head_m * (1 + sign * doubt), speed) for sign in (-1, 1))
                by_head_m3h += known_or(more_m3h - less_m3h, 0.0) / 2
        doubt_m3h = np.fmax(Z90 * state.flow_sigma_m3h[rows], by_head_m3h)
        return np.minimum(ratio(doubt_m3h, state.flow_m3h[rows], 0.0), 0.5)

    @cached_property
    def _running(self) -> _Running:
        total_kw, sums = np.zeros(len(self._rows)), np.zeros((len(_Running._fields), len(self._rows)))
        for pump in self._state.pumps.values():
            on = np.flatnonzero(pump.runs.running[self._rows])
            if not len(on):
                continue
            model, speed = pump.pump.model, pump.runs.speed[self._rows[on]]
            rated_m3h = known_or(pump.flow_m3h[self._rows[on]] / speed, model.curve.best_flow_m3h)
            rated_kw, penalty = model.curve.power_kw(rated_m3h), model.speed_penalty(rated_m3h, speed)
            shaft_kw = speed**3 * rated_kw * penalty
            supply_kw = model.drive.supply_kw(shaft_kw)
            elasticity = (model.curve.power_kw(rated_m3h * (1 + _NUDGE)) / rated_kw - 1) / _NUDGE
            parts = (rated_m3h / model.curve.best_flow_m3h, elasticity, 1 - 1 / penalty, 1 - shaft_kw / supply_kw)
            total_kw[on] += supply_kw
            for total, part in zip(sums, parts, strict=True):
                total[on] += supply_kw * part
        return _Running(*ratio(sums, total_kw))


@lru_cache(maxsize=8192)
def _traits(pumps: tuple[PumpModel, ...]) -> Floats:
    """A set's best-efficiency flow, and the means of what `_own_traits` gives: like pumps err alike."""
    flows_m3h = [pump.curve.best_flow_m3h for pump in pumps]
    return np.append(sum(flows_m3h), np.dot(flows_m3h, [_own_traits(pump) for pump in pumps]) / sum(flows_m3h))


def _own_traits(pump: PumpModel) -> tuple[float, ...]:
    """Doubts of power where a meter checks this pump, others or none; of its slope; of head; and its loss."""
    fit, rough = pump.calibration, 2.0 if pump.curve.estimated else 1.0
    if fit is None:
        power = (_CATALOGUE_POWER, _CATALOGUE_POWER, UNCHECKED_POWER)
        return *power, rough * _SLOPE["catalogue"], rough * CATALOGUE_HEAD, pump.on_line_loss
    slope = rough * _SLOPE["catalogue" if "shape" in fit.undetermined else "fitted"]
    same = _CHECKED_POWER if pump.calibrated else fit.power_doubt
    return same, fit.power_doubt, fit.power_doubt, slope, fit.head_doubt, pump.on_line_loss


def _accuracy(station: Station, name: str, *others: str) -> float:
    """The worst that the station's signals of this kind declare."""
    owners = (station, *station.pumps.values())
    signals = [owner.signals[key] for owner in owners for key in (name, *others) if key in owner.signals]
    return max((signal.accuracy for signal in signals if signal.accuracy is not None), default=_ACCURACY[name])
