"""One table, read chunk by chunk into pieces of series."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import tzinfo

import numpy as np

from pumphouse._arrays import Flags, Floats, Ints
from pumphouse._errors import InputError, Notice
from pumphouse.plant._history import History, parse_zone
from pumphouse.plant._units import canonical
from pumphouse_connectors.files._blocks import Block, ClockChanges
from pumphouse_connectors.files._clock import to_utc
from pumphouse_connectors.files._layout import Column, Layout
from pumphouse_connectors.files._numbers import LARGEST, UNKNOWN, Numbers
from pumphouse_connectors.files._quality import Qualities
from pumphouse_connectors.files._scratch import Ref, Scratch
from pumphouse_connectors.files._stamps import NO_TIME, Stamps
from pumphouse_connectors.files._table import Cells, Chunk, Request, place, setting, shown
from pumphouse_connectors.files._targets import Target, Targets, check_unit, split_unit
from pumphouse_connectors.files._time_columns import TimeColumn, stated_order, stated_zone, time_columns
from pumphouse_connectors.files._words import fold

_MOST_TAGS_NOTED = 20_000


@dataclass(frozen=True)
class Piece:
    """Some readings of one target, as the file has them."""

    target: Target
    time: Ref
    line: Ref
    value: Ref
    source: str  # a place, up to its line's number


@dataclass
class Job:
    """What all the tables that are read together share."""

    targets: Targets
    settings: History
    zone: tzinfo
    scratch: Scratch
    qualities: Qualities
    names_seen: set[str] = field(default_factory=set)


class Scan:
    """Reads a table. What it learns of dates and numbers lasts from one `read` to the next."""

    def __init__(self, layout: Layout, job: Job) -> None:
        self._layout, self._table, self._job = layout, layout.table, job
        self._groups = time_columns(layout, job.settings)
        order = job.settings.date_order or stated_order(layout, next(iter(self._groups)))
        self.stamps, self.numbers = Stamps(self._table, order), Numbers(self._table, job.settings)
        self._tag_codes: dict[str, int] = {}
        self._tag_targets: list[list[Target]] = []
        self._zones = {time: self._zone(time) for time in self._groups}
        self._check_heading_units()

    def read(self, progress: Callable[[float], None]) -> None:
        """Reads every row, but holds back those in a clock change for `finish`."""
        self._pieces: list[Piece] = []
        self._held: dict[TimeColumn, list[Block]] = {time: [] for time in self._groups}
        self._flaws: dict[tuple[str, str], tuple[int, int, str]] = {}  # code and wording: count, first line, its cell
        self._rows = self._direction = 0
        request = self._request()
        for chunk in self._table.chunks(request):
            if chunk.cut_line:
                self._note("cut_line", "the last line breaks off, and was left out", np.array([chunk.cut_line]))
            wording = "rows with fewer cells than the header were read as if their last cells were empty"
            self._note("short_rows", wording, np.array(chunk.short_lines))
            for time, columns in self._groups.items():
                self._keep(time, *self._block(chunk, time, columns, request.mark))
            progress(chunk.done)

    def is_sure(self) -> bool:
        """Whether the table itself settles its dates and numbers."""
        return self.stamps.is_sure() and self.numbers.is_sure()

    def settle(self) -> bool:
        """Whether what was read on trust has proved right."""
        return all([self.stamps.settle(), self.numbers.settle()])

    def finish(self) -> tuple[list[Piece], list[Notice]]:
        for time, held in self._held.items():
            if held:
                clock = ClockChanges(self._table, self._zones[time], self._job.settings, self._direction < 0)
                self._store(clock.resolve(Block.join(held)), self._groups[time])
        notices = []
        for (code, wording), (count, line, cell) in self._flaws.items():
            more = f" ({count:,} in all)" if count > 1 else ""
            notices.append(Notice(code, f"{place(self._table, line)}: {wording}{cell}{more}"))
            if code == "rows_without_time" and count > max(self._rows, 5):
                raise InputError(f"{notices[-1].message}, which is most of them; write times as 2024-01-31 13:45:00")
        return self._pieces, notices

    def _zone(self, time: TimeColumn) -> tzinfo:
        configured = self._job.settings.timezone
        return parse_zone(configured) if configured else stated_zone(self._layout, time) or self._job.zone

    def _request(self) -> Request:
        layout = self._layout
        numbers = [column.index for column in layout.columns]
        texts = {layout.tag, layout.unit, *(column.quality for column in layout.columns)}
        texts.update(index for time in self._groups for index in time)
        mark = self.numbers.preview(layout.rows, numbers)
        indexes = [index for index in texts if index is not None]
        return Request(layout.first_row, layout.header, indexes, numbers, mark)

    def _check_heading_units(self) -> None:
        layout = self._layout
        for column in layout.columns if self._job.settings.units == "check" else ():
            for target in column.targets:
                name, unit = split_unit(layout.header[column.index])
                check_unit(target, unit, layout.where, surely_a_unit=fold(name) == fold(target.name))
                for row in range(layout.header_row + 1, layout.first_row):
                    for cell in self._table.head[row][column.index : column.index + 1]:
                        check_unit(target, cell, place(self._table, self._table.head_line(row)))

    def _block(self, chunk: Chunk, time: TimeColumn, columns: list[Column], mark: str | None) -> tuple[Block, Flags]:
        tag = np.zeros(len(chunk.line), np.int64) if self._layout.tag is None else self._tags(chunk, self._layout.tag)
        rows = np.flatnonzero(tag >= 0)
        stamps = _joined(chunk, time)[rows]
        time_ns, in_utc = self.stamps.read(stamps, chunk.line[rows])
        timed = time_ns != NO_TIME
        self._pass_over(chunk, rows[~timed], stamps[~timed], time, columns)
        rows, line = rows[timed], chunk.line[rows[timed]]
        values = np.empty((len(columns), len(rows)))
        for column, read in zip(columns, values, strict=True):
            read[:] = self._values(chunk, rows, tag, column, mark)
        self._check_row_units(chunk, rows, tag, columns[0])
        self._rows += len(rows)
        return Block(time_ns[timed], line, np.arange(self._rows - len(rows), self._rows), tag[rows], values), in_utc[
            timed
        ]

    def _values(self, chunk: Chunk, rows: Ints, tag: Ints, column: Column, mark: str | None) -> Floats:
        line = chunk.line[rows]
        cells = chunk.cells[column.index][rows]
        units = {canonical(target.unit) for target in column.targets}
        read = self.numbers.read(cells, column.index, line, units, mark)
        bad = np.zeros(len(rows), bool)
        if column.quality is not None:
            bad = self._job.qualities.bad(chunk.cells[column.quality][rows], self._table, line)
            wording = f"readings are unknown where their quality is not good (see {setting('good_quality')})"
            self._note("bad_quality", wording, line[bad], chunk.cells[column.quality][rows[bad]])
        text = (np.abs(read) >= LARGEST) & ~bad
        if text.any():
            text &= (read == UNKNOWN) | ~self._takes_words(column, tag[rows])
            self._note("not_numbers", "cells that hold no reading are unknown", line[text], cells[text])
        read[bad] = UNKNOWN
        if self._layout.tag is not None:  # the row is this tag's own, so an empty cell is a lost reading
            read[np.isnan(read)] = UNKNOWN
        return read

    def _takes_words(self, column: Column, tag: Ints) -> Flags:
        by_tag = [column.targets] if self._layout.tag is None else self._tag_targets
        return np.array([any(target.is_state for target in targets) for targets in by_tag])[tag]

    def _tags(self, chunk: Chunk, column: int) -> Ints:
        """Each row's tag as an index into those that are wanted, or -1."""
        import pandas as pd

        codes, distinct = pd.factorize(chunk.cells[column])
        for code, tag in enumerate(distinct):
            if tag not in self._tag_codes:
                targets = self._job.targets.tagged(tag.strip(), self._layout.is_export)
                self._tag_codes[tag] = len(self._tag_targets) if targets else -1
                if targets:
                    self._tag_targets.append(targets)
                    self._check_tag_units(tag, targets, chunk.line[np.argmax(codes == code)])
                if len(self._job.names_seen) < _MOST_TAGS_NOTED:
                    self._job.names_seen.add(tag.strip())
        if (headers := np.flatnonzero(distinct == self._layout.header[column])).size:
            self._pass_headers(chunk, np.flatnonzero(codes == headers[0]))
        return np.array([*(self._tag_codes[tag] for tag in distinct), -1])[codes]

    def _check_tag_units(self, tag: str, targets: list[Target], line: int) -> None:
        for target in targets if self._job.settings.units == "check" else ():
            for heading in (tag, self._layout.header[self._layout.columns[0].index]):
                check_unit(target, split_unit(heading)[1], place(self._table, line), surely_a_unit=False)

    def _check_row_units(self, chunk: Chunk, rows: Ints, tag: Ints, column: Column) -> None:
        if self._layout.unit is None or self._job.settings.units != "check":
            return
        import pandas as pd

        codes, distinct = pd.factorize(chunk.cells[self._layout.unit][rows])
        for first in np.unique(tag[rows] * (len(distinct) + 1) + codes, return_index=True)[1]:
            row = rows[first]
            for target in (column.targets or self._tag_targets[tag[row]]) if codes[first] >= 0 else ():
                check_unit(target, distinct[codes[first]], place(self._table, chunk.line[row]))

    def _pass_headers(self, chunk: Chunk, rows: Ints) -> None:
        """Files joined end to end repeat the header. Below another header the columns may mean something else."""
        for row in rows:
            if any(fold(_text(cells[row])) != fold(self._layout.header[at]) for at, cells in chunk.cells.items()):
                raise InputError(
                    f"{place(self._table, chunk.line[row])}: a second header starts here, with other columns than "
                    "the first; save each table as a file of its own, and name them all"
                )

    def _pass_over(self, chunk: Chunk, rows: Ints, stamps: Cells, time: TimeColumn, columns: list[Column]) -> None:
        """Rows with no time: empty ones and repeated headers pass in silence, totals and the rest with a notice."""
        lost = np.zeros(len(rows), bool)
        heading = self._layout.header[time.column]
        for number, row in enumerate(rows):
            cells = [_text(chunk.cells[column.index][row]) for column in columns]
            named = self._layout.tag is None and any(self._job.targets.named(cell) for cell in cells)
            if named or (heading and _text(chunk.cells[time.column][row]) == heading):
                self._pass_headers(chunk, rows[number : number + 1])
            else:
                lost[number] = any(cells)
        self._note(
            "rows_without_time", "rows with no readable time were left out", chunk.line[rows[lost]], stamps[lost]
        )

    def _note(self, code: str, wording: str, lines: Ints, cells: Cells | None = None) -> None:
        if len(lines):
            cell = f", such as {shown(cells[0])}" if cells is not None and _text(cells[0]) else ""
            count, line, cell = self._flaws.get((code, wording), (0, int(lines[0]), cell))
            self._flaws[code, wording] = count + len(lines), line, cell

    def _keep(self, time: TimeColumn, block: Block, in_utc: Flags) -> None:
        self._direction += int(np.sign(np.diff(block.time_ns)).sum())
        utc_ns, in_change = to_utc(block.time_ns, self._zones[time])
        if (held := in_change & ~in_utc).any():
            self._held[time].append(block.take(held))
        block.time_ns = np.where(in_utc, block.time_ns, utc_ns)
        self._store(block.take(~held) if held.any() else block, self._groups[time])

    def _store(self, block: Block, columns: list[Column]) -> None:
        if not len(block.line):
            return
        if self._layout.tag is None:
            self._store_rows(block, [column.targets for column in columns])
            return
        order = np.argsort(block.tag, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(block.tag[order])) + 1):
            self._store_rows(block.take(rows), [self._tag_targets[block.tag[rows[0]]]])

    def _store_rows(self, block: Block, targets: list[list[Target]]) -> None:
        scratch, source = self._job.scratch, f"{self._table.name}, {self._table.line_word}"
        time, line = scratch.put(block.time_ns), scratch.put(block.line.astype(np.uint32))
        for values, of_column in zip(block.values, targets, strict=True):
            value = scratch.put(values)
            self._pieces += [Piece(target, time, line, value, source) for target in of_column]


def _text(cell: object) -> str:
    return "" if cell != cell else str(cell).strip()


def _joined(chunk: Chunk, time: TimeColumn) -> Cells:
    dates = chunk.cells[time.column]
    if time.clock is None:
        return dates
    # A date whose time of day is missing must not pass for midnight.
    pairs = zip(dates, chunk.cells[time.clock], strict=True)
    return np.array([f"{_text(date)} {_text(clock) or '?'}" for date, clock in pairs], object)
