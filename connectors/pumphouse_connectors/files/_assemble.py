"""From the pieces of all files to finished series."""

import mmap
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pumphouse._arrays import Flags, Floats, Ints
from pumphouse._errors import Notice
from pumphouse._readings import HOUR_NS, SECOND_NS, Series
from pumphouse.plant import _units as units
from pumphouse_connectors._frozen import frozen_rows
from pumphouse_connectors.files._clock import clock_text
from pumphouse_connectors.files._merge import Timeline
from pumphouse_connectors.files._numbers import UNKNOWN
from pumphouse_connectors.files._scan import Job, Piece
from pumphouse_connectors.files._scratch import MappedSeries, Ref, Scratch, view
from pumphouse_connectors.files._steps import interval_starts, logged, steps_of
from pumphouse_connectors.files._table import setting, shown
from pumphouse_connectors.files._targets import Target


class _Times(NamedTuple):
    time: Ref
    step_s: Ref | float


def assemble(pieces: Sequence[Piece], job: Job) -> tuple[dict[str, Series], list[Notice]]:
    """Works on one signal at a time, and gives signals that have the same times one array of them."""
    by_key: dict[str, list[Piece]] = {}
    for piece in pieces:
        by_key.setdefault(piece.target.key, []).append(piece)
    by_times: dict[tuple[Ref, ...], list[list[Piece]]] = {}
    for of_key in by_key.values():
        of_key = _with_like_stamps(of_key, job)
        by_times.setdefault(tuple(piece.time for piece in of_key), []).append(of_key)
    with Scratch() as store:
        assembly = _Assembly(job, store)
        for group in by_times.values():
            assembly.add(group)
        contents = store.contents()
    averaged = job.settings.rows == "averages"
    return {key: _series(contents, *assembly.stored[key], averaged) for key in by_key}, assembly.notices


class _Assembly:
    def __init__(self, job: Job, store: Scratch) -> None:
        self._job, self._store = job, store
        self.stored: dict[str, tuple[_Times, Ref]] = {}
        self.notices: list[Notice] = []

    def add(self, group: list[list[Piece]]) -> None:
        timeline = Timeline(group[0], self._job)
        shared: dict[bool, _Times] = {}
        self._suspect_end_stamps(timeline.time_ns, group[0][0])
        for pieces in group:
            target, values = pieces[0].target, timeline.values(pieces)
            rows = None if target.exported else _own_rows(timeline.time_ns, values, self._job)
            at_ends = _stamped_at_ends(target, self._job)
            if rows is None:
                times = shared[at_ends] = shared.get(at_ends) or self._put_times(timeline.time_ns, at_ends)
            else:
                times, values = self._put_times(timeline.time_ns[rows], at_ends), values[rows]
                self._note_own_rate(pieces[0], timeline.time_ns[rows])
            values[values == UNKNOWN] = np.nan
            if self._job.settings.frozen == "unknown" and _may_freeze(target):
                self._drop_frozen(target, timeline.time_ns if rows is None else timeline.time_ns[rows], values)
            if np.isnan(values).all():
                message = f"{shown(target.name)} has no good reading, so {target.key} is unknown throughout"
                self.notices.append(Notice("no_readings", message))
            self.stored[target.key] = times, self._store.put(values)
            del values  # before the next is read

    def _put_times(self, time_ns: Ints, at_ends: bool) -> _Times:
        step_s = steps_of(time_ns, self._job.settings.step_s)
        if at_ends:
            time_ns = interval_starts(time_ns, step_s)
        return _Times(self._store.put(time_ns), self._store.put(step_s) if isinstance(step_s, np.ndarray) else step_s)

    def _drop_frozen(self, target: Target, time_ns: Ints, values: Floats) -> None:
        stretches = list(frozen_rows(time_ns, values))
        for rows in stretches:
            values[rows] = np.nan
        if stretches:
            hours = sum(time_ns[rows.stop - 1] - time_ns[rows.start - 1] for rows in stretches) / HOUR_NS
            since = clock_text(time_ns[stretches[0].start - 1], self._job.zone)
            message = (
                f"{shown(target.name)} repeats one value for {hours:,.1f} h in all, first from {since}, so "
                f"{target.key} is unknown then; check the sensor, or if that is true set {setting('frozen: keep')}"
            )
            self.notices.append(Notice("frozen", message))

    def _note_own_rate(self, piece: Piece, time_ns: Ints) -> None:
        if self._job.settings.empty_cells is None:
            step_s = np.median(np.diff(time_ns[:10_000])) / SECOND_NS
            message = (
                f"{shown(piece.target.name)} is logged about every {step_s:g} s, and holds over the empty cells "
                f"between; if those are lost readings, set {setting('empty_cells: unknown')}"
            )
            self.notices.append(Notice("own_rate", message))

    def _suspect_end_stamps(self, time_ns: Ints, piece: Piece) -> None:
        """Whole days of averages that run from one step after midnight to midnight are stamped at their ends."""
        settings = self._job.settings
        if settings.rows != "averages" or settings.stamp or piece.target.exported or len(time_ns) < 3:
            return
        edges = (2 * time_ns[0] - time_ns[1], time_ns[-1], time_ns[0])
        midnights = [clock_text(edge, self._job.zone).endswith("00:00:00") for edge in edges]
        message = (
            "the averages run from one step after midnight to midnight, so their times may be the ends of their "
            f"intervals; they were taken as starts; set {setting('stamp: end')} or {setting('stamp: start')}"
        )
        if midnights == [True, True, False] and (notice := Notice("stamp", message)) not in self.notices:
            self.notices.append(notice)


def _may_freeze(target: Target) -> bool:
    """An export is taken as it is, and a level may rest at an overflow."""
    measured = target.kind in (units.FLOW, units.HEAD, units.POWER)
    return measured and not target.exported and not target.key.endswith(("/level", "/suction"))


def _stamped_at_ends(target: Target, job: Job) -> bool:
    """A counter among averages is still what it read at the row's time, so it is not moved with them."""
    return job.settings.stamp == "end" and not target.exported and target.kind not in (units.ENERGY, units.VOLUME)


def _own_rows(time_ns: Ints, values: Floats, job: Job) -> Flags | None:
    empty = np.isnan(values)
    if job.settings.empty_cells == "unknown" or not empty.any() or empty.all():
        return None
    return ~empty if job.settings.empty_cells == "not_logged" else logged(time_ns, empty)


def _with_like_stamps(pieces: list[Piece], job: Job) -> list[Piece]:
    """An export's times are starts already, so averages stamped at their end are moved before the two are merged."""
    exported = [piece for piece in pieces if piece.target.exported]
    others = [piece for piece in pieces if not piece.target.exported]
    if not exported or not others:
        return pieces
    timeline = Timeline(others, job)
    time_ns, lines, values = timeline.time_ns, timeline.lines(others), timeline.values(others)
    if (rows := _own_rows(time_ns, values, job)) is not None:
        time_ns, lines, values = time_ns[rows], lines[rows], values[rows]
    if _stamped_at_ends(others[0].target, job):
        time_ns = interval_starts(time_ns, steps_of(time_ns, job.settings.step_s))
    sources = {piece.source for piece in others}
    source = others[0].source if len(sources) == 1 else "one of the other files, line"
    put = job.scratch.put
    moved = replace(exported[0], time=put(time_ns), line=put(lines), value=put(values), source=source)
    return [*exported, moved] if pieces[0].target.exported else [moved, *exported]


def _series(contents: bytes | mmap.mmap, times: _Times, value: Ref, averaged: bool) -> Series:
    step_s = view(contents, times.step_s) if isinstance(times.step_s, Ref) else np.float64(times.step_s)
    shape = (value.length,)
    arrays = (
        view(contents, times.time),
        view(contents, value),
        np.broadcast_to(step_s, shape),
        np.broadcast_to(averaged, shape),
    )
    return MappedSeries(*arrays, contents) if isinstance(contents, mmap.mmap) else Series(*arrays)
