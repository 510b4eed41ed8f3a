"""Stored readings for whatever learns from a long period: the measured baseline, and calibration."""

import time
from dataclasses import dataclass
from functools import partial
from weakref import WeakKeyDictionary

from pumphouse._clock import to_datetime, to_ns
from pumphouse._readings import DAY_NS, HOUR_NS, SECOND_NS
from pumphouse.analysis._learning import Parts, learned_from
from pumphouse.plant._stations import Station
from pumphouse_services.store._database import Database

_PART_READINGS = 20_000  # of any one signal
_REFIT_S = 3600.0  # samples added to hours that already had some leave no trace, so a fit is not kept for ever


@dataclass(frozen=True)
class _Fit:
    given: Station
    learned: Station
    trace: object
    made_at: float


_fits: WeakKeyDictionary[Database, dict[str, _Fit]] = WeakKeyDictionary()


def learned_from_store(database: Database, station: Station) -> Station:
    """The station with its measured baseline fitted. It is the very same object where there is nothing to learn."""
    if station.baseline.reference is None:
        return station
    start_ns, end_ns = station.baseline.reference.period_ns(station.site.zone)
    with database.connection() as connection:
        trace = connection.execute(
            "SELECT count(*), (SELECT count(*) FROM signal WHERE starts_with(name, %(station)s || '/'))"
            " FROM sampled_hour WHERE station = %(station)s AND time >= %(start)s AND time < %(end)s",
            {"station": station.id, "start": to_datetime(start_ns), "end": to_datetime(end_ns)},
        ).fetchone()
    fits = _fits.setdefault(database, {})
    fit = fits.get(station.id)
    if not fit or fit.given is not station or fit.trace != trace or time.monotonic() > fit.made_at + _REFIT_S:
        learned = learned_from(station, partial(stored_parts, database, station))
        if fit and fit.given is station and fit.learned.baseline.learned == learned.baseline.learned:
            learned = fit.learned
        fit = fits[station.id] = _Fit(station, learned, trace, time.monotonic())
    return fit.learned


def stored_parts(database: Database, station: Station, start_ns: int, end_ns: int) -> Parts:
    """A period's readings, a day or less at a time. Days with no sample are skipped."""
    from pumphouse_services.store._samples import read_readings

    with database.connection() as connection:
        days = connection.execute(
            "SELECT date_trunc('day', time), min(shortest_step_s) FROM sampled_hour"
            " WHERE station = %s AND time > %s AND time < %s GROUP BY 1 ORDER BY 1",
            [station.id, to_datetime(start_ns - HOUR_NS), to_datetime(end_ns)],
        ).fetchall()
    for day, step_s in days:
        length_ns = max(int(_PART_READINGS * step_s * SECOND_NS) // HOUR_NS, 1) * HOUR_NS
        last_ns = min(to_ns(day) + DAY_NS, end_ns)
        for first_ns in range(max(to_ns(day), start_ns), last_ns, length_ns):
            period = first_ns, min(first_ns + length_ns, last_ns)
            yield read_readings(database, station, *period), *period
