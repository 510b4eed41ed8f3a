"""A workbook's sheets as tables."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from pumphouse._errors import InputError
from pumphouse.plant._fields import suggest
from pumphouse_connectors.files import _table as limits
from pumphouse_connectors.files._table import HEAD_ROWS, MB, Cells, Chunk, Request, setting

_CHUNK_CELLS = 300_000
_DIMENSION = re.compile(rb'<(?:\w+:)?dimension ref="(?:\w+:)?([A-Z]+)(\d+)"')
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>/]*>')
_CURE = "save it as CSV, or split it into several files"


class SheetTable:
    line_word = "row"
    separator = ""
    guessed_encoding: str | None = None

    def __init__(self, name: str, sheet: Any) -> None:
        self.name, self._sheet = name, sheet
        self.head = [[_text(cell) for cell in row] for row in islice(self._rows(), HEAD_ROWS)]

    def head_line(self, row: int) -> int:
        return row + 1

    def chunks(self, request: Request) -> Iterator[Chunk]:
        rows, line = islice(self._rows(), request.first_row, None), request.first_row + 1
        while part := list(islice(rows, max(_CHUNK_CELLS // self._sheet.width, 1))):
            cells = {column: np.array([_text(row[column]) for row in part], object) for column in request.texts}
            cells |= {column: _numbers([row[column] for row in part]) for column in request.numbers}
            yield Chunk(line + np.arange(len(part)), cells, min((line + len(part)) / self._sheet.height, 1.0))
            line += len(part)

    def _rows(self) -> Iterator[list[Any]]:
        return iter(self._sheet.iter_rows() if self._sheet.height else ())


def sheets(path: Path, only: str | None) -> Iterator[SheetTable]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if zipfile.is_zipfile(path):
            _check_unpacked_size(path)
        with path.open("rb") as file:  # by its content, whatever its name ends in
            book = CalamineWorkbook.from_filelike(file)
        if only is not None and only not in book.sheet_names:
            cure = suggest(only, book.sheet_names, "its sheets are")
            raise InputError(f"{path} has no sheet '{only}', which {setting('sheet')} names; {cure}")
        for name in book.sheet_names if only is None else [only]:
            yield SheetTable(f"{path}, sheet {limits.shown(name)}", book.get_sheet_by_name(name))
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        cause = "it is damaged, has a password or is an archive"
        raise InputError(f"{path} cannot be read as a workbook: {cause}; save it again as XLSX or CSV") from None


def _check_unpacked_size(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        size, most = sum(member.file_size for member in archive.infolist()), limits.MOST_UNPACKED_BYTES
        if size > most:
            raise InputError(f"{path} unpacks to {size / MB:,.0f} MB, over the limit of {most / MB:,.0f} MB; {_CURE}")
        for name in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name) and (corner := _far_corner(archive, name)):
                raise InputError(
                    f"{path} has a sheet that reaches cell {corner}, over the limit of {limits.MOST_SHEET_CELLS:,} "
                    f"cells; delete any stray cell far from the table, or {_CURE}"
                )


def _far_corner(archive: zipfile.ZipFile, name: str) -> str | None:
    """The corner of a sheet that is too large. A sheet is held as a full rectangle, so one stray cell can do it."""
    with archive.open(name) as member:
        text = member.read(MB)
        stated = _DIMENSION.search(text)
        if stated and _area(stated[1], int(stated[2])) <= limits.MOST_SHEET_CELLS:
            return None
        column, row = b"A", 0  # the stated corner also counts cells that are only formatted
        while text:
            if cells := _FILLED_CELL.findall(text):
                column = max({column, *(letters for letters, _ in cells)}, key=lambda letters: (len(letters), letters))
                row = max(row, int(cells[-1][1]))
            if _area(column, row) > limits.MOST_SHEET_CELLS:
                return f"{column.decode()}{row}"
            more = member.read(MB)
            text = more and text[-100:] + more
    return None


def _area(column: bytes, row: int) -> int:
    return row * sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(column)))


def _text(cell: object) -> str:
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, datetime):
        return _on_the_second(cell).isoformat(" ")
    if isinstance(cell, time):
        return _on_the_second(datetime.combine(date.min, cell)).time().isoformat()
    if isinstance(cell, timedelta):
        seconds = round(cell.total_seconds())
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return str(cell).removesuffix(".0")


def _on_the_second(moment: datetime) -> datetime:
    """A spreadsheet keeps times as fractions of a day, which drift by milliseconds when a column is filled down."""
    if 10_000 <= moment.microsecond <= 990_000:
        return moment
    return (moment + timedelta(milliseconds=10)).replace(microsecond=0)


def _numbers(cells: list[Any]) -> Cells:
    if set(map(type, cells)) <= {float, int}:
        return np.array(cells, np.float64)
    return np.array([cell if type(cell) in (float, int) else _text(cell) for cell in cells], object)
