"""One bounded step towards a station's results being current."""

from collections.abc import Iterable

from pumphouse._readings import DAY_NS, MINUTE_NS, SECOND_NS
from pumphouse.analysis._timeline import reach_ns
from pumphouse.plant._stations import Station
from pumphouse_services.store._queue import Claim, Period

_STEP_SAMPLES = 100_000
_LONGEST_STEP_NS = 2 * DAY_NS


def step(claim: Claim, station: Station, model: str, *, fresh: bool) -> int:
    """Evaluates the newest part of the fresh work, or of the backlog, and defers the rest. Returns its minutes."""
    work = _widened(claim, station, claim.take_changed()) if fresh else claim.take_backlog()
    if not work:
        return 0
    if not (periods := claim.recomputable(merged([*work, *claim.adopt(model)]))):
        return 0
    *older, (start_ns, end_ns) = periods
    cut_ns = _cut_ns(claim, station, start_ns, end_ns)
    claim.defer([*older, (start_ns, cut_ns)] if start_ns < cut_ns else older)
    period = cut_ns, end_ns
    minutes = claim.counters.evaluated(*period)
    claim.store(model, minutes, period)
    return len(minutes.time_ns)


def merged(periods: Iterable[Period]) -> list[Period]:
    """The whole minutes that cover the periods, oldest first, with those that touch as one."""
    joined: list[Period] = []
    for start_ns, end_ns in sorted(periods):
        start_ns, end_ns = max(start_ns, 0) // MINUTE_NS * MINUTE_NS, -(-end_ns // MINUTE_NS) * MINUTE_NS
        if joined and start_ns <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], end_ns)
        else:
            joined.append((start_ns, end_ns))
    return joined


def _widened(claim: Claim, station: Station, changed: list[Period]) -> list[Period]:
    """By the longest step nearby, not only the new samples' own: they also end the hold of coarser ones."""
    periods = []
    for first_ns, last_ns in sorted(changed):
        reach = reach_ns(station, claim.steps_near((first_ns, last_ns + 1)).longest_s)
        periods.append(claim.counters.affected(first_ns - reach, last_ns + reach))
    return periods


def _cut_ns(claim: Claim, station: Station, start_ns: int, end_ns: int) -> int:
    """Where the newest part of a period begins: it fits in memory, and the same sensors exist throughout."""
    if start_ns < (since_ns := claim.signals.sensors.polled_since_ns) < end_ns:
        start_ns = since_ns
    steps = claim.steps_near((max(start_ns, end_ns - _LONGEST_STEP_NS), end_ns))
    length_ns = int(_STEP_SAMPLES / max(len(claim.signals.numbers), 1) * steps.shortest_s * SECOND_NS)
    # Fresh work ends one reach after its samples, and a step must get back to them.
    length_ns = max(min(length_ns or _LONGEST_STEP_NS, _LONGEST_STEP_NS), 3 * reach_ns(station, steps.longest_s))
    return max(start_ns, (end_ns - length_ns) // MINUTE_NS * MINUTE_NS - MINUTE_NS)
