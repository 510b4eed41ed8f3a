"""The `pumphouse` command. Exit status: 0 done, 2 bad input, 1 anything else."""

import importlib
import io
import os
import pkgutil
import sys
from typing import Annotated

import typer

from pumphouse._errors import InputError
from pumphouse_services.cli import commands


def build_app() -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback()(_root)
    for module in pkgutil.iter_modules(commands.__path__):
        importlib.import_module(f"{commands.__name__}.{module.name}").register(app)
    return app


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"pumphouse {version('pumphouse')}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print it.")
    ] = False,
) -> None:
    """Energy savings, pressure compliance and working zones for water pumping stations. Try: pumphouse demo"""


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy Windows console has no ³ or ±
    try:
        build_app()(arguments, prog_name="pumphouse")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except Exception as error:
        if os.environ.get("PUMPHOUSE_DEBUG"):
            raise
        print(f"Error: {error} ({type(error).__name__}; set PUMPHOUSE_DEBUG=1 for the traceback)", file=sys.stderr)
        sys.exit(1)
