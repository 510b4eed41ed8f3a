"""`pumphouse demo`."""

from pathlib import Path
from typing import Annotated

import typer

from pumphouse._errors import InputError
from pumphouse_services.cli._options import DEFAULT_PORT, Port


def register(app: typer.Typer) -> None:
    app.command()(demo)


def demo(
    data: Annotated[
        Path | None,
        typer.Option("--data", metavar="DIR", help="Keep the demo's data here; by default it is thrown away."),
    ] = None,
    port: Port = DEFAULT_PORT,
    notify: Annotated[
        list[str] | None,
        typer.Option("--notify", metavar="URL", help="Send its alarms to this Apprise URL."),
    ] = None,
    # Not PUMPHOUSE_DATABASE, which names the real site's.
    url: Annotated[
        str | None,
        typer.Option("--database", metavar="URL", help="An empty database, or the demo's own; not the embedded store."),
    ] = None,
    host: Annotated[
        str | None,
        typer.Option("--host", metavar="ADDRESS", help="Where the console listens. With this, it asks for a login."),
    ] = None,
    follow_advice: Annotated[
        bool, typer.Option("--follow-advice", help="From now on, the stations run as Pumphouse advises.")
    ] = False,
) -> None:
    """Run everything on a simulated utility."""
    from pumphouse_services.runtime._process import run_until_stopped

    if notify:
        from pumphouse_services.alarms._delivery import NOT_A_URL, is_usable

        if not all(map(is_usable, notify)):
            raise InputError(f"--notify: {NOT_A_URL}")

    async def service() -> None:
        from pumphouse_services.runtime._demo import run_demo

        await run_demo(data, port, notify or (), url=url, host=host, advised=follow_advice)

    run_until_stopped(service)
