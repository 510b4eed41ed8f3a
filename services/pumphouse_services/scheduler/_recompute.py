"""Evaluates a period again with the present plant model, but never where its samples are gone."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from pumphouse._errors import InputError
from pumphouse._readings import MINUTE_NS
from pumphouse.analysis._results import Minutes
from pumphouse.analysis._timeline import reach_ns
from pumphouse.analysis._version import model_version
from pumphouse.plant._stations import Station
from pumphouse_services.scheduler._step import _cut_ns, merged
from pumphouse_services.store._database import Database
from pumphouse_services.store._queue import Period
from pumphouse_services.store._redoing import Redo, lost_days, redo, stored_days
from pumphouse_services.store._reference import learned_from_store


@dataclass
class Recomputed:
    model: str
    minutes: int = 0
    kept: list[Period] = field(default_factory=list)  # results that were left as they are


def recompute(
    database: Database,
    stations: Sequence[Station],
    period: Period,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> dict[str, Recomputed]:
    """Redoes the minutes that begin in a period. Each step is one transaction, so it may be stopped and repeated."""
    for station in stations:
        _check_reference(database, station)
    stations = [learned_from_store(database, station) for station in stations]
    start_ns, end_ns = (-(-time_ns // MINUTE_NS) * MINUTE_NS for time_ns in period)
    work = {station.id: merged(stored_days(database, station, (start_ns, end_ns))) for station in stations}
    done_ns, total_ns = 0, sum(end - start for spans in work.values() for start, end in spans)
    results = {station.id: Recomputed(model_version(station)) for station in stations}
    for station in stations:
        result = results[station.id]
        for start_ns, end_ns in work[station.id]:
            while start_ns < end_ns:
                with redo(database, station, result.model) as claim:
                    cut_ns = _cut_ns(claim, station, start_ns, end_ns)
                    _redo_part(claim, station, (cut_ns, end_ns), result)
                done_ns, end_ns = done_ns + end_ns - cut_ns, cut_ns
                progress(done_ns, total_ns)
    return results


def _check_reference(database: Database, station: Station) -> None:
    """A measured baseline is fitted on samples too. Without them, every saving against it would be wiped out."""
    if (reference := station.baseline.reference) and lost_days(
        database, station, reference.period_ns(station.site.zone)
    ):
        raise InputError(
            f"{station.id}: samples of its baseline's reference period ({reference.start} to {reference.end}) are"
            " gone, so nothing was recomputed; import them again, or change the reference"
        )


def _redo_part(claim: Redo, station: Station, part: Period, result: Recomputed) -> None:
    minutes = claim.counters.evaluated(*part)
    kept = _unbacked(claim, station, part, minutes)
    for safe in _between(kept, part):
        safe_minutes = claim.counters.evaluated(*safe) if kept else minutes
        claim.store(result.model, safe_minutes, safe)
        result.minutes += len(safe_minutes.time_ns)
    result.kept = merged([*result.kept, *kept])


def _unbacked(claim: Redo, station: Station, part: Period, minutes: Minutes) -> list[Period]:
    """The results of a part that rest on samples which are gone.

    A minute got a result only if a sample held in it. Where none does now, that sample is gone, and it may also have
    had a part in the minutes around.
    """
    reach = reach_ns(station, claim.steps_near(part).longest_s)

    def widened(start_ns: int, end_ns: int) -> Period:
        return merged([claim.counters.affected(start_ns - reach, end_ns + reach)])[0]

    around = widened(*part)
    edges = [edge for edge in ((around[0], part[0]), (part[1], around[1])) if edge[0] < edge[1]]
    backed_ns = np.concatenate([minutes.time_ns, *(claim.counters.evaluated(*edge).time_ns for edge in edges)])
    lost_ns = np.setdiff1d(claim.minutes_with_results(around), backed_ns).tolist()
    lost = [widened(*run) for run in merged((time_ns, time_ns + MINUTE_NS) for time_ns in lost_ns)]
    lost += claim.hours_without_minutes(part) + claim.expired(part)
    cut = ((max(start, part[0]), min(end, part[1])) for start, end in lost)
    return merged(period for period in cut if period[0] < period[1])


def _between(kept: list[Period], part: Period) -> Iterator[Period]:
    start_ns = part[0]
    for kept_start_ns, kept_end_ns in (*kept, (part[1], part[1])):
        if start_ns < kept_start_ns:
            yield start_ns, kept_start_ns
        start_ns = kept_end_ns
