"""`pumphouse report`."""

import typer

from pumphouse_services.cli._history_options import Calibration, Out, Stations
from pumphouse_services.cli._options import (
    DEFAULT_DATA,
    AllowRoot,
    Data,
    DatabaseUrl,
    From,
    Json,
    PlantFile,
    To,
)


def register(app: typer.Typer) -> None:
    app.command()(report)


def report(
    plant_file: PlantFile,
    out: Out = None,
    start: From = None,
    end: To = None,
    stations: Stations = None,
    calibration: Calibration = None,
    as_json: Json = False,
    data: Data = DEFAULT_DATA,
    url: DatabaseUrl = None,
    allow_root: AllowRoot = False,
) -> None:
    """Savings, pressure and working zones from the store, as a page to sign or a workbook."""
    import sys

    from pumphouse._clock import parse_period
    from pumphouse.plant._load import load_plant
    from pumphouse_services.cli._output import print_json
    from pumphouse_services.cli._reporting import report_files
    from pumphouse_services.cli._summary_tables import print_summary
    from pumphouse_services.reports._forms import form_of
    from pumphouse_services.reports._report import plant_inputs
    from pumphouse_services.reports._stored import report_of_store
    from pumphouse_services.store._database import open_database

    plant = load_plant(plant_file, need_secrets=False, calibration=calibration)
    period = parse_period(start, end, plant.site.zone)
    inputs = plant_inputs(plant, calibration)
    with report_files(out or ()) as write:
        with open_database(data, url, allow_root=allow_root, create=False) as database:
            found = report_of_store(database, plant, inputs, period, stations, [form_of(path) for path in out or ()])
        write(found)
    if as_json:
        print_json(found.summary)
    else:
        print_summary(found.plant, found.summary)
    if out:
        print(f"Wrote {' and '.join(map(str, out))}.", file=sys.stderr if as_json else sys.stdout)
