"""Whether a signal can be believed: stale, bad or frozen."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from pumphouse._arrays import Flags, Floats, Ints
from pumphouse._readings import SECOND_NS, Quality, Series
from pumphouse_services.alarms._timer import Verdict, Verdicts
from pumphouse_services.alarms._watched import Finding

# Counters, flags, valves and speeds at a limit rightly stand still.
MAY_FREEZE = frozenset({"flow", "suction", "discharge", "head", "level", "pressure", "power", "current"})
_LIVELY_CHANGES = 40
_LIVELY_STEPS = 100  # within which those changes came
_HOLD_STEPS = 5  # a shorter hold is chance


class Links(NamedTuple):
    """What is known of the way from the sensors to the store."""

    down: frozenset[str] = frozenset()  # devices
    qualities: Mapping[str, Quality] = {}  # of each signal's last reading that was not good


def heard(series: Series, starts_ns: Ints) -> Flags:
    """Where a reading holds, good or not."""
    if not len(series):
        return np.zeros(len(starts_ns), bool)
    index = np.searchsorted(series.time_ns, starts_ns, side="right") - 1
    return (index >= 0) & (starts_ns < series.hold_ends()[index])


def stale_and_bad(values: Floats, holds: Flags, blind: Flags, quality: Quality) -> tuple[Finding, Finding]:
    lost = np.isnan(values)
    is_bad = holds & (quality != Quality.STALE)

    def verdicts(own: Flags) -> Verdicts:
        found = np.where(own, Verdict.BEYOND, Verdict.WAIT)
        return np.where(lost, np.where(blind, Verdict.BLIND, found), Verdict.CLEAR).astype(np.int8)

    return Finding(verdicts(~is_bad)), Finding(verdicts(is_bad), parameters={"quality": quality.label})


class Stillness:
    """Finds a signal that was noisy and now shows exactly one value. One that is steady by nature is left alone."""

    def __init__(self, step_s: float) -> None:
        self._step_ns = step_s * SECOND_NS
        self._times_ns, self._values = np.empty(0, np.int64), np.empty(0)  # its last changes

    def verdicts(self, starts_ns: Ints, values: Floats, at_rest: Flags) -> Verdicts:
        known = np.flatnonzero(~np.isnan(values))
        changed = known[np.diff(values[known], prepend=self._values[-1] if len(self._values) else np.nan) != 0]
        first_ever = changed[: 0 if len(self._values) else 1]
        times_ns, levels = np.append(self._times_ns, starts_ns[changed]), np.append(self._values, values[changed])
        self._times_ns, self._values = times_ns[-_LIVELY_CHANGES:].copy(), levels[-_LIVELY_CHANGES:].copy()

        verdicts: Verdicts = np.full(len(values), Verdict.UNKNOWN, np.int8)
        verdicts[known] = Verdict.BAND
        last = np.searchsorted(times_ns, starts_ns[known], side="right") - 1
        held = starts_ns[known] - times_ns[last] >= _HOLD_STEPS * self._step_ns
        if held.any():
            lively = [index for index in np.unique(last[held]) if self._was_lively(times_ns, levels, index)]
            verdicts[known[held & np.isin(last, lively)]] = Verdict.BEYOND
        verdicts[at_rest] = Verdict.START
        verdicts[changed] = Verdict.CLEAR
        verdicts[first_ever] = Verdict.WAIT
        return verdicts

    def _was_lively(self, times_ns: Ints, levels: Floats, last: int) -> bool:
        """A ramp is not noise, and nor is a coarse reading that flickers between two neighbouring values."""
        first = last - _LIVELY_CHANGES + 1
        if first < 0 or not levels[last] or times_ns[last] - times_ns[first] > _LIVELY_STEPS * self._step_ns:
            return False
        recent = levels[first : last + 1]
        reversals = np.count_nonzero(np.diff(np.sign(np.diff(recent))))
        return bool(reversals >= _LIVELY_CHANGES // 3 and len(np.unique(recent[_LIVELY_CHANGES // 2 :])) >= 5)
