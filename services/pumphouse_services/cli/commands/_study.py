"""`pumphouse study`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pumphouse._errors import InputError, Notice
from pumphouse_services.cli._options import Json

if TYPE_CHECKING:
    from pumphouse_services.studies._layout import Layout


class Kind(StrEnum):
    RETROFIT = "retrofit"
    BOOSTER = "booster"
    FANS = "fans"
    PRESSURE_LOOP = "pressure-loop"
    LEVEL_LOOP = "level-loop"
    SOFT_START = "soft-start"
    PIPE = "pipe"
    HEATING = "heating"


def register(app: typer.Typer) -> None:
    app.command()(study)


def study(
    kind: Annotated[Kind, typer.Argument(metavar="KIND", help=f"One of: {', '.join(Kind)}.")],
    file: Annotated[Path | None, typer.Argument(metavar="FILE", help="The study's inputs.", show_default=False)] = None,
    example: Annotated[bool, typer.Option("--example", help="Print a commented input to start from.")] = False,
    as_json: Json = False,
    out: Annotated[Path | None, typer.Option("--out", metavar="F.html", help="Also write a page with plots.")] = None,
) -> None:
    """An engineering study: is a converter worth it, and how should it be tuned."""
    from importlib.resources import files

    from pumphouse import studies
    from pumphouse.plant._yaml import read_document
    from pumphouse_services.cli._output import print_json, replacing, warn

    start = f"pumphouse study {kind} --example > {kind}.yaml"
    if example:
        if file or out or as_json:
            raise InputError(f"--example goes alone; save it and then run it: {start}")
        print(files(studies).joinpath("examples", f"{kind}.yaml").read_text(encoding="utf-8"), end="")
        return
    if file is None:
        raise InputError(f"give the study's file; for one to start from, run: {start}")
    if out and out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{out}: a study's page is HTML; end its name in .html, and print to PDF from a browser")
    result = getattr(studies, kind.replace("-", "_"))(file)

    from pumphouse_services.studies._show import LAYOUTS, page

    layout = LAYOUTS[kind](result)
    if out:
        with replacing(out) as draft:
            draft.write_text(page(layout, result, read_document(file).data), encoding="utf-8")
    if as_json:
        print_json(result)
    else:
        _print(layout, result["title"])
        warn(Notice(**notice) for notice in result["warnings"])


def _print(layout: "Layout", title: str) -> None:
    from pumphouse_services.cli._output import table, terminal
    from pumphouse_services.reports._page import Facts, Table

    console = terminal()
    console.print(_plain(f"{layout.name}: {title}" if title else layout.name), style="bold")
    console.print(_plain(layout.answer))
    for part in layout.parts:
        console.print(f"\n{part.title}", style="bold")
        for block in part.blocks:
            if isinstance(block, Facts):
                block = Table(["", ""], block.pairs, text_columns=2)
            if isinstance(block, Table):
                headers, *lines = (
                    [_plain(cell) for cell in row] for row in (block.headers, *block.rows, block.total) if row
                )
                console.print(table(headers, lines, text_columns=block.text_columns))
            else:
                console.print(_plain(block.text), style="dim" if block.small else None)


def _plain(text: str) -> str:
    """A page's no-break spaces would defeat a search of the output, and a title may hold control codes."""
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text)
