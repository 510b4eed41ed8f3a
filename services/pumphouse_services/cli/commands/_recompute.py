"""`pumphouse recompute`."""

import typer

from pumphouse_services.cli._history_options import Calibration, Stations
from pumphouse_services.cli._options import (
    DEFAULT_DATA,
    AllowRoot,
    Data,
    DatabaseUrl,
    From,
    PlantFile,
    To,
)


def register(app: typer.Typer) -> None:
    app.command()(recompute)


def recompute(
    plant_file: PlantFile,
    start: From = None,
    end: To = None,
    stations: Stations = None,
    calibration: Calibration = None,
    data: Data = DEFAULT_DATA,
    url: DatabaseUrl = None,
    allow_root: AllowRoot = False,
) -> None:
    """Redo a period's stored results with the plant file as it is now."""
    from pumphouse._clock import parse_period, to_datetime
    from pumphouse._errors import Notice
    from pumphouse._readings import HOUR_NS
    from pumphouse.plant._load import load_plant
    from pumphouse_services.cli._output import warn
    from pumphouse_services.cli._progress import progress
    from pumphouse_services.cli._refreshing import refresh_showing_progress
    from pumphouse_services.reports._report import chosen_stations
    from pumphouse_services.scheduler import _recompute
    from pumphouse_services.store._database import open_database
    from pumphouse_services.store._signals import NEVER

    plant = load_plant(plant_file, need_secrets=False, calibration=calibration)
    start_ns, end_ns = parse_period(start, end, plant.site.zone)
    period, chosen = (start_ns or 0, NEVER if end_ns is None else end_ns), chosen_stations(plant, stations)
    with open_database(data, url, allow_root=allow_root, create=False) as database:
        refresh_showing_progress(database, plant.model_copy(update={"stations": {one.id: one for one in chosen}}))
        with progress("Recomputing") as tell:
            results = _recompute.recompute(database, chosen, period, tell)
    for name, result in results.items():
        done = f"{result.minutes:,} minutes recomputed with model {result.model}"
        print(f"{name}: {done if result.minutes else 'no samples are stored for this period'}.")
        if kept := result.kept:
            first, last = (f"{to_datetime(at, plant.site.zone):%Y-%m-%d %H:%M}" for at in (kept[0][0], kept[-1][1]))
            hours = sum(end - start for start, end in kept) / HOUR_NS
            text = f"{hours:,.1f} h between {first} and {last} keep their results, since their samples are gone."
            warn([Notice("samples_gone", f"{name}: {text}")])
    if calibration:
        print(f"For new results to use it too, add `calibration: {calibration}` to {plant_file}, and restart.")
