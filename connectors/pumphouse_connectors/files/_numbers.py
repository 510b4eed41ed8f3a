"""Cells as numbers, and what tells a decimal comma from a thousands separator."""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable

import numpy as np

from pumphouse._arrays import Floats, Ints
from pumphouse._errors import InputError
from pumphouse.plant._history import History
from pumphouse.plant._units import canonical
from pumphouse_connectors.files import _words as words
from pumphouse_connectors.files._table import Cells, Table, place, setting, shown

# Until a series is finished, an empty cell is NaN and these stand for what else is no number.
UNKNOWN = math.inf  # text, or a reading of bad quality
ON, OFF = 1e300, -1e300  # words that only a state such as `running` takes for 1 and 0
LARGEST = 1e37  # historians write the largest float32 for "no value"

_MARKS = {"point": ".", "comma": ","}
_OTHER = {".": ",", ",": "."}
_SIGNS = str.maketrans("−–‒‐’", "----'")
_NUMBER = re.compile(r"([-+]?)([.,]?\d(?:[\d.,' ]*\d)?[.,]?)([eE][-+]?\d+)? ?(.*)", re.ASCII)
_LEDGER_MINUS = re.compile(r"\((\d[\d.,' ]*)\)|(\d[\d.,' ]*)-")  # as accounting software writes a negative price
_EITHER = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_FORMS = {
    ".": re.compile(r"(?:\d*|[1-9]\d{0,2}([,' ])(?:\d{2,3}\1)*\d{3})(?:\.\d*)?"),
    ",": re.compile(r"(?:\d*|[1-9]\d{0,2}([.' ])(?:\d{3}\1)*\d{3})(?:,\d*)?"),
}


def read_number(text: str, mark: str, units: Collection[str] = ()) -> tuple[float, str]:
    """A cell's number, and the decimal mark that it shows: '?' and its mark where `mark` had to settle it.

    >>> read_number("−1 234,5", "."), read_number("1,234", "."), read_number("1,234", ","), read_number("n/a", ".")
    ((-1234.5, ','), (1234.0, '?,'), (1.234, '?,'), (inf, ''))
    """
    plain = unicodedata.normalize("NFKC", text.replace("³", "^3").replace("²", "^2")).translate(_SIGNS).strip(" \t'")
    if not plain:
        return math.nan, ""
    negative = _LEDGER_MINUS.fullmatch(plain)
    match = _NUMBER.fullmatch(f"-{negative[1] or negative[2]}" if negative else plain)
    if not match or (match[4] and canonical(match[4]) not in units):
        word = plain.casefold()
        return ON if word in words.ON else OFF if word in words.OFF else UNKNOWN, ""
    sign, digits, exponent = match[1], match[2], match[3] or ""
    fitting = [candidate for candidate, form in _FORMS.items() if form.fullmatch(digits)]
    if not fitting:
        return UNKNOWN, ""
    if either := _EITHER.fullmatch(digits):
        mark, shows = (either[1], either[1]) if exponent else (mark, "?" + either[1])
    else:
        mark, shows = fitting[0], fitting[0] if len(fitting) == 1 else ""
    number = float(sign + re.sub(rf"[^\d{mark}]", "", digits).replace(",", ".") + exponent)
    return number if abs(number) < LARGEST else UNKNOWN, shows


class Numbers:
    """Reads one table's numbers. A cell such as 1,234 is read on trust, and `settle` says whether that was right."""

    def __init__(self, table: Table, settings: History) -> None:
        self._table, self._no_value = table, settings.no_value
        self._configured = _MARKS.get(settings.decimal or "")
        self._shown: dict[int, set[str]] = defaultdict(set)
        self._trusted: dict[tuple[int, str, str], tuple[int, str]] = {}  # column, its mark, ours: line, cell
        self.borrowed: set[str] = set()  # the marks in other files of the same layout

    @property
    def marks(self) -> set[str]:
        """The decimal marks that the table has shown."""
        return set().union(*self._shown.values())

    def preview(self, rows: list[list[str]], columns: Iterable[int]) -> str | None:
        """Learns from the first rows. Returns the decimal mark if it is sure enough to leave the numbers to pandas."""
        for column in columns:
            for row in rows:
                if column < len(row) and (shows := read_number(row[column], ".")[1]) in _OTHER:
                    self._shown[column].add(shows)
        marks = self.marks | {self._configured} if self._configured else self.marks or self._usual()
        return next(iter(marks)) if len(marks) == 1 else None

    def read(self, cells: Cells, column: int, line: Ints, units: Collection[str], mark: str | None) -> Floats:
        """`mark` is the one with which pandas has tried the cells."""
        if cells.dtype.kind == "b":
            return np.where(cells, ON, OFF)
        if cells.dtype.kind in "fiu":
            values = cells.astype(np.float64)
            values[np.abs(values) >= LARGEST] = UNKNOWN
            self._note_fractions(values, column, mark)
        else:
            values = self._read_objects(cells, column, line, units, mark)
        if self._no_value:
            values[np.isin(values, self._no_value)] = UNKNOWN
        return values

    def is_sure(self) -> bool:
        return all(self._mark_for(column, its_mark) for column, its_mark, _ in self._trusted)

    def settle(self) -> bool:
        """Whether every doubtful cell was read right; if not, a second reading will. Raises where nothing tells."""
        trusted, self._trusted = self._trusted, {}
        for (column, its_mark, _), (line, cell) in trusted.items():
            if self._mark_for(column, its_mark) is None:
                raise InputError(
                    f"{place(self._table, line)}: {shown(cell)} may have a decimal mark or a thousands separator; "
                    f"say which mark is decimal with {setting('decimal: comma')} or {setting('decimal: point')}"
                )
        return all(self._mark_for(column, its_mark) == ours for column, its_mark, ours in trusted)

    def _usual(self) -> set[str]:
        return {"."} if self._table.separator in (",", "") else set()

    def _mark_for(self, column: int, its_mark: str) -> str | None:
        """Other columns can show that a mark is decimal. Only the cell's own can show that it separates thousands."""
        if self._configured:
            return self._configured
        if own := self._shown[column]:
            return next(iter(own)) if len(own) == 1 else None
        return its_mark if (self.marks or self.borrowed or self._usual()) == {its_mark} else None

    def _note_fractions(self, values: Floats, column: int, mark: str | None) -> None:
        if mark and self._table.separator and not self._shown[column]:
            finite = values[np.abs(values) < LARGEST]
            if (finite != np.floor(finite)).any():
                self._shown[column].add(mark)

    def _read_objects(self, cells: Cells, column: int, line: Ints, units: Collection[str], mark: str | None) -> Floats:
        import pandas as pd

        codes, distinct = pd.factorize(cells)
        values = np.full(len(distinct) + 1, np.nan)  # the last is for code -1, an empty cell
        if mark and self._table.separator:
            values[:-1] = _plain_numbers(distinct, mark)
            self._note_fractions(values, column, mark)
        marks = {its_mark: self._mark_for(column, its_mark) or its_mark for its_mark in _OTHER}
        for code in np.flatnonzero(~(np.abs(values[:-1]) < LARGEST)):
            cell = distinct[code]
            if type(cell) in (float, int):
                values[code] = cell if abs(cell) < LARGEST else UNKNOWN
                continue
            its_mark = "," if "," in str(cell) else "."
            values[code], shows = read_number(str(cell), marks[its_mark], units)
            if shows in _OTHER:
                self._shown[column].add(shows)
            elif shows and (key := (column, its_mark, marks[its_mark])) not in self._trusted:
                self._trusted[key] = int(line[np.argmax(codes == code)]), cell
        return values[codes]


def _plain_numbers(cells: Cells, mark: str) -> Floats:
    """The cells that are plain numbers with this mark, at the speed of C; NaN for the others."""
    import pandas as pd

    if pd.api.types.infer_dtype(cells) != "string":
        return np.full(len(cells), np.nan)
    if mark == ",":
        cells = np.array("\0".join(cells).replace(".", "?").replace(",", ".").split("\0"), object)
    return np.asarray(pd.to_numeric(cells, errors="coerce"), np.float64)
