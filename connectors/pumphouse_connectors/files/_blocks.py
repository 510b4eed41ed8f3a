"""Rows that have been read, and how those in a clock change get their place in time."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import tzinfo
from typing import Self

import numpy as np

from pumphouse._arrays import Flags, Floats, Ints
from pumphouse._errors import InputError
from pumphouse.plant._history import History
from pumphouse_connectors.files._clock import Change, changes, clock_text, offset_text, passes
from pumphouse_connectors.files._numbers import UNKNOWN
from pumphouse_connectors.files._table import Table, place, setting


@dataclass
class Block:
    time_ns: Ints
    line: Ints
    row: Ints  # counts only the rows that have a time and are wanted
    tag: Ints  # 0 in wide form
    values: Floats  # a row for each column

    def take(self, rows: Flags | Ints) -> Self:
        return type(self)(self.time_ns[rows], self.line[rows], self.row[rows], self.tag[rows], self.values[:, rows])

    @classmethod
    def join(cls, blocks: Sequence[Self]) -> Self:
        arrays = zip(*((b.time_ns, b.line, b.row, b.tag, b.values) for b in blocks), strict=True)
        return cls(*(np.concatenate(parts, axis=-1) for parts in arrays))


@dataclass
class ClockChanges:
    """Places the rows whose local time lies in a clock change."""

    table: Table
    zone: tzinfo
    settings: History
    descending: bool

    def resolve(self, block: Block) -> Block:
        parts = []
        for change in changes(self.zone, block.time_ns):
            start, end = change.window
            part = block.take((block.time_ns >= start) & (block.time_ns <= end))
            parts.append(self._autumn(part, change) if change.repeats else self._spring(part, change))
        return Block.join(parts)

    def _spring(self, block: Block, change: Change) -> Block:
        start, end = change.window
        # An interval that ends as the clock jumps may carry either clock's time.
        real = (block.time_ns == end) | ((block.time_ns == start) & (self.settings.stamp == "end"))
        if (wrong := ~real & _has_value(block)).any():
            row = np.argmax(wrong)
            raise InputError(
                f"{place(self.table, block.line[row])}: {clock_text(block.time_ns[row])} does not exist in "
                f"{self.zone}, where the clocks went forward; give the file's own zone, such as "
                f"{setting('timezone: UTC')}, or {setting(f'timezone: {offset_text(change.before_ns)}')} if it "
                "ignores summer time"
            )
        block = block.take(real & ((block.time_ns == end) | _has_value(block)))
        block.time_ns = np.full(len(block.line), change.at_ns)
        return block

    def _autumn(self, block: Block, change: Change) -> Block:
        start, end = change.window
        turn = self._passes(block, block.time_ns < end, 2)
        if self.settings.stamp == "end" and not turn.all():
            other = self._passes(block, block.time_ns > start, 1)
            turn = other if other.all() else turn
        if self.settings.repeated_hour:
            turn[turn == 0] = {"first": 1, "second": 2, "skip": 0}[self.settings.repeated_hour]
        elif (lone := (turn == 0) & _has_value(block)).any():
            row = np.argmax(lone)
            raise InputError(
                f"{place(self.table, block.line[row])}: {clock_text(block.time_ns[row])} came twice in {self.zone}, "
                f"where the clocks went back, and the rows do not show which this is; set "
                f"{setting('repeated_hour: first')}, second or skip, or if the file ignores summer time "
                f"{setting(f'timezone: {offset_text(change.after_ns)}')}"
            )
        block.time_ns = block.time_ns - np.where(turn == 1, change.before_ns, change.after_ns)
        return block.take(turn > 0)

    def _passes(self, block: Block, repeated: Flags, otherwise: int) -> Ints:
        turn = np.full(len(repeated), otherwise)
        turn[repeated] = passes(block.time_ns[repeated], block.row[repeated], block.tag[repeated], self.descending)
        return turn


def _has_value(block: Block) -> Flags:
    return np.asarray((block.values < UNKNOWN).any(axis=0))
