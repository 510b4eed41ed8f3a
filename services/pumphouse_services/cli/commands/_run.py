"""`pumphouse run`."""

from typing import Annotated

import typer

from pumphouse_services.cli._options import DEFAULT_DATA, DEFAULT_PORT, AllowRoot, Data, DatabaseUrl, PlantFile, Port
from pumphouse_services.runtime._settings import Role, Settings


def register(app: typer.Typer) -> None:
    app.command()(run)


def run(
    plant_file: PlantFile,
    data: Data = DEFAULT_DATA,
    url: DatabaseUrl = None,
    port: Port = DEFAULT_PORT,
    host: Annotated[str, typer.Option("--host", metavar="ADDRESS", help="Where the console listens.")] = "127.0.0.1",
    only: Annotated[list[Role] | None, typer.Option("--only", help="Run only this role. May be repeated.")] = None,
    allow_root: AllowRoot = False,
) -> None:
    """Run the service: collector, scheduler and console."""
    from pumphouse_services.runtime._process import run_until_stopped

    async def service() -> None:
        from pumphouse.plant._load import load_plant
        from pumphouse.plant._review import review
        from pumphouse_services.cli._output import warn
        from pumphouse_services.runtime._service import serve
        from pumphouse_services.store._database import open_database

        plant = load_plant(plant_file)
        warn(review(plant))
        with open_database(data, url, allow_root=allow_root) as database:
            await serve(plant, database, Settings(data, host, port, frozenset(only or Role)))

    run_until_stopped(service)
