"""A report from the store's results."""

from collections.abc import Collection, Iterator, Sequence

from pumphouse._clock import to_datetime
from pumphouse._errors import InputError, Notice
from pumphouse._readings import MINUTE_NS
from pumphouse.analysis._version import model_version
from pumphouse.plant._plant import Plant
from pumphouse.plant._review import review
from pumphouse.plant._stations import Station
from pumphouse_services.reports._forms import Form, as_bytes
from pumphouse_services.reports._report import (
    Input,
    ModelUse,
    Report,
    chosen_stations,
    digest_of,
    paybacks_of,
    plant_inputs,
    workbook_step_ns,
)
from pumphouse_services.store._database import Database
from pumphouse_services.store._history import Snapshot, snapshot
from pumphouse_services.store._reference import learned_from_store
from pumphouse_services.store._results import read_totals
from pumphouse_services.store._simulated import simulated_among


def stored_report(
    database: Database,
    plant: Plant,
    start_ns: int | None,
    end_ns: int | None,
    stations: Sequence[str] | None = None,
    form: Form = "html",
) -> bytes:
    """For a running service. Its files may have changed since it read them, so they are named without hashes."""
    inputs = plant_inputs(plant, hashed=False)
    return as_bytes(report_of_store(database, plant, inputs, (start_ns, end_ns), stations, [form]), form)


def report_of_store(
    database: Database,
    plant: Plant,
    inputs: list[Input],
    period: tuple[int | None, int | None],
    station_ids: Sequence[str] | None,
    forms: Collection[Form],
) -> Report:
    """It covers the minutes that begin in the period. An end that is left out is that of the results."""
    stations = [learned_from_store(database, station) for station in chosen_stations(plant, station_ids)]
    with snapshot(database) as stored:
        start_ns, end_ns = _whole_period(stored, plant, stations, period)
        step_ns = workbook_step_ns(stations, start_ns, end_ns) if "xlsx" in forms else None
        digests = [digest_of(station, stored.parts(station, start_ns, end_ns), step_ns) for station in stations]
        models = [
            ModelUse(station.id, *use) for station in stations for use in stored.models(station, start_ns, end_ns)
        ]
        behind = [station.id for station in stations if stored.is_behind(station, start_ns, end_ns)]
        inputs = [*inputs, Input("Results", f"the store, database {stored.name}")]
    notices = [*_simulated(database, stations), *_store_notices(stations, models, behind), *review(plant)]
    paybacks = paybacks_of(stations, end_ns, lambda one, since: read_totals(database, [one], since, end_ns)[one.id])
    return Report(plant, start_ns, end_ns, digests, models, inputs, notices, paybacks)


def _whole_period(
    stored: Snapshot, plant: Plant, stations: list[Station], period: tuple[int | None, int | None]
) -> tuple[int, int]:
    start_ns, end_ns = (None if end is None else -(-end // MINUTE_NS) * MINUTE_NS for end in period)
    if start_ns is not None and end_ns is not None:
        return start_ns, max(end_ns, start_ns + MINUTE_NS)
    if (span := stored.span(stations)) is None:
        raise InputError("the store has no results for these stations; check --data or --database, or import history")
    start_ns, end_ns = span[0] if start_ns is None else start_ns, span[1] if end_ns is None else end_ns
    if end_ns <= start_ns:
        first, last = (f"{to_datetime(time_ns, plant.site.zone):%Y-%m-%d %H:%M}" for time_ns in span)
        raise InputError(f"the stored results run from {first} to {last}; choose --from and --to within that")
    return start_ns, end_ns


def _simulated(database: Database, stations: list[Station]) -> Iterator[Notice]:
    """The example plant file and the demo share a station's id, so a real plant may be run on the demo's store."""
    if names := simulated_among(database, [station.id for station in stations]):
        text = f"`pumphouse demo` has written simulated readings of {', '.join(names)} to this store."
        yield Notice("simulated", f"{text} Do not sign this report; give a real site a store of its own.")


def _store_notices(stations: list[Station], models: list[ModelUse], behind: list[str]) -> Iterator[Notice]:
    for station in stations:
        current, own = model_version(station), [use for use in models if use.station == station.id]
        if older := sum(use.minutes for use in own if use.version != current):
            share = "all" if older == sum(use.minutes for use in own) else "some"
            text = (
                f"{station.id}: {share} of these results come from another version of the model than the one whose"
                f" method, curves and prices are shown here ({current}). Run `pumphouse recompute` to redo them."
            )
            yield Notice("other_model", text)
    for name in behind:
        text = f"{name}: some samples of this period are not yet evaluated. Wait for the service, or run `recompute`."
        yield Notice("results_behind", text)
