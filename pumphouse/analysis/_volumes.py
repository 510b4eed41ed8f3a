"""Flows from volume counters, which take the place of flow meters wherever they are sound."""

from dataclasses import replace
from functools import partial

import numpy as np

from pumphouse._arrays import Floats
from pumphouse.analysis._flows import Evidence, find_flows
from pumphouse.analysis._spread import Checks, no_checks, spread
from pumphouse.analysis._timeline import Timeline
from pumphouse.plant._stations import Station


def counted_flows(
    station: Station, timeline: Timeline, evidence: list[Evidence], meter_m3h: Floats | None
) -> tuple[list[Evidence], Floats | None, dict[str | None, Checks]]:
    """The pumps' evidence and the station's flow with counters in them; and cross-checks by pump, or None."""
    checks = dict.fromkeys((None, *station.pumps), no_checks(timeline, "volume"))
    with_counters, size = list(evidence), len(timeline)
    for index, (name, pump) in enumerate(station.pumps.items()):
        if timeline.has_counter(pump, "volume"):
            seen = evidence[index]
            curve_m3h = partial(_by_curves_m3h, [seen], size)
            counted = spread(timeline, pump, "volume", seen.meter_m3h, curve_m3h, seen.runs.stopped)
            with_counters[index], checks[name] = replace(seen, meter_m3h=counted.rate), counted.checks
    if timeline.has_counter(station, "volume"):
        stopped = np.logical_and.reduce([np.full(size, bool(evidence)), *(seen.runs.stopped for seen in evidence)])
        curves_m3h = partial(_by_curves_m3h, evidence, size)
        counted = spread(timeline, station, "volume", meter_m3h, curves_m3h, stopped)
        meter_m3h, checks[None] = counted.rate, counted.checks
    return with_counters, meter_m3h, checks


def _by_curves_m3h(evidence: list[Evidence], size: int) -> Floats:
    return find_flows(evidence, None, size).curves_m3h
