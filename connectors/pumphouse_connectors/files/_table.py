"""What a CSV file and a workbook's sheet have in common, and the limits on their size."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import Any, Protocol

from numpy.typing import NDArray

from pumphouse._arrays import Ints

MB = 1_000_000
MOST_TEXT_BYTES = 4000 * MB
MOST_LINE_CHARS = 1 * MB
MOST_WORKBOOK_BYTES = 100 * MB
MOST_UNPACKED_BYTES = 500 * MB
MOST_SHEET_CELLS = 16_000_000
HEAD_ROWS = 300  # the header, and enough data to tell what the columns are, lie within these

Cells = NDArray[Any]  # numbers, or objects: text, numbers and truth values, with NaN or "" for an empty cell


@dataclass
class Chunk:
    """Some rows of a table."""

    line: Ints
    cells: dict[int, Cells]  # by column
    done: float  # the share of the table that has been read
    short_lines: list[int] = field(default_factory=list)  # those with fewer cells than the header
    cut_line: int | None = None  # a last line that breaks off, and is not among the rows


@dataclass(frozen=True)
class Request:
    """Which part of a table to read."""

    first_row: int  # an index into its head
    header: list[str]
    texts: Collection[int]
    numbers: Collection[int]
    mark: str | None  # the decimal mark, if it is known; else the numbers come as text


class Table(Protocol):
    name: str  # the file, and the sheet
    line_word: str  # "line" or "row"
    head: list[list[str]]
    separator: str  # empty for a sheet
    guessed_encoding: str | None

    def head_line(self, row: int) -> int:
        """The line on which a row of the head starts."""

    def chunks(self, request: Request) -> Iterator[Chunk]: ...


def place(table: Table, line: int) -> str:
    return f"{table.name}, {table.line_word} {line}"


def shown(cell: object) -> str:
    """A cell as a message quotes it: short, and with nothing that a terminal would act on."""
    text = "".join(char if char.isprintable() else " " for char in str(cell).strip()[:61])
    return f"'{text[:60]}…'" if len(text) > 60 else f"'{text}'"


def setting(text: str) -> str:
    """A setting as a message asks for it."""
    return f"history: {{{text}}}"
