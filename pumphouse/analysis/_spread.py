"""From what a counter counted between its ticks to a rate in each interval: kW from kWh, or m³/h from m³."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pumphouse._arrays import Flags, Floats, floats, known_or, ratio
from pumphouse._readings import GAP_STEPS, MINUTE_NS, SECOND_NS
from pumphouse.analysis._counters import Name
from pumphouse.analysis._timeline import Timeline
from pumphouse.plant._stations import Measured

Checks = dict[str, Floats]  # columns of results

_CHECKS = {
    "energy": ("counter_kwh", "counter_power_kwh", "uncounted_kwh"),
    "volume": ("counter_m3", "counter_flow_m3", "uncounted_m3"),
}
_STALLED = 0.25  # a counter that stood, and then shows less than this share of what was expected, has missed some
_STANDING_NS = 2 * MINUTE_NS


@dataclass(frozen=True)
class Spread:
    rate: Floats  # by the counter where it is sound, else as measured
    seen: Floats  # with what the counter showed across gaps too
    checks: Checks


def no_checks(timeline: Timeline, name: Name) -> Checks:
    return dict.fromkeys(_CHECKS[name], np.zeros(len(timeline)))


def spread(
    timeline: Timeline,
    owner: Measured,
    name: Name,
    measured: Floats | None,
    expected: Callable[[], Floats],
    stopped: Flags,
    with_losses: Callable[[Floats], Floats] = lambda rate: rate,
) -> Spread:
    """Shares each span's amount out as the `measured` rate runs, or else the `expected` one, or else evenly."""
    counted, hours = timeline.counted[owner.signals[name].id], timeline.hours
    measured = timeline.unknown() if measured is None else measured
    index = counted.sound.index_at(timeline.starts_ns)
    rows = np.flatnonzero(index >= 0)
    span = index[rows]

    def total(values: Floats | Flags) -> Floats:
        """For each row, the integral over its span."""
        return floats(np.bincount(span, values * hours[rows]))[span]

    if np.isnan(shape := measured[rows]).any():
        shape = known_or(shape, expected()[rows])
    foreseen = total(known_or(shape, 0.0))
    shape = known_or(shape, ratio(foreseen, total(~np.isnan(shape)), 0.0))
    shape = np.where(foreseen > 0, shape, 1.0)
    by_counter = timeline.unknown()
    by_counter[rows] = counted.sound.amount[span] * shape / total(shape)
    by_counter = with_losses(by_counter)

    step_s, _ = timeline.steps(owner, name)
    length_ns = (counted.sound.end_ns - counted.sound.start_ns)[span]
    stood = total(length_ns > np.maximum(_STANDING_NS, GAP_STEPS * step_s[rows] * SECOND_NS)) > 0
    stalled = rows[stood & (total(by_counter[rows]) < _STALLED * foreseen)]
    shown = by_counter.copy()
    by_counter[stalled] = np.nan

    is_read = ~np.isnan(timeline.get(owner, name))  # type: ignore[arg-type]
    in_gap = counted.gaps.rate_at(timeline.starts_ns)
    loose = counted.loose.rate_at(timeline.starts_ns)
    at_rest = np.where(is_read & np.isnan(in_gap) & stopped, 0.0, np.nan)
    rate = known_or(known_or(by_counter, measured), at_rest)
    # The last reading before a gap holds for a step, but the counter knows better what that step took.
    seen = np.where(is_read & ~np.isnan(in_gap), in_gap, known_or(by_counter, measured))
    seen = known_or(known_or(seen, shown), known_or(known_or(in_gap, loose), at_rest))
    both = ~np.isnan(by_counter + measured)
    checks = (by_counter * hours * both, measured * hours * both, measured * hours * np.isnan(by_counter))
    return Spread(rate, seen, dict(zip(_CHECKS[name], checks, strict=True)))
