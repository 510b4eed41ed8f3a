"""Rows written to a worksheet one after another. Text is never read as a formula, and unknown is an empty cell."""

import math
from collections.abc import Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

from xlsxwriter import Workbook

from pumphouse._errors import InputError

MOST_ROWS = 1_048_576  # Excel's

WHOLE, TENTHS, HUNDREDTHS, FINE, PERCENT = "#,##0", "#,##0.0", "#,##0.00", "#,##0.0000", "0.0%"
DAY, MONTH, MOMENT = "yyyy-mm-dd", "yyyy-mm", "yyyy-mm-dd hh:mm"

_HEADER = {"bold": True, "font_color": "#ffffff", "bg_color": "#17557f", "text_wrap": True, "valign": "vcenter"}


class Formula(NamedTuple):
    """With the value that it gives, for readers that do not calculate. `#` stands for its own row's number."""

    text: str
    value: float | None


class Column(NamedTuple):
    header: str
    number_format: str = ""  # none for text
    width: int = 13


Cell = str | float | date | datetime | Formula | None


class Sheet:
    def __init__(self, book: Workbook, name: str, columns: Sequence[Column]) -> None:
        self.name, self.row = name, 0  # `row` is the number of the last one written, from 1
        self._book, self._sheet, self._columns = book, book.add_worksheet(name), columns
        self._formats: dict[tuple[str, bool], Any] = {}
        for index, column in enumerate(columns):
            self._sheet.set_column(index, index, column.width)
        self._sheet.set_landscape()
        self._sheet.fit_to_pages(1, 0)

    def title(self, text: str, size: int = 12) -> None:
        style = self._book.add_format({"bold": True, "font_size": size, "font_color": "#17557f"})
        self._sheet.write_string(self._next(), 0, text, style)

    def headers(self, *, frozen: bool = True) -> "Sheet":
        row = self._next()
        self._sheet.set_row(row, 46)
        for index, column in enumerate(self._columns):
            style = self._book.add_format({**_HEADER, "align": "right" if column.number_format else "left"})
            self._sheet.write_string(row, index, column.header, style)
        if frozen:
            self._sheet.freeze_panes(self.row, 1)
            self._sheet.repeat_rows(row)
        return self

    def paragraph(self, text: str, label: str = "") -> None:
        """Text that wraps across the sheet's columns, after a label if there is one."""
        row, first = self._next(), int(bool(label))
        style = self._book.add_format({"text_wrap": True, "valign": "top"})
        width = sum(column.width for column in self._columns[first:])
        self._sheet.set_row(row, 15 * sum(len(line) // width + 1 for line in text.split("\n")) + 2)
        if label:
            self._sheet.write_string(row, 0, label, style)
        if first < len(self._columns) - 1:
            self._sheet.merge_range(row, first, row, len(self._columns) - 1, "", style)
        self._sheet.write_string(row, first, text, style)

    def add(self, *cells: Cell, bold: bool = False, number_format: str = "") -> None:
        row = self._next()
        for index, (cell, column) in enumerate(zip(cells, self._columns, strict=False)):
            style = self._format("" if isinstance(cell, str) else number_format or column.number_format, bold)
            if isinstance(cell, str):
                self._sheet.write_string(row, index, cell, style)
            elif isinstance(cell, Formula):
                if cell.value is not None and math.isfinite(cell.value):
                    self._sheet.write_formula(row, index, cell.text.replace("#", str(self.row)), style, cell.value)
            elif isinstance(cell, date):
                self._sheet.write_datetime(row, index, cell, style)
            elif cell is not None and math.isfinite(cell):
                self._sheet.write_number(row, index, cell, style)

    def _next(self) -> int:
        if self.row == MOST_ROWS:
            raise InputError(
                f"the sheet {self.name} would pass Excel's {MOST_ROWS:,} rows; choose less time or fewer stations"
            )
        self.row += 1
        return self.row - 1

    def _format(self, number_format: str, bold: bool) -> Any:
        if (number_format, bold) not in self._formats:
            style = {"num_format": number_format, "bold": bold, "top": int(bold)}
            self._formats[number_format, bold] = self._book.add_format(style)
        return self._formats[number_format, bold]
