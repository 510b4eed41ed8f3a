"""`pumphouse export`."""

from pathlib import Path
from typing import Annotated

import typer

from pumphouse._errors import InputError
from pumphouse_services.cli._options import DEFAULT_DATA, AllowRoot, Data, DatabaseUrl, From, PlantFile, To


def register(app: typer.Typer) -> None:
    app.command()(export)


def export(
    plant_file: PlantFile,
    out: Annotated[Path, typer.Option("--out", metavar="F.csv", help="The file to write.")],
    data: Data = DEFAULT_DATA,
    url: DatabaseUrl = None,
    start: From = None,
    end: To = None,
    allow_root: AllowRoot = False,
) -> None:
    """Write stored samples as time,signal,value,quality."""
    import csv

    from pumphouse._clock import parse_period, to_datetime
    from pumphouse.plant._load import load_plant
    from pumphouse_services.cli._output import replacing
    from pumphouse_services.store._database import open_database
    from pumphouse_services.store._samples import iter_samples

    if out.suffix.lower() != ".csv":  # which also keeps a slip from overwriting the plant file
        raise InputError(f"--out {out}: an export is a CSV file; end the name in .csv")
    plant = load_plant(plant_file, need_secrets=False)
    period = parse_period(start, end, plant.site.zone)
    count = 0
    with (
        replacing(out) as draft,
        open_database(data, url, allow_root=allow_root, create=False) as database,
        draft.open("w", newline="", encoding="utf-8") as file,
    ):
        writer = csv.writer(file)
        writer.writerow(("time", "signal", "value", "quality"))
        for signal, time_ns, value, quality, _ in iter_samples(database, *period):
            time = to_datetime(time_ns).isoformat(timespec="milliseconds")
            # A spreadsheet would run a cell that begins so as a formula.
            writer.writerow((time, f"'{signal}" if signal[0] in "=+-@" else signal, value, quality.label))
            count += 1
    print(f"Wrote {count:,} samples to {out}.")
