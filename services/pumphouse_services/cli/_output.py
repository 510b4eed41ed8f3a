"""Printing for people and for programs, and writing files whole or not at all."""

import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table

from pumphouse._errors import InputError, Notice

UNKNOWN = "–"


def terminal() -> Console:
    """A console that prints users' text as text, and does not cut tables to 80 columns in a pipe."""
    return Console(markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else 120)


def table(headers: Sequence[str], rows: Iterable[Sequence[str]], *, text_columns: int = 1) -> Table:
    """Names on the left, figures on the right."""
    result = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, show_header=any(headers))
    for index, header in enumerate(headers):
        result.add_column(header, justify="left" if index < text_columns else "right", overflow="fold")
    for row in rows:
        result.add_row(*row)
    return result


def figure(value: float | None, digits: int = 1, unit: str = "") -> str:
    return UNKNOWN if value is None else f"{value:z,.{digits}f} {unit}".rstrip()


def percent(share: float | None, digits: int = 1) -> str:
    return figure(None if share is None else share * 100, digits, "%")


def print_json(data: object) -> None:
    print(json.dumps(data, indent=2, allow_nan=False))


def warn(notices: Iterable[Notice]) -> None:
    for notice in notices:
        print(f"Warning: {notice.message}", file=sys.stderr)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A file to write, which takes the place of `path` only once it is complete."""
    if not path.name or path.is_dir():
        raise InputError(f"{path}: this is a folder; give a file's name")
    draft = path.with_name(f".{path.name}.part")
    try:
        draft.touch()
    except OSError as error:
        raise InputError(f"{path}: cannot write it ({error.strerror}); check the folder and its permissions") from None
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
