"""`pumphouse notify`."""

from typing import Annotated

import typer

from pumphouse._errors import InputError
from pumphouse_services.cli._options import PlantFile


def register(app: typer.Typer) -> None:
    app.command()(notify)


def notify(
    plant_file: PlantFile,
    route: Annotated[
        str | None, typer.Option("--route", metavar="NAME", help="Test this route alone; by default, all.")
    ] = None,
) -> None:
    """Send a test notification."""
    from pumphouse.plant._fields import suggest
    from pumphouse.plant._load import load_plant
    from pumphouse_services.alarms._delivery import addresses, check_addresses, deliver, wording_for
    from pumphouse_services.alarms._messages import trial

    plant = load_plant(plant_file)
    if not plant.notifications:
        raise InputError(
            f"{plant_file} has no notifications; add one, such as notifications: {{duty: {{urls: [URL]}}}}"
        )
    if route is not None and route not in plant.notifications:
        raise InputError(f"--route: {plant_file} has no route '{route}'; {suggest(route, plant.notifications)}")
    check_addresses(plant)
    failed = False
    for address in addresses(plant):
        if route in (None, address.route):
            failure = deliver(plant, address, trial(address.route, wording_for(plant, address)))
            print(f"{address}: {f'not sent: {failure}' if failure else 'sent'}")
            failed |= failure is not None
    if failed:
        raise typer.Exit(1)
