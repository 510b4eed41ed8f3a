"""`pumphouse doctor`."""

import typer

from pumphouse_services.cli._options import DEFAULT_DATA, AllowRoot, Data, DatabaseUrl, PlantFile


def register(app: typer.Typer) -> None:
    app.command()(doctor)


def doctor(
    plant_file: PlantFile, data: Data = DEFAULT_DATA, url: DatabaseUrl = None, allow_root: AllowRoot = False
) -> None:
    """Check the database, the disk's growth, the clocks and the devices. The exit status is 1 if a check fails."""
    from pumphouse._secrets import redact
    from pumphouse.plant._load import load_plant
    from pumphouse_services.commissioning._doctor import examine

    plant, failed = load_plant(plant_file), False
    for verdict, subject, text in examine(plant, data, url, allow_root=allow_root):
        print(f"{verdict:<8} {subject:<12} {redact(text, plant.secrets)}", flush=True)
        failed |= verdict == "failed"
    raise typer.Exit(int(failed))
