"""`pumphouse calibrate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pumphouse._errors import InputError, Notice
from pumphouse_services.cli._options import DEFAULT_DATA, AllowRoot, Data, DatabaseUrl, From, Json, PlantFile, To

if TYPE_CHECKING:
    from pumphouse.analysis.calibration._calibrate import StationFit
    from pumphouse.plant._plant import Plant

_SHOWN_OUTLIERS = 10


def register(app: typer.Typer) -> None:
    app.command()(calibrate)


def calibrate(
    plant_file: PlantFile,
    out: Annotated[Path, typer.Option("--out", metavar="F", help="The calibration file to write.")],
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="[FILE...]", help="Historian files; with none, the store.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option("--plot", metavar="F.html", help="Points and curves; by default beside --out.")
    ] = None,
    start: From = None,
    end: To = None,
    as_json: Json = False,
    data: Data = DEFAULT_DATA,
    url: DatabaseUrl = None,
    allow_root: AllowRoot = False,
) -> None:
    """Fit the pumps to measurements."""
    from dataclasses import asdict

    from pumphouse._clock import parse_period
    from pumphouse.analysis.calibration._file import calibration_text
    from pumphouse.analysis.calibration._findings import describe, findings
    from pumphouse.plant._load import load_plant
    from pumphouse_services.cli._output import print_json, replacing
    from pumphouse_services.reports._calibration import calibration_page

    plant = load_plant(plant_file, calibration=False, need_secrets=False)
    start_ns, end_ns = parse_period(start, end, plant.site.zone)
    period = start_ns or 0, 2**62 if end_ns is None else end_ns
    plot = plot or out.parent / f"{out.stem}.html"
    _keep_inputs(out, plot, [plant_file, *(files or ())])
    with replacing(out) as draft, replacing(plot) as plot_draft:
        fits, notices = (
            _from_files(plant, files, period) if files else _from_store(plant, data, url, allow_root, period)
        )
        if not any(found.pumps for found in fits.values()):
            raise InputError(
                f"{files[0] if files else 'the store'}: no pump has half an hour of steady running that a meter can"
                " check. Give a longer period, with each pump's speed or state, and power or flow with head"
                + "".join(f"\n{notice.message}" for notice in notices)
            )
        draft.write_text(calibration_text(fits), encoding="utf-8")
        plot_draft.write_text(calibration_page(plant, fits), encoding="utf-8")

    notices += [notice for found in fits.values() for notice in findings(found)]
    notices += [
        Notice("no_data", f"{name}: no pump ran steadily in this period, so the station is not calibrated.")
        for name, station in plant.stations.items()
        if station.pumps and name not in fits
    ]
    described = {name: describe(found) for name, found in fits.items()}
    if as_json:
        print_json({"stations": described, "warnings": [asdict(notice) for notice in notices]})
    else:
        _print(plant, described, notices)
        print(f"\nWrote {out} and {plot}. Name the first with --calibration, or as calibration: in the plant file.")


def _keep_inputs(out: Path, plot: Path, inputs: list[Path]) -> None:
    if out.resolve() == plot.resolve():
        raise InputError(f"{out}: the calibration and its plot need two files; name it such as calibration.yaml")
    for path in (out, plot):
        if path.resolve() in {given.resolve() for given in inputs}:
            raise InputError(f"{path}: this is one of the inputs, and would be lost; give another name")


def _from_files(
    plant: "Plant", files: list[Path], period: tuple[int, int]
) -> tuple[dict[str, "StationFit"], list[Notice]]:
    from pumphouse.analysis._learning import source_of
    from pumphouse.analysis.calibration._calibrate import calibrate
    from pumphouse_connectors.files._history import read_history

    history = read_history(plant, files)
    parts = {name: source_of(station, history.readings)(*period) for name, station in plant.stations.items()}
    return calibrate(plant.stations, parts), list(history.notices)


def _from_store(
    plant: "Plant", data: Path, url: str | None, allow_root: bool, period: tuple[int, int]
) -> tuple[dict[str, "StationFit"], list[Notice]]:
    from pumphouse.analysis.calibration._calibrate import calibrate
    from pumphouse_services.store._database import open_database
    from pumphouse_services.store._reference import stored_parts

    with open_database(data, url, allow_root=allow_root, create=False) as database:
        parts = {name: stored_parts(database, station, *period) for name, station in plant.stations.items()}
        return calibrate(plant.stations, parts), []


def _print(plant: "Plant", described: dict[str, Any], notices: list[Notice]) -> None:
    from pumphouse_services.cli._output import table, terminal
    from pumphouse_services.reports._calibration import OUTLIER_HEADERS, PUMP_HEADERS, facts, outlier_rows, pump_rows

    out = terminal()
    for name, station in described.items():
        out.print(plant.stations[name].title, style="bold underline")
        out.print(table(("", ""), facts(station), text_columns=2))
        out.print("", table(PUMP_HEADERS, pump_rows(station), text_columns=2))
        if count := len(station["outliers"]):
            out.print("", table(OUTLIER_HEADERS, outlier_rows(station, _SHOWN_OUTLIERS), text_columns=3))
            if count > _SHOWN_OUTLIERS:
                out.print(f"These are the worst of {count:,} outliers; --json lists all.")
        out.print()
    for notice in notices:
        out.print(f"Note: {notice.message}", style="yellow", soft_wrap=True)
