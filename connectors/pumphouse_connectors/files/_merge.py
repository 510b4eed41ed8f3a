"""Pieces from any number of files, in any order, as one run of readings with no time twice."""

from collections.abc import Sequence
from datetime import tzinfo

import numpy as np

from pumphouse._arrays import Floats, Ints
from pumphouse._errors import InputError
from pumphouse_connectors.files._clock import clock_text
from pumphouse_connectors.files._numbers import LARGEST, OFF, ON, UNKNOWN
from pumphouse_connectors.files._scan import Job, Piece
from pumphouse_connectors.files._table import setting

_AGREEMENT = 1e-6  # one export may have passed through float32, and another not


class Timeline:
    """The order of some pieces' times. The columns of a wide file share one."""

    def __init__(self, pieces: Sequence[Piece], job: Job) -> None:
        self._job = job
        self.time_ns: Ints = job.scratch.get(*(piece.time for piece in pieces))
        self._order: Ints | None = None
        if (self.time_ns[1:] < self.time_ns[:-1]).any():
            self._order = np.argsort(self.time_ns, kind="stable").astype(np.uint32)
            self.time_ns.sort(kind="stable")
        self._first = np.append(True, self.time_ns[1:] != self.time_ns[:-1])
        self._repeats = not self._first.all()
        if self._repeats:
            self.time_ns = self.time_ns[self._first]

    def values(self, pieces: Sequence[Piece]) -> Floats:
        """One value for each time, in the inner unit: NaN where all cells are empty, UNKNOWN where none is good."""
        values, start = self._job.scratch.get(*(piece.value for piece in pieces)), 0
        for piece in pieces:
            _convert(values[start : start + piece.value.length], piece)
            start += piece.value.length
        if self._order is not None:
            values = values[self._order]
        return self._without_repeats(values, pieces) if self._repeats else values

    def _without_repeats(self, values: Floats, pieces: Sequence[Piece]) -> Floats:
        """A reading beats an unknown. Two readings must agree, or `conflicts` must say what to do."""
        merged, rule = values[self._first], self._job.settings.conflicts
        later = np.flatnonzero(~self._first)
        slots = later - np.arange(1, len(later) + 1)
        merged[slots[(values[later] == UNKNOWN) & np.isnan(merged[slots])]] = UNKNOWN
        known = np.isfinite(values[later])
        later, slots = later[known], slots[known]
        firsts = (np.diff(slots, prepend=-1) != 0) & ~np.isfinite(merged[slots])
        merged[slots[firsts]] = values[later[firsts]]
        differs = ~np.isclose(values[later], merged[slots], rtol=_AGREEMENT, atol=1e-12)
        if differs.any() and rule == "refuse":
            first = np.argmax(differs)
            raise self._conflict(values, int(later[first]), int(slots[first]), pieces)
        if rule == "unknown":
            merged[slots[differs]] = UNKNOWN
        elif rule == "last":
            lasts = np.diff(slots, append=-1) != 0
            merged[slots[lasts]] = values[later[lasts]]
        else:  # of readings that agree, the same one whatever the order of the files
            np.maximum.at(merged, slots[~differs], values[later[~differs]])
        return merged

    def _conflict(self, values: Floats, second: int, slot: int, pieces: Sequence[Piece]) -> InputError:
        start = int(np.flatnonzero(self._first[: second + 1])[-1])
        first = start + int(np.argmax(np.isfinite(values[start:second])))
        (one, one_value), (other, other_value) = (self._origin(index, pieces) for index in (first, second))
        zone: tzinfo = self._job.zone
        same_file = one.rsplit(" ", 1)[0] == other.rsplit(" ", 1)[0]
        hint = f"; if the clocks went back then, give the file's zone with {setting('timezone')}" if same_file else ""
        return InputError(
            f"{one} and {other} disagree: {pieces[0].target.key} at {clock_text(self.time_ns[slot], zone)} is "
            f"{one_value:.10g} and {other_value:.10g}; remove one, or set {setting('conflicts: first')}, last or "
            f"unknown{hint}"
        )

    def _origin(self, index: int, pieces: Sequence[Piece]) -> tuple[str, float]:
        row = index if self._order is None else int(self._order[index])
        for piece in pieces:
            if row < piece.time.length:
                break
            row -= piece.time.length
        scratch = self._job.scratch
        return f"{piece.source} {scratch.get(piece.line)[row]}", float(scratch.get(piece.value)[row])

    def lines(self, pieces: Sequence[Piece]) -> Ints:
        lines = self._job.scratch.get(*(piece.line for piece in pieces))
        return (lines if self._order is None else lines[self._order])[self._first]


def _convert(values: Floats, piece: Piece) -> None:
    target = piece.target
    if target.is_state:
        values[values == ON], values[values == OFF] = 1.0, 0.0
    unknown = np.abs(values) >= LARGEST
    if target.invalid:
        unknown |= np.isin(values, target.invalid)
    values[unknown] = 0.0
    values *= target.scale
    values += target.offset
    values[unknown] = UNKNOWN
