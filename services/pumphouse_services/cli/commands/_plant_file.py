"""`pumphouse init` and `pumphouse check`."""

from pathlib import Path
from typing import Annotated

import typer

from pumphouse._errors import InputError
from pumphouse_services.cli._options import PlantFile


def register(app: typer.Typer) -> None:
    app.command()(init)
    app.command()(check)


def init(
    path: Annotated[Path, typer.Argument(metavar="[PLANT]", help="The file to write.")] = Path("plant.yaml"),
) -> None:
    """Write a starter plant file."""
    from importlib import resources

    from pumphouse_services.cli._output import replacing

    if path.is_dir():
        path /= "plant.yaml"
    if path.exists():
        raise InputError(f"{path} is already there, and is left as it is; give another name")
    with replacing(path) as draft:
        draft.write_bytes((resources.files("pumphouse_services.cli") / "starter.yaml").read_bytes())
    print(f"Wrote {path}. Put in your own pumps and signals, then: pumphouse check {path}")


def check(plant_file: PlantFile) -> None:
    """Validate a plant file, and show how it was understood."""
    from pumphouse.plant._load import load_plant
    from pumphouse.plant._review import review_setup
    from pumphouse_services.alarms._delivery import check_addresses
    from pumphouse_services.cli._output import figure, percent, table, terminal, warn

    plant = load_plant(plant_file)
    check_addresses(plant)
    rows = [
        (
            f"{station.id}/{name}",
            pump.type,
            "converter" if pump.converter else "on line",
            figure(pump.model.curve.shutoff_head_m),
            f"{percent(pump.model.curve.best_efficiency, 0)} at {figure(pump.model.curve.best_flow_m3h, 0)}",
            " to ".join(figure(edge, 0) for edge in pump.model.zone_m3h),
        )
        for station in plant.stations.values()
        for name, pump in station.pumps.items()
    ]
    if rows:
        headers = ("Pump", "Type", "Drive", "Shut-off m", "Best at m³/h", "Zone m³/h")
        terminal().print(table(headers, rows, text_columns=3), "")
    counts = {"stations": len(plant.stations), "devices": len(plant.devices), "signals": len(list(plant.all_signals()))}
    warn(review_setup(plant))
    print(
        f"{plant_file} is valid. " + ", ".join(f"{what}: {count}" for what, count in counts.items()).capitalize() + "."
    )
