"""`pumphouse run`."""

from typing import Annotated

import typer

from pumphouse._errors import InputError
from pumphouse_services.cli._options import DEFAULT_DATA, DEFAULT_PORT, AllowRoot, Data, DatabaseUrl, PlantFile
from pumphouse_services.runtime._settings import Role, Settings

_PORT_HELP = (
    f"The console's port ({DEFAULT_PORT}); 0 for any free one. "
    "Without the console, it serves /health and /metrics, and by default none is opened."
)
_HOST_HELP = "A name by which the console is reached, such as a proxy's. May be repeated."
_STATION_HELP = "With --only collector, poll only this station. May be repeated."


def register(app: typer.Typer) -> None:
    app.command()(run)


def run(
    plant_file: PlantFile,
    data: Data = DEFAULT_DATA,
    url: DatabaseUrl = None,
    port: Annotated[int | None, typer.Option("--port", metavar="N", min=0, max=65535, help=_PORT_HELP)] = None,
    host: Annotated[str, typer.Option("--host", metavar="ADDRESS", help="Where the console listens.")] = "127.0.0.1",
    allow_host: Annotated[
        list[str] | None, typer.Option("--allow-host", metavar="NAME", envvar="PUMPHOUSE_ALLOW_HOST", help=_HOST_HELP)
    ] = None,
    only: Annotated[list[Role] | None, typer.Option("--only", help="Run only this role. May be repeated.")] = None,
    station: Annotated[list[str] | None, typer.Option("--station", metavar="ID", help=_STATION_HELP)] = None,
    allow_root: AllowRoot = False,
) -> None:
    """Run the service: collector, scheduler and console."""
    from pumphouse_services.runtime._process import run_until_stopped

    roles = frozenset(only or Role)
    if station and roles != {Role.COLLECTOR}:
        raise InputError("--station is for a collector that runs by itself; add --only collector")
    if port is None and Role.CONSOLE in roles:
        port = DEFAULT_PORT

    async def service() -> None:
        from pumphouse.plant._load import load_plant
        from pumphouse.plant._review import review
        from pumphouse_services.cli._output import warn
        from pumphouse_services.runtime._secrets import database_secrets, keep_secret
        from pumphouse_services.runtime._service import serve
        from pumphouse_services.store._database import open_database

        keep_secret(database_secrets(url))
        settings = Settings(
            data, host, port, roles, stations=frozenset(station or ()), allowed_hosts=tuple(allow_host or ())
        )
        plant = load_plant(plant_file)
        warn(review(plant))
        with open_database(data, url, allow_root=allow_root, wait=False) as database:
            await serve(plant, database, settings)

    run_until_stopped(service)
