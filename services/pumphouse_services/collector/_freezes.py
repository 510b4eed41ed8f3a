"""Keeping a frozen sensor's repeats out of the results."""

from collections import deque
from dataclasses import dataclass, field
from itertools import repeat

from pumphouse._arrays import floats
from pumphouse._readings import MINUTE_NS, SECOND_NS, Quality, Sample
from pumphouse.plant._plant import Plant
from pumphouse_connectors._frozen import BEFORE, stopped_dead

_MAY_FREEZE = ("/flow", "/power", "/discharge", "/head", "/pressure")  # a level may rest at an overflow
# Longer than the alarm's delay, so that the operator has been shown the value at which it stopped.
_LEAST_HOLD_NS = 15 * MINUTE_NS
_LEAST_REPEATS = 60


@dataclass(slots=True)
class _Hold:
    """A signal's present value, how long it has stood, and what came before."""

    value: float
    since_ns: int
    readings: int = 1
    frozen: bool | None = None  # judged once, when it has stood long enough
    before: deque[float] = field(default_factory=lambda: deque(maxlen=BEFORE))


class Freezes:
    """Gives the quality `frozen` to the repeats of a value at which a lively signal stopped dead.

    Nothing is lost by that: each would have been the same as the last good sample.
    """

    def __init__(self, plant: Plant) -> None:
        self._holds: dict[str, _Hold | None] = {}
        self.follow(plant)

    def follow(self, plant: Plant) -> None:
        watched = (signal.id for signal in plant.all_signals() if signal.id.endswith(_MAY_FREEZE))
        self._holds = {signal: self._holds.get(signal) for signal in watched}

    def mark(self, samples: list[Sample]) -> None:
        """Changes the list in place. Each signal's samples must come in order."""
        holds = self._holds
        for index, (signal, time_ns, value, _, step_s) in enumerate(samples):
            if value is None or signal not in holds:
                continue
            if (hold := holds[signal]) is None:
                holds[signal] = _Hold(value, time_ns)
            elif value != hold.value:
                hold.before.extend(repeat(hold.value, min(hold.readings, BEFORE)))
                hold.value, hold.since_ns, hold.readings, hold.frozen = value, time_ns, 1, None
            else:
                hold.readings += 1
                long_ns = max(_LEAST_HOLD_NS, _LEAST_REPEATS * step_s * SECOND_NS)
                if hold.frozen is None and time_ns - hold.since_ns >= long_ns:
                    hold.frozen = stopped_dead(floats(hold.before), value)
                if hold.frozen:
                    samples[index] = (signal, time_ns, None, Quality.FROZEN, step_s)
