"""Which columns hold the times, and what the table says about their zone and order."""

import re
from collections import Counter
from contextlib import suppress
from datetime import UTC, tzinfo
from typing import NamedTuple

from pumphouse._errors import InputError
from pumphouse.plant._history import History, parse_zone
from pumphouse_connectors.files import _words as words
from pumphouse_connectors.files._layout import Column, Layout
from pumphouse_connectors.files._stamps import kind_of
from pumphouse_connectors.files._table import setting, shown


class TimeColumn(NamedTuple):
    column: int
    clock: int | None = None  # where the time of day has a column of its own


def time_columns(layout: Layout, settings: History) -> dict[TimeColumn, list[Column]]:
    """The columns of values, by the column that holds their times."""
    kinds = _kinds(layout)
    found = [column for column, kind in kinds.items() if kind in ("moment", "date")]
    numbers = [column for column, kind in kinds.items() if kind == "number"]
    named = [column for column in numbers if words.TIME_PART.search(words.fold(layout.header[column]))]
    found = found or named or [column for column in numbers if column == 0]
    if (configured := layout.find((), settings.time_column)) is not None and kinds.get(configured) != "clock":
        found = [configured]
    if not found:
        raise _no_times(layout)
    times = [TimeColumn(column, _clock_of(column, kinds, layout)) for column in found]
    if len(times) > 1 and _in_pairs(layout, found):
        groups: dict[TimeColumn, list[Column]] = {}
        for column in layout.columns:
            groups.setdefault([time for time in times if time.column < column.index][-1], []).append(column)
        return groups
    return {_choose(layout, times, kinds, settings): layout.columns}


def stated_zone(layout: Layout, time: TimeColumn) -> tzinfo | None:
    """The zone that the time column's heading or a line above the table names."""
    heading = _heading(layout, time.column).replace("_", " ")
    above = "\n".join(" ".join(row).strip() for row in layout.table.head[: max(layout.header_row, 0)])
    with suppress(ValueError):
        if match := re.search(r"(?:\b|(?<=time)|(?<=stamp))(?:UTC|GMT)\b( ?[-+][\d:]+)?", heading, re.IGNORECASE):
            return parse_zone(match[1].strip()) if match[1] else UTC
        if match := re.search(r"time ?zone\W+(UTC(?:[-+][\d:]+)?|\w+/[\w/-]+)$", above, re.IGNORECASE | re.MULTILINE):
            return parse_zone(match[1])
    return None


def stated_order(layout: Layout, time: TimeColumn) -> str | None:
    heading = _heading(layout, time.column).lower()
    for order, pattern in (("dmy", r"(dd|дд)\W(mm|мм)\W[yгр]"), ("mdy", r"mm\Wdd\Wy"), ("ymd", r"\byy\Wmm\Wdd")):
        if re.search(pattern, heading):
            return order
    return None


def _heading(layout: Layout, column: int) -> str:
    rows = layout.table.head[max(layout.header_row, 0) : layout.first_row]
    return " ".join(row[column] for row in rows if column < len(row))


def _kinds(layout: Layout) -> dict[int, str]:
    taken = {layout.tag, *(index for column in layout.columns for index in (column.index, column.quality))}
    kinds = {}
    for column in range(len(layout.header)):
        cells = [] if column in taken else layout.cells(column)[:60]
        counts = Counter(kind for kind in map(kind_of, cells) if kind)
        if cells and counts.total() >= len(cells) / 2:
            kinds[column] = "moment" if counts["moment"] else counts.most_common(1)[0][0]
    return kinds


def _clock_of(column: int, kinds: dict[int, str], layout: Layout) -> int | None:
    if kinds.get(column) != "date":
        return None
    clocks = [other for other, kind in kinds.items() if kind == "clock"]
    # A time column that does not look like one, such as 0.15, must not be passed over: the rows would all be midnight.
    beside = [other for other in (column + 1, column - 1) if 0 <= other < len(layout.header) and other not in kinds]
    clocks += [other for other in beside if words.squeeze(layout.header[other]) in words.TIME and layout.cells(other)]
    return min(clocks, key=lambda other: (abs(other - column), other < column), default=None)


def _in_pairs(layout: Layout, found: list[int]) -> bool:
    """Whether each tag has a time column of its own, as trend controls export them."""
    stride = found[1] - found[0]
    if stride < 2 or layout.tag is not None or layout.columns[0].index < found[0]:
        return False
    parts = [words.TIME_PART.search(words.fold(layout.header[column])) for column in found]
    alike = len({part[0] if part else layout.header[column] for part, column in zip(parts, found, strict=True)}) == 1
    return alike and found == list(range(found[0], found[-1] + 1, stride))


def _choose(layout: Layout, times: list[TimeColumn], kinds: dict[int, str], settings: History) -> TimeColumn:
    if len(times) == 1:
        return times[0]
    names = {time: words.fold(layout.header[time.column]) for time in times}
    for preferred in (
        [time for time in times if time.clock is not None or kinds[time.column] == "moment"],
        [time for time in times if "utc" in names[time] and not settings.timezone],
        [time for time in times if words.START.search(names[time]) and settings.stamp != "end"],
        [time for time in times if words.squeeze(names[time]) in words.TIME],
    ):
        if len(preferred) == 1:
            return preferred[0]
    first, second = (shown(layout.header[time.column]) for time in times[:2])
    cure = f"say which to use, as in {setting(f'time_column: {first}')}"
    raise InputError(f"{layout.where}: both {first} and {second} hold times; {cure}")


def _no_times(layout: Layout) -> InputError:
    named = [column for column, name in enumerate(layout.header) if words.TIME_PART.search(words.fold(name))]
    cells = layout.cells(named[0]) if named else []
    cause = f"{shown(cells[0])} under {shown(layout.header[named[0]])} is no date" if cells else "no column holds dates"
    cure = f"write times as 2024-01-31 13:45:00, or name their column with {setting('time_column: NAME')}"
    return InputError(f"{layout.where}: {cause}; {cure}")
