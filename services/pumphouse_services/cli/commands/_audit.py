"""`pumphouse audit`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from pumphouse_services.cli._history_options import Calibration, Files, Out, Stations
from pumphouse_services.cli._options import From, Json, PlantFile, To

if TYPE_CHECKING:
    from pumphouse._readings import Readings
    from pumphouse.plant._plant import Plant


def register(app: typer.Typer) -> None:
    app.command()(audit)


def audit(
    plant_file: PlantFile,
    files: Files,
    start: From = None,
    end: To = None,
    stations: Stations = None,
    calibration: Calibration = None,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Savings, pressure and working zones from files, with no database."""
    from pumphouse._clock import parse_period
    from pumphouse.analysis._evaluate import evaluate_totals
    from pumphouse.analysis._learning import learned
    from pumphouse.analysis._summary import summarise_plant
    from pumphouse.plant._load import load_plant
    from pumphouse.plant._review import review
    from pumphouse_connectors.files._history import read_history
    from pumphouse_connectors.files._open import sized_files
    from pumphouse_services.cli._output import print_json
    from pumphouse_services.cli._reporting import report_files
    from pumphouse_services.cli._summary_tables import print_summary
    from pumphouse_services.reports._audited import report_of_files
    from pumphouse_services.reports._forms import form_of
    from pumphouse_services.reports._report import Input, chosen_stations, plant_inputs

    plant = load_plant(plant_file, need_secrets=False, calibration=calibration)
    plant.stations = {station.id: station for station in chosen_stations(plant, stations)}
    asked, paths = parse_period(start, end, plant.site.zone), list(sized_files(files))
    with report_files(out or (), paths) as write:
        history = read_history(plant, paths)
        readings, notices = history.readings, [*review(plant), *history.notices]
        period = _period(plant, readings, asked, files[0])
        plant.stations = {name: learned(station, readings) for name, station in plant.stations.items()}
        if out:
            inputs = [*plant_inputs(plant, calibration), *sorted(Input.of_file("Readings", path) for path in paths)]
            write(report := report_of_files(plant, inputs, readings, period, notices, [form_of(path) for path in out]))
            summary = report.summary
        else:
            totals = {name: evaluate_totals(station, readings, *period) for name, station in plant.stations.items()}
            summary = summarise_plant(plant, totals, *period, notices)
    if as_json:
        print_json(summary)
    else:
        print_summary(plant, summary)
    if out:
        print(f"Wrote {' and '.join(map(str, out))}.", file=sys.stderr if as_json else sys.stdout)


def _period(plant: "Plant", readings: "Readings", asked: tuple[int | None, int | None], file: Path) -> tuple[int, int]:
    from pumphouse._clock import to_datetime
    from pumphouse._errors import InputError
    from pumphouse._readings import span

    if (covered := span(readings)) is None:
        raise InputError(f"{file}: there are no readings in it; check that it is the right file")
    start_ns, end_ns = (known if given is None else given for given, known in zip(asked, covered, strict=True))
    if end_ns <= start_ns:
        first, last = (f"{to_datetime(time_ns, plant.site.zone):%Y-%m-%d %H:%M}" for time_ns in covered)
        raise InputError(f"the files run from {first} to {last}; choose --from and --to within that")
    return start_ns, end_ns
