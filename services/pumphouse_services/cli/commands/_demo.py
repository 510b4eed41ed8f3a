"""`pumphouse demo`."""

from pathlib import Path
from typing import Annotated

import typer

from pumphouse_services.cli._options import DEFAULT_PORT, Port


def register(app: typer.Typer) -> None:
    app.command()(demo)


def demo(
    data: Annotated[
        Path | None,
        typer.Option("--data", metavar="DIR", help="Keep the demo's data here; by default it is thrown away."),
    ] = None,
    port: Port = DEFAULT_PORT,
) -> None:
    """Run everything on a simulated utility."""
    from pumphouse_services.runtime._process import run_until_stopped

    async def service() -> None:
        from pumphouse_services.runtime._demo import run_demo

        await run_demo(data, port)

    run_until_stopped(service)
