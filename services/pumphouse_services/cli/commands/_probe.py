"""`pumphouse probe`."""

import typer

from pumphouse_services.cli._options import Json, PlantFile


def register(app: typer.Typer) -> None:
    app.command()(probe)


def probe(plant_file: PlantFile, as_json: Json = False) -> None:
    """Read every live signal once, and show its raw words. It needs no database."""
    from pumphouse.plant._load import load_plant
    from pumphouse_services.cli._output import print_json, warn
    from pumphouse_services.commissioning._probe import probe_devices, probe_warnings
    from pumphouse_services.commissioning._probe_view import print_probe, probe_json

    plant = load_plant(plant_file)
    devices = probe_devices(plant)
    if as_json:
        print_json(probe_json(plant, devices, probe_warnings(plant, devices)))
    else:
        print_probe(plant, devices)
        warn(probe_warnings(plant, devices))
