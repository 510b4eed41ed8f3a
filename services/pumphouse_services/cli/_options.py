"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

DEFAULT_DATA = Path("pumphouse-data")
DEFAULT_PORT = 8750

PlantFile = Annotated[Path, typer.Argument(metavar="PLANT", help="The plant file.", show_default=False)]
Data = Annotated[
    Path,
    typer.Option("--data", metavar="DIR", envvar="PUMPHOUSE_DATA", help="The spool's and embedded store's folder."),
]
DatabaseUrl = Annotated[
    str | None,
    typer.Option(
        "--database",
        metavar="URL",
        envvar="PUMPHOUSE_DATABASE",
        help="TimescaleDB or PostgreSQL, not the embedded store.",
    ),
]
AllowRoot = Annotated[bool, typer.Option("--allow-root", help="Let root start the embedded store.")]
Port = Annotated[
    int, typer.Option("--port", metavar="N", min=0, max=65535, help="The console's port; 0 for any free one.")
]
From = Annotated[str | None, typer.Option("--from", metavar="T", help="Start, in the site's time: 2026-06-01T08:00.")]
To = Annotated[str | None, typer.Option("--to", metavar="T", help="End, exclusive.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON alone.")]
