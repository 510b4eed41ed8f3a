"""What a table's first rows say: where its header is, which columns hold what, and whether it is wide or long."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from pumphouse._errors import InputError
from pumphouse.plant._fields import suggest
from pumphouse.plant._history import History
from pumphouse_connectors.files import _words as words
from pumphouse_connectors.files._numbers import LARGEST, read_number
from pumphouse_connectors.files._stamps import kind_of
from pumphouse_connectors.files._table import Table, place, setting, shown
from pumphouse_connectors.files._targets import Target, Targets

_EXPORT_HEADER = ["time", "signal", "value", "quality"]
_MOST_ROWS_ABOVE = 100
_MOST_ROWS_BETWEEN = 6  # of units, descriptions and the like, between the header and the data


@dataclass
class Column:
    """A column of values. In long form its targets follow from each row's tag."""

    index: int
    targets: list[Target]
    quality: int | None = None


@dataclass
class Layout:
    table: Table
    header_row: int  # -1 where there is no header
    header: list[str]
    first_row: int = 0
    columns: list[Column] = field(default_factory=list)
    tag: int | None = None  # set in long form
    unit: int | None = None

    @property
    def is_export(self) -> bool:
        return [words.fold(name) for name in self.header if name] == _EXPORT_HEADER

    @property
    def where(self) -> str:
        return place(self.table, self.table.head_line(max(self.header_row, 0)))

    @property
    def rows(self) -> list[list[str]]:
        """The first rows of data."""
        return self.table.head[self.first_row :]

    def cells(self, column: int) -> list[str]:
        """The first cells of a column that are not empty."""
        return [row[column] for row in self.rows if column < len(row) and row[column]]

    def find(self, names: Sequence[str], configured: str | None = None) -> int | None:
        """The column with the configured name, else with the first of these."""
        folded, squeezed = [words.fold(name) for name in self.header], [words.squeeze(name) for name in self.header]
        if configured and words.fold(configured) in folded:
            return folded.index(words.fold(configured))
        return next((squeezed.index(name) for name in names if name in squeezed), None)


def find_layout(table: Table, targets: Targets, settings: History) -> Layout | None:
    """None where there is no table at all; a layout with no columns where it holds nothing that is wanted."""
    layouts = [Layout(table, row, table.head[row], _first_data_row(table, row)) for row in _header_rows(table)]
    for layout in reversed(layouts):
        if _as_long(layout, targets, settings):
            return layout
    for layout in layouts:
        _as_wide(layout, targets, settings)
    if wide := [layout for layout in reversed(layouts) if layout.columns]:
        return max(wide, key=lambda layout: (len(layout.columns), _names_time(layout)))
    for layout in reversed(layouts):
        if _as_one_tag(layout, targets, settings):
            return layout
    if bare := _without_header(table, targets):
        return bare
    return max(layouts, key=lambda layout: (_names_time(layout), sum(map(bool, layout.header))), default=None)


def _names_time(layout: Layout) -> bool:
    return any(words.TIME_PART.search(words.fold(name)) for name in layout.header)


def _is_data(row: list[str]) -> bool:
    return any(kind_of(cell) for cell in row if cell)


def _is_number(cell: str) -> bool:
    return abs(read_number(cell, ".")[0]) < LARGEST


def _header_rows(table: Table) -> list[int]:
    """The rows that could be the header: those with no time in them, above the first run of data."""
    widths = Counter(sum(map(bool, row)) for row in table.head if _is_data(row))
    usual, rows, run = widths.most_common(1)[0][0] if widths else 0, [], 0
    for number, row in enumerate(table.head[:_MOST_ROWS_ABOVE]):
        if not any(kind_of(cell) in ("moment", "date") for cell in row if cell):
            if any(row) and len(row) > 1 and not (_is_data(row) and all(map(_is_number, filter(None, row)))):
                rows.append(number)
                run = 0
            continue
        run += sum(map(bool, row)) >= usual
        if rows and (run > 3 or any(_heads(table.head[above], row) for above in rows[-_MOST_ROWS_BETWEEN:])):
            break
    return rows


def _heads(header: list[str], row: list[str]) -> bool:
    """Whether a row is surely data under this header, and not one of an export's details above the table."""
    pairs = list(zip(header, row, strict=False))
    timed = any(kind_of(cell) and (not name or words.TIME_PART.search(words.fold(name))) for name, cell in pairs)
    return timed and any(name and _is_number(cell) for name, cell in pairs)


def _first_data_row(table: Table, header_row: int) -> int:
    below = range(header_row + 1, min(header_row + 2 + _MOST_ROWS_BETWEEN, len(table.head)))
    return next((row for row in below if _is_data(table.head[row])), header_row + 1)


def _as_long(layout: Layout, targets: Targets, settings: History) -> bool:
    tag, value = layout.find(words.TAG, settings.tag_column), layout.find(words.VALUE, settings.value_column)
    if value is None and any(targets.headed(name) for name in layout.header):
        return False
    if not settings.tag_column and (holding := _column_of_tags(layout, targets)) is not None:
        if value is None and tag is None and not _names_time(layout):
            return False
        tag = holding
    elif value is None or any(targets.headed(name) for name in layout.header):
        return False
    if tag is None or not any(map(_is_data, layout.rows[:1] or [["2000-01-01"]])):
        return False
    quality = layout.find((*words.QUALITY, *words.STATUS), settings.quality_column)
    if value is None:
        value = _only_numbers(layout, {tag, quality})
    layout.tag, layout.unit, layout.columns = tag, layout.find(words.UNIT), [Column(value, [], quality)]
    return True


def _column_of_tags(layout: Layout, targets: Targets) -> int | None:
    timed = [row for row in layout.rows if _is_data(row)]
    for column in range(len(layout.header)):
        cells = {row[column] for row in timed if column < len(row)}
        is_named = words.squeeze(layout.header[column]) in words.TAG
        if any(targets.named(cell) for cell in cells if is_named or not _is_number(cell)):
            return column
    return None


def _only_numbers(layout: Layout, taken: set[int | None]) -> int:
    numeric = [
        column
        for column, name in enumerate(layout.header)
        if column not in taken and not words.TIME_PART.search(words.fold(name))
        if any(map(_is_number, layout.cells(column)))
    ]
    if len(numeric) != 1:
        raise InputError(
            f"{layout.where}: each row names a tag, but it is not clear which column holds the value; name it with "
            f"{setting('value_column: NAME')}, and any quality with quality_column"
        )
    return numeric[0]


def _as_wide(layout: Layout, targets: Targets, settings: History) -> None:
    found: dict[Target, list[int]] = {}
    for column, names in enumerate(zip(layout.header, _grouped_names(layout), strict=True)):
        for target in dict.fromkeys(target for name in names if name for target in targets.headed(name)):
            found.setdefault(target, []).append(column)
    columns: dict[int, Column] = {}
    for target, places in found.items():
        exact = [column for column in places if layout.header[column] == target.name.strip()]
        column, *others = exact or places
        if others and _names_time(layout):
            raise InputError(
                f"{layout.where}: columns {column + 1} and {others[0] + 1} are both headed {shown(target.name)}; "
                "rename one, or if a row above tells them apart, put its word before the name in the plant file"
            )
        for index in (column, *others):
            columns.setdefault(index, Column(index, [])).targets.append(target)
    layout.columns = sorted(columns.values(), key=lambda column: column.index)
    for wanted in layout.columns:
        quality = _quality_of(layout, wanted.index, settings)
        wanted.quality = None if quality in columns else quality


def _grouped_names(layout: Layout) -> list[str]:
    """Each name with that of its group before it, from a row above in which a merged cell spans its columns."""
    above = layout.table.head[layout.header_row - 1] if layout.header_row else []
    names, group = [], ""
    for column, name in enumerate(layout.header):
        group = above[column] if column < len(above) and above[column] else group
        names.append(f"{group} {name}" if group and name else "")
    return names


def _quality_of(layout: Layout, column: int, settings: History) -> int | None:
    """A column named for this one's quality, else a plain quality column: the only one, or the one that follows."""
    names, grouped = [words.fold(name) for name in layout.header], _grouped_names(layout)
    stems = {names[column], re.sub(r"[\W_]*([(\[].*|value|значение|значення)$", "", names[column])} - {""}
    for other, name in enumerate(names):
        for stem in stems:
            if name.startswith(stem) and re.sub(r"\W", "", name[len(stem) :]) in (*words.QUALITY, "q"):
                return other
    plain = [words.squeeze(settings.quality_column)] if settings.quality_column else words.QUALITY
    qualities = [other for other, name in enumerate(names) if words.squeeze(name) in plain]
    below = layout.table.head[layout.header_row + 1 : layout.first_row]
    qualities += [other for row in below for other, name in enumerate(row[: len(grouped)]) if name.lower() in plain]
    if len(qualities) == 1:
        return qualities[0]
    beside = column - 1 if qualities and qualities[-1] < layout.columns[-1].index else column + 1
    return beside if beside in qualities else None


def _as_one_tag(layout: Layout, targets: Targets, settings: History) -> bool:
    """A file of times and values, whose tag is in its title or is its own name."""
    if (value := layout.find(words.VALUE, settings.value_column)) is None:
        return False
    titles = [cell for row in layout.table.head[: layout.header_row] for cell in row if cell]
    sheet = re.search(r", sheet '(.*)'$", layout.table.name)
    own = [sheet[1], Path(layout.table.name[: sheet.start()]).stem] if sheet else [Path(layout.table.name).stem]
    for name in (*titles, *(title.partition(":")[2] for title in titles), *own):
        if found := targets.named(name):
            quality = layout.find((*words.QUALITY, *words.STATUS), settings.quality_column)
            layout.unit, layout.columns = layout.find(words.UNIT), [Column(value, found, quality)]
            return True
    return False


def _without_header(table: Table, targets: Targets) -> Layout | None:
    """Long form with no header: a tag, a time, a value, and perhaps a quality that shows itself by 192 or Good."""
    if not table.head or not _is_data(table.head[0]):
        return None
    layout = Layout(table, -1, [f"column {number + 1}" for number in range(len(table.head[0]))])
    if (tag := _column_of_tags(layout, targets)) is None:
        return None
    rest = [
        column
        for column in range(len(layout.header))
        if column != tag and layout.cells(column) and kind_of(layout.cells(column)[0]) in (None, "number")
    ]
    qualities = [column for column in rest if _looks_like_quality(layout.cells(column))] if len(rest) == 2 else []
    if len(rest) - len(qualities) != 1:
        cure = "add a first line that names the columns, such as tag,time,quality,value"
        raise InputError(f"{layout.where}: there is no header to say which column holds the value; {cure}")
    (value,) = set(rest) - set(qualities)
    layout.tag, layout.columns = tag, [Column(value, [], qualities[0] if qualities else None)]
    return layout


def _looks_like_quality(cells: list[str]) -> bool:
    return sum(cell == "192" or bool(words.GOOD.match(cell.lower())) for cell in cells) > len(cells) / 2


def check_configured(layout: Layout, settings: History) -> None:
    """A long file that lacks the configured quality column would have its bad readings taken for good."""
    name = settings.quality_column
    if name and layout.tag is not None and layout.columns[0].quality is None:
        cure = suggest(name, layout.header, "its columns are")
        raise InputError(f"{layout.where}: no column is {shown(name)}, which {setting('quality_column')} names; {cure}")
