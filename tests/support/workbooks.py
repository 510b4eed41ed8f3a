"""Reading a workbook with a reader other than its writer, and working out its formulas afresh."""

import re

import numpy as np
import openpyxl
import pytest

_REFERENCE = re.compile(r"(?:(\w+)!)?([A-Z])(\d+)(?::[A-Z](\d+))?")


def _numbers(values):
    return np.array([value if isinstance(value, int | float) else 0 for value in values], float)


_FUNCTIONS = {
    "SUM": lambda values: _numbers(values).sum(),
    "SUMSQ": lambda values: np.square(_numbers(values)).sum(),
    "SUMPRODUCT": lambda flags, values: flags @ _numbers(values),
    "EXACT": lambda texts, text: np.array([one == text for one in texts], int),
    "SQRT": np.sqrt,
    "MAX": max,
}


class Book:
    def __init__(self, path):
        typed = openpyxl.load_workbook(path)
        self.cached, self.typed = (
            {sheet.title: [list(row) for row in sheet.values] for sheet in book}
            for book in (openpyxl.load_workbook(path, data_only=True), typed)
        )
        self.formulas = [
            (sheet.title, cell.row, cell.column - 1)
            for sheet in typed
            for row in sheet.iter_rows()
            for cell in row
            if cell.data_type == "f"
        ]
        self._formulas = set(self.formulas)

    def table(self, sheet, header_row=1):
        headers, *rows = self.cached[sheet][header_row - 1 :]
        return [dict(zip(headers, row, strict=True)) for row in rows]

    def check_formulas(self):
        for sheet, row, column in self.formulas:
            cached = self.cached[sheet][row - 1][column]
            assert self.calculated(sheet, row, column) == pytest.approx(cached, abs=1e-6), (sheet, row, column)

    def calculated(self, sheet, row, column):
        """From the plain cells alone: no cached value is used."""
        content = self.typed[sheet][row - 1][column]
        if (sheet, row, column) not in self._formulas:
            return content

        def fetch(other, letter, first, last):
            rows = range(int(first), int(last or first) + 1)
            values = [self.calculated(other or sheet, number, ord(letter) - ord("A")) for number in rows]
            return values if last else values[0] or 0

        code = _REFERENCE.sub(lambda match: f"fetch{match.groups()}", content[1:])
        return eval(code, {"fetch": fetch, **_FUNCTIONS})
