"""`pumphouse audit`."""

from pathlib import Path
from typing import Annotated

import typer

from pumphouse_services.cli._options import From, Json, PlantFile, To


def register(app: typer.Typer) -> None:
    app.command()(audit)


def audit(
    plant_file: PlantFile,
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Historian files, CSV or XLSX.")],
    start: From = None,
    end: To = None,
    as_json: Json = False,
) -> None:
    """Savings, pressure and working zones from files, with no database."""
    from pumphouse._clock import parse_period, to_datetime
    from pumphouse._errors import InputError
    from pumphouse._readings import span
    from pumphouse.analysis._evaluate import evaluate_totals
    from pumphouse.analysis._summary import summarise_plant
    from pumphouse.plant._load import load_plant
    from pumphouse.plant._review import review
    from pumphouse_connectors.files._history import read_history
    from pumphouse_services.cli._output import print_json
    from pumphouse_services.cli._summary_tables import print_summary

    plant = load_plant(plant_file, need_secrets=False)
    start_ns, end_ns = parse_period(start, end, plant.site.zone)
    history = read_history(plant, files)
    if (covered := span(history.readings)) is None:
        raise InputError(f"{files[0]}: there are no readings in it; check that it is the right file")
    start_ns = covered[0] if start_ns is None else start_ns
    end_ns = covered[1] if end_ns is None else end_ns
    if end_ns <= start_ns:
        first, last = (f"{to_datetime(time_ns, plant.site.zone):%Y-%m-%d %H:%M}" for time_ns in covered)
        raise InputError(f"the files run from {first} to {last}; choose --from and --to within that")
    totals = {
        name: evaluate_totals(station, history.readings, start_ns, end_ns) for name, station in plant.stations.items()
    }
    summary = summarise_plant(plant, totals, start_ns, end_ns, [*review(plant), *history.notices])
    if as_json:
        print_json(summary)
    else:
        print_summary(plant, summary)
