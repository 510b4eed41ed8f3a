"""Cells as dates and times.

Cells that differ only in their digits have one shape. Each shape is matched once, and its cells are then read as
columns of digits, so that every format is as quick as ISO 8601.
"""

import re
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from pumphouse._arrays import Flags, Ints
from pumphouse._errors import InputError
from pumphouse._readings import DAY_NS, HOUR_NS, MINUTE_NS, SECOND_NS
from pumphouse_connectors.files._table import Cells, Table, place, setting, shown
from pumphouse_connectors.files._words import MONTHS

NO_TIME = np.iinfo(np.int64).min
_FIRST_YEAR, _LAST_YEAR = 1971, 2199  # 1970 and before are what an unset clock shows
_WIDTH = 48
_SERIAL_OF_1970 = 25569
_OFFSETS_H = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "msk": 3}

_NAME = r"(?P<name>[^\W\d_]{3,9})\.?"
_CLOCK = (
    r"(?P<hour>00?)(?:[:.](?P<minute>00?)(?:[:.](?P<second>00?)(?:[.,:](?P<part>0{1,9}))?)?|(?= ?[ap]\.?m))"
    r"(?: ?(?P<half>[ap])\.?m\.?)?"
)
_ZONE = rf" ?(?P<zone>{'|'.join(_OFFSETS_H)})? ?(?:(?P<sign>[-+−])(?P<zone_h>00?)(?::?(?P<zone_m>00))?)?"
_DATES = (
    r"(?P<year>0000)([-/.]) ?(?P<month>00?)\2 ?(?P<day>00?)\.?",
    r"(?P<a>00?)(?P<mark>[-/.]) ?(?P<b>00?)(?P=mark) ?(?P<c>0000|00)\.?",
    rf"(?P<day>00?)\.?[-/ ]?{_NAME}[-/, ]*(?P<year>0000|00)",
    rf"{_NAME}[- ](?P<day>00?),?[- ]+(?P<year>0000)",
    rf"(?P<year>0000)[-/ ]{_NAME}[-/ ](?P<day>00?)",
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_SHAPES = (
    *(rf"{_WEEKDAY}{date}(?: ?[гр]\.?)?(?:(?:t|_|,? +|,| - ){_CLOCK}{_ZONE})?" for date in _DATES),
    rf"(?P<year>0000)(?P<month>00)(?P<day>00)[t _](?P<hour>00):?(?P<minute>00):?(?P<second>00)?{_ZONE}",
    r"(?P<whole>0{5}|0{8,19})(?:[.,](?P<part>0{1,20}))?",
)

Digits = NDArray[np.uint32]


@lru_cache(maxsize=4096)
def _match(shape: str) -> re.Match[str] | None:
    for pattern in _SHAPES:
        if match := re.fullmatch(rf"[\s']*(?:{pattern})\s*", re.sub(r"\s", " ", shape), re.IGNORECASE):
            name = match.groupdict().get("name")
            return match if name is None or name[:3].lower() in MONTHS else None
    return None


def kind_of(cell: str) -> str | None:
    """Whether a cell looks like a 'moment', a 'date', a 'clock' time, or a 'number' that could be a time.

    >>> [kind_of(cell) for cell in ("15.11.2024 0.15.00", "31 Jan 2024", "7:30 PM", "45611.5", "flow")]
    ['moment', 'date', 'clock', 'number', None]
    """
    shape = re.sub(r"[0-9]", "0", cell[:_WIDTH])
    if re.fullmatch(_CLOCK + _ZONE, shape, re.IGNORECASE) and (":" in shape or shape.count(".") == 2):
        return "clock"
    if not (match := _match(shape)):
        return None
    return "number" if "whole" in match.re.groupindex else "moment" if match["hour"] else "date"


class Stamps:
    """Reads one table's times. A date such as 01/02/2024 is read on trust, and `settle` says if that was right."""

    def __init__(self, table: Table, order: str | None) -> None:
        self._table, self._configured = table, order
        self.orders = [order] if order else ["dmy", "mdy", "ymd"]  # those that the table still allows
        self.borrowed: set[str] = set()  # the orders of other files of the same layout
        self._trusted: set[str] = set()
        self._doubt: tuple[int, str] | None = None

    def read(self, cells: Cells, line: Ints) -> tuple[Ints, Flags]:
        """Each cell's time in ns or NO_TIME, and whether it is in UTC already."""
        time_ns, in_utc = np.full(len(cells), NO_TIME), np.zeros(len(cells), bool)
        for rows, digits, match in _by_shape(cells):
            fields = _Fields(digits, match)
            if fields.has("whole"):
                time_ns[rows], in_utc[rows] = _from_number(fields)
                continue
            if fields.has("a"):
                day_ns = self._unordered_date(fields, cells[rows], line[rows])
            else:
                month = np.full(len(rows), MONTHS[match["name"][:3].lower()]) if fields.has("name") else fields["month"]
                day_ns = _date(fields["year"], month, fields["day"])
            time_ns[rows] = _at_clock(day_ns, fields)
            in_utc[rows] = fields.has("zone") or fields.has("sign")
        if not self._table.separator:
            self._refuse_half_converted(cells, time_ns, line)
        return time_ns, in_utc

    def is_sure(self) -> bool:
        return not self._doubt or len(self.orders) == 1

    def settle(self) -> bool:
        """Whether every date was read right; if not, a second reading will. Raises where nothing tells."""
        trusted, self._trusted = self._trusted, set()
        if len(self.borrowed) == 1 and self.borrowed <= set(self.orders):
            self.orders = list(self.borrowed)
        if self._doubt and not self.is_sure():
            choices = " or ".join(setting(f"date_order: {order}") for order in self.orders)
            raise InputError(
                f"{place(self._table, self._doubt[0])}: {shown(self._doubt[1])} does not tell the day from the month "
                f"or the year, and nor does any other date; set {choices}"
            )
        return trusted <= {self.orders[0]}

    def _unordered_date(self, fields: "_Fields", cells: Cells, line: Ints) -> Ints:
        a, b, c = fields["a"], fields["b"], fields["c"]
        dates = {"dmy": _date(c, b, a), "mdy": _date(c, a, b)}
        dotted = fields.match["mark"] == "."  # dots put the day first wherever they are used
        if len(fields.match["c"]) == 2 and (self._configured or not dotted):
            dates["ymd"] = _date(a, b, c)
        real = np.any([date != NO_TIME for date in dates.values()], axis=0)
        if not real.any():
            return dates["dmy"]
        fitting = [order for order in self.orders if order in dates and (dates[order][real] != NO_TIME).all()]
        if not fitting:
            row = np.argmax(real & (dates.get(self.orders[0], NO_TIME) == NO_TIME))
            cause = setting(f"date_order: {self._configured}") if self._configured else "the other dates"
            raise InputError(
                f"{place(self._table, line[row])}: {shown(cells[row])} has its day and month in another order than "
                f"{cause}; correct the one or the other"
            )
        if "ymd" in fitting:  # from one row to the next the day changes, not the year alone
            fitting = [order for order in fitting if not _only_year_changes(order, a, b, c)] or fitting
        self.orders = fitting
        self._trusted.add(fitting[0])
        if not dotted and not self._doubt:
            differs = np.any([dates[order] != dates[fitting[0]] for order in fitting], axis=0)
            if differs.any():
                self._doubt = int(line[np.argmax(differs)]), cells[np.argmax(differs)]
        return dates[fitting[0]]

    def _refuse_half_converted(self, cells: Cells, time_ns: Ints, line: Ints) -> None:
        """A spreadsheet that expects the other order swaps day and month up to the 12th, and leaves the rest text."""
        if not self._trusted:
            return
        known = time_ns != NO_TIME
        converted = np.array([cell[4:5] == "-" for cell in cells[known]], bool)
        days = time_ns[known].astype("datetime64[ns]").astype("datetime64[D]")
        late = (days - days.astype("datetime64[M]")).astype(np.int64) >= 12
        if converted.any() and late.any() and (converted != late).all():
            raise InputError(
                f"{place(self._table, line[known][np.argmax(late)])}: dates after the 12th are text and the others "
                "are not, so the spreadsheet has probably swapped days and months; use the file it was made from"
            )


class _Fields:
    """The numbers in cells of one shape."""

    def __init__(self, digits: Digits, match: re.Match[str]) -> None:
        self._digits, self.match = digits, match

    def has(self, name: str) -> bool:
        return bool(self.match.groupdict().get(name))

    def __getitem__(self, name: str) -> Ints:
        number = np.zeros(len(self._digits), np.int64)
        if self.has(name):
            start, end = self.match.span(name)
            for column in range(start, min(end, start + 9) if name == "part" else end):
                number = number * 10 + self._digits[:, column]
        return number

    def billionths(self) -> Ints:
        return self["part"] * 10 ** max(9 - len(self.match.groupdict().get("part") or ""), 0)


def _by_shape(cells: Cells) -> Iterator[tuple[Ints, Digits, re.Match[str]]]:
    import pandas as pd

    texts = cells.astype(f"U{_WIDTH}")
    width = max(int(np.strings.str_len(texts).max(initial=0)), 1)
    chars = np.ascontiguousarray(texts.view(np.uint32).reshape(len(cells), _WIDTH)[:, :width])
    digits = chars - np.uint32(ord("0"))
    shapes = chars - digits * (digits < 10)
    # Shapes come in runs, so only the first of each run is looked at.
    texts = shapes.view(f"U{width}").ravel()
    starts = np.flatnonzero(np.append(len(cells) > 0, texts[1:] != texts[:-1]))
    codes, distinct = pd.factorize(texts[starts].astype(object))
    codes = np.repeat(codes, np.diff(starts, append=len(cells)))
    for code, shape in enumerate(distinct):
        if match := _match(str(shape)):
            rows = np.flatnonzero(codes == code)
            yield rows, digits if len(distinct) == 1 else digits[rows], match


_MONTH_STARTS = np.arange(f"{_FIRST_YEAR}-01", f"{_LAST_YEAR + 1}-02", dtype="datetime64[M]")
_MONTH_DAYS = _MONTH_STARTS.astype("datetime64[D]").astype(np.int64)


def _date(year: Ints, month: Ints, day: Ints) -> Ints:
    year = np.where(year < 70, year + 2000, np.where(year < 100, year + 1900, year))
    real = (year >= _FIRST_YEAR) & (year <= _LAST_YEAR) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(real, (year - _FIRST_YEAR) * 12 + month - 1, 0)
    days = _MONTH_DAYS[months] + day - 1
    return np.where(real & (days < _MONTH_DAYS[months + 1]), days * DAY_NS, NO_TIME)


def _only_year_changes(order: str, a: Ints, b: Ints, c: Ints) -> bool:
    year, other = (a, c) if order == "ymd" else (c, a)
    return bool(((np.diff(year) != 0) & (np.diff(b) == 0) & (np.diff(other) == 0)).any())


def _at_clock(day_ns: Ints, fields: _Fields) -> Ints:
    hour, minute, second = fields["hour"], fields["minute"], fields["second"]
    real = (day_ns != NO_TIME) & (minute < 60) & (second < 60)
    if fields.has("half"):
        real &= hour <= 12
        hour = hour % 12 + (12 if fields.match["half"].lower() == "p" else 0)
    clock_ns = hour * HOUR_NS + minute * MINUTE_NS + second * SECOND_NS + fields.billionths()
    offset_ns = _OFFSETS_H[(fields.match["zone"] or "z").lower()] * HOUR_NS
    if fields.has("sign"):
        sign = 1 if fields.match["sign"] == "+" else -1
        offset_ns = sign * (fields["zone_h"] * HOUR_NS + fields["zone_m"] * MINUTE_NS)  # type: ignore[assignment]
    return np.where(real & (clock_ns <= DAY_NS), day_ns + clock_ns - offset_ns, NO_TIME)  # 24:00 ends a day


def _from_number(fields: _Fields) -> tuple[Ints, bool]:
    """A spreadsheet's serial day, a Unix time in s, ms, µs or ns, or a date and time with no separators."""
    whole, length = fields["whole"], len(fields.match["whole"])
    if length == 5:
        seconds = (whole - _SERIAL_OF_1970) * 86400 + np.rint(fields.billionths() * 86400e-9).astype(np.int64)
        return np.where((whole > 29221) & (whole < 73051), seconds * SECOND_NS, NO_TIME), False  # 1980 to 2100
    if length in (8, 12, 14):
        date, clock = np.divmod(whole * 10 ** (14 - length), 10**6)
        day_ns = _date(date // 10**4, date // 100 % 100, date % 100)
        hour, minute, second = clock // 10**4, clock // 100 % 100, clock % 100
        real = (day_ns != NO_TIME) & (hour < 24) & (minute < 60) & (second < 60)
        return np.where(real, day_ns + (hour * 3600 + minute * 60 + second) * SECOND_NS, NO_TIME), False
    if length in (10, 13, 16, 19):
        unit_ns = 10 ** (19 - length)
        real = (whole >= 10 ** (length - 1)) & (whole < 4 * 10 ** (length - 1))  # 2001 to 2096
        if length == 10:  # 2024013112 is an hour of 2024, not a second of 2034
            hours = _date(whole // 10**6, whole // 10**4 % 100, whole // 100 % 100)
            if (hours != NO_TIME).all() and (whole % 100 <= 24).all():
                return hours + whole % 100 * HOUR_NS, False
        return np.where(real, whole * unit_ns + fields.billionths() * unit_ns // SECOND_NS, NO_TIME), True
    return np.full(len(whole), NO_TIME), False
