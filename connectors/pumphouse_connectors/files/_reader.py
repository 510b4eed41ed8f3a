"""Reads what is wanted from many files, and says what it did not find."""

import difflib
import errno
import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import tzinfo
from pathlib import Path

from pumphouse._errors import InputError, Notice
from pumphouse._readings import Series
from pumphouse.plant._history import History
from pumphouse_connectors.files._assemble import assemble
from pumphouse_connectors.files._layout import Layout, check_configured, find_layout
from pumphouse_connectors.files._open import sized_files, tables, unreadable
from pumphouse_connectors.files._quality import Qualities
from pumphouse_connectors.files._scan import Job, Piece, Scan
from pumphouse_connectors.files._scratch import Scratch
from pumphouse_connectors.files._table import HEAD_ROWS, Table, setting, shown
from pumphouse_connectors.files._targets import Target, Targets
from pumphouse_connectors.files._words import fold

Progress = Callable[[int, int], None]
_MOST_ALIKE = 5  # notices of one code about files; a year of daily files would bury the result


@dataclass(frozen=True)
class FileReadings:
    readings: dict[str, Series]  # by signal id; a signal that no file holds is left out
    notices: list[Notice]


def read_targets(
    targets: Targets, paths: Sequence[Path], zone: tzinfo, settings: History, progress: Progress | None = None
) -> FileReadings:
    sizes = sized_files(paths)
    total, done = sum(sizes.values()), 0

    def report(count: int) -> None:
        if progress:
            progress(count, total)

    try:
        with Scratch() as scratch:
            reader = _Reader(Job(targets, settings, zone, scratch, Qualities(settings.good_quality)))
            for path, size in sizes.items():
                reader.read_file(path, lambda share, done=done, size=size: report(done + int(share * size)))  # type: ignore[misc]
                report(done := done + size)
            return reader.finish(list(sizes))
    except OSError as error:
        if error.errno == errno.ENOSPC:
            cure = "free some space, or name another folder in the TMPDIR variable"
            raise InputError(f"{tempfile.gettempdir()} has no room for the readings; {cure}") from None
        if error.filename and Path(error.filename) in sizes:
            raise unreadable(Path(error.filename), error) from None
        raise


class _Reader:
    def __init__(self, job: Job) -> None:
        self._job = job
        self._pieces: list[list[Piece]] = []  # by table, in the order given
        self._notices: list[Notice] = []
        self._waiting: list[tuple[int, Layout, Scan]] = []
        # What tables have shown, by their header: a file of 2 March may learn its order of dates from one of the 13th.
        self._orders: dict[tuple[str, ...], set[str]] = defaultdict(set)
        self._marks: dict[tuple[str, ...], set[str]] = defaultdict(set)
        self._unused: dict[Path, str] = {}
        self._guessed: dict[str, str] = {}

    def read_file(self, path: Path, progress: Callable[[float], None]) -> None:
        causes, reached = [], 0.0

        def forward(share: float) -> None:
            nonlocal reached
            progress(reached := max(reached, share))

        for table in tables(path, self._job.targets.names, self._job.settings):
            if table.guessed_encoding:
                self._guessed[table.name] = table.guessed_encoding
            causes.append(self._read_table(table, forward))
        if all(causes):
            self._unused[path] = max(filter(None, causes), key=len, default="is empty")

    def _read_table(self, table: Table, progress: Callable[[float], None]) -> str | None:
        """Returns why it gave nothing, if so."""
        job = self._job
        layout = find_layout(table, job.targets, job.settings)
        if layout is None:
            if not any(map(any, table.head)):
                return "is empty"
            return "has no header near its top that names its columns, with commas, semicolons or tabs between them"
        if layout.tag is None:
            job.names_seen.update(filter(None, layout.header))
        if not layout.columns:
            return "has none of the columns that are asked for"
        if not any(map(any, layout.rows)) and len(table.head) < HEAD_ROWS:
            return "has a header but no rows"
        check_configured(layout, job.settings)
        scan = Scan(layout, job)
        scan.read(progress)
        self._pieces.append([])
        if len(scan.stamps.orders) == 1:
            self._orders[tuple(layout.header)].update(scan.stamps.orders)
        self._marks[tuple(layout.header)].update(scan.numbers.marks)
        if scan.is_sure():
            self._finish_table(len(self._pieces) - 1, scan)
            return None if self._pieces[-1] else "has no row with a time and one of the tags that are asked for"
        self._waiting.append((len(self._pieces) - 1, layout, scan))
        return None

    def _finish_table(self, number: int, scan: Scan) -> None:
        if not scan.settle():
            scan.read(lambda _: None)
            scan.settle()
        self._pieces[number], notices = scan.finish()
        self._notices += notices

    def finish(self, paths: list[Path]) -> FileReadings:
        for number, layout, scan in self._waiting:
            scan.stamps.borrowed = self._orders[tuple(layout.header)]
            scan.numbers.borrowed = self._marks[tuple(layout.header)]
            self._finish_table(number, scan)
        self._job.qualities.check()
        pieces = [piece for of_table in self._pieces for piece in of_table]
        if not pieces:
            raise self._nothing_found(paths)
        self._notices += [Notice("file_unused", f"{path} {cause}") for path, cause in self._unused.items()]
        readings, notices = assemble(pieces, self._job)
        used = {piece.target.name for piece in pieces}
        absent = [target for target in self._job.targets.all if target.key not in readings]
        missing = [Notice("missing_column", self._missing(target, used)) for target in absent]
        return FileReadings(readings, [*missing, *_abridged(self._notices), *notices])

    def _missing(self, target: Target, used: set[str]) -> str:
        others = {fold(name): name for name in sorted(self._job.names_seen - used)}
        nearest = difflib.get_close_matches(fold(target.name), others, n=1, cutoff=0.3)
        of = f" for {target.key}" if target.key != target.name else ""
        message = f"no file has the column or tag {shown(target.name)}{of}"
        if nearest:
            message += f"; the nearest is {shown(others[nearest[0]])}"
        if self._guessed and not target.name.isascii():
            name, encoding = next(iter(self._guessed.items()))
            message += f"; {name} was read as {encoding}, and if that is wrong set {setting('encoding: NAME')}"
        return message

    def _nothing_found(self, paths: list[Path]) -> InputError:
        cause = self._unused.get(paths[0], "has no readings")
        message = f"{paths[0]} {cause}" + (", and no other file gives a reading" if len(paths) > 1 else "")
        targets, seen = self._job.targets.all, sorted(self._job.names_seen)
        if "asked for" not in cause:
            return InputError(f"{message}; export it again")
        if not targets:
            return InputError(f"{message}; give each signal in the plant file a column: with its header or tag")
        listed = ", ".join(map(shown, seen[:12])) + (f" and {len(seen) - 12} more" if len(seen) > 12 else "")
        example = next((target for target in targets if not target.name.isascii()), targets[0])
        return InputError(f"{message}: {self._missing(example, set())}. The names there are {listed or 'none'}")


def _abridged(notices: list[Notice]) -> Iterator[Notice]:
    counts: Counter[str] = Counter()
    for notice in notices:
        counts[notice.code] += 1
        if counts[notice.code] <= _MOST_ALIKE:
            yield notice
    for code, count in counts.items():
        if count > _MOST_ALIKE:
            yield Notice(code, f"{count - _MOST_ALIKE} more files or sheets have the warning {code}")
