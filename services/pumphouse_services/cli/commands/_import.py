"""`pumphouse import`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from pumphouse_services.cli._history_options import Calibration, Files
from pumphouse_services.cli._options import (
    DEFAULT_DATA,
    AllowRoot,
    Data,
    DatabaseUrl,
    From,
    PlantFile,
    To,
)

if TYPE_CHECKING:
    from pumphouse.plant._plant import Plant
    from pumphouse_services.store._importing import Imported


def register(app: typer.Typer) -> None:
    app.command("import")(import_files)


def import_files(
    plant_file: PlantFile,
    files: Files,
    start: From = None,
    end: To = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Overwrite stored samples that the files contradict.")
    ] = False,
    calibration: Calibration = None,
    data: Data = DEFAULT_DATA,
    url: DatabaseUrl = None,
    allow_root: AllowRoot = False,
) -> None:
    """Load historian files into the store, and update its results. It is safe to repeat."""
    from pumphouse._clock import parse_period
    from pumphouse._errors import InputError, Notice
    from pumphouse.plant._load import load_plant
    from pumphouse_connectors.files._history import read_history
    from pumphouse_services.cli._output import warn
    from pumphouse_services.cli._progress import progress
    from pumphouse_services.cli._refreshing import fitted_versions, follow_fits, refresh_showing_progress
    from pumphouse_services.store._database import open_database
    from pumphouse_services.store._importing import count_within, import_readings

    plant = load_plant(plant_file, need_secrets=False, calibration=calibration)
    period = parse_period(start, end, plant.site.zone)
    with progress("Reading") as tell:
        history = read_history(plant, files, tell)
    warn(history.notices)
    if not count_within(history.readings, period):
        raise InputError("the files have no readings in that period; check them, and --from and --to")
    with open_database(data, url, allow_root=allow_root) as database:
        fits = fitted_versions(database, plant)
        with progress("Storing") as tell:
            imported = import_readings(
                database, plant.stations.values(), history.readings, period, replace=replace, progress=tell
            )
        print(_outcome(imported, len(history.readings), replace), flush=True)
        if not replace:
            warn(Notice("conflict", text) for text in _conflicts(plant, imported))
        refresh_showing_progress(database, plant)
        follow_fits(database, plant, fits)
    if imported.frozen:
        text = "new samples lie in time whose other samples were deleted by storage.keep_samples; its results stay."
        warn([Notice("expired", f"{imported.frozen:,} {text}")])
    print(f"{'Other results' if imported.frozen else 'Results'} are up to date.")


def _outcome(imported: "Imported", signals: int, replace: bool) -> str:
    differing, stray = sum(imported.differing.values()), sum(imported.stray.values())
    counts = [f"{imported.new:,} new", f"{imported.given - imported.new - differing:,} already stored"]
    counts += [f"{differing:,} {'replaced' if replace else 'different from what is stored'}"] if differing else []
    deleted = f" Deleted {stray:,} stored samples that the files do not have." if replace and stray else ""
    return f"Read {imported.given:,} samples of {signals:,} signals: {', '.join(counts)}.{deleted}"


def _conflicts(plant: "Plant", imported: "Imported") -> Iterator[str]:
    from pumphouse._clock import to_datetime

    most = 5
    units = {signal.id: signal.inner_unit for signal in plant.all_signals()}
    for name, (time_ns, *values) in list(imported.examples.items())[:most]:
        stored, given = ("no value" if value != value else f"{value:.10g} {units[name]}".strip() for value in values)
        how = f"the store has {stored} and the files have {given}"
        if stored == given:
            how = "one is an average and the other a sample (history: rows)"
        at = f"{to_datetime(time_ns, plant.site.zone):%Y-%m-%d %H:%M:%S}"
        yield f"{name} differs from the store in {imported.differing[name]:,} of its samples; at {at} {how}."
    if len(imported.examples) > most:
        yield f"{len(imported.examples) - most} more of the signals differ."
    if imported.differing:
        yield "the stored values were kept. If the files are right, import them again with --replace."
    if stray := sum(imported.stray.values()):
        yield (
            f"{stray:,} samples of an earlier import lie in the same period at other times, and are used together"
            " with these. If they are wrong, import these files again with --replace."
        )
