"""What the planning commands share: reading files or the store, and printing."""

import ctypes
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import asdict
from pathlib import Path

from pumphouse._clock import parse_period, parse_time
from pumphouse._errors import InputError, Notice
from pumphouse.advice._shapes import Shape
from pumphouse.plant._fields import suggest
from pumphouse.plant._load import load_plant
from pumphouse_connectors.files._history import read_history
from pumphouse_services.cli._output import print_json, table, terminal, warn
from pumphouse_services.planning._records import Files, Record, Stored
from pumphouse_services.planning._refusals import planning_wording
from pumphouse_services.planning._views import Describe, View, view_of
from pumphouse_services.store._database import open_database


class Job:
    def __init__(
        self,
        plant_file: Path,
        calibration: Path | None,
        names: list[str] | None,
        files: list[Path] | None,
        data: Path,
        url: str | None,
        allow_root: bool,
    ) -> None:
        self.plant = plant = load_plant(plant_file, calibration=calibration, need_secrets=False)
        for name in names or ():
            if name not in plant.stations:
                raise InputError(f"{plant_file} has no station '{name}'; {suggest(name, plant.stations)}")
        self._stations = [station for name, station in plant.stations.items() if not names or name in names]
        self._files, self._data, self._url, self._allow_root = files, data, url, allow_root

    def period(self, start: str | None, end: str | None) -> tuple[int | None, int | None]:
        return parse_period(start, end, self.plant.site.zone)

    def moment(self, at: str | None) -> Callable[[Record], int]:
        """The time from which to look ahead at a station."""
        if self._files and not at:
            return lambda record: (record.span() or (0, time.time_ns()))[1]
        at_ns = parse_time(at, self.plant.site.zone, "--at") if at else time.time_ns()
        return lambda record: at_ns

    def run(self, answer: Callable[[Record], Shape], describe: Describe, as_json: bool) -> None:
        with ExitStack() as stack:
            records, notices = self._records(stack)
            with _solver_silenced():
                shapes = {record.station.id: answer(record) for record in records}
        if as_json:
            print_json({"stations": shapes, "warnings": [asdict(notice) for notice in notices]})
            return
        warn(notices)
        for station in self._stations:
            _print(station.title, view_of(describe, station, shapes[station.id], planning_wording(station.site, "en")))

    def _records(self, stack: ExitStack) -> tuple[list[Record], list[Notice]]:
        if self._files:
            history = read_history(self.plant, self._files)
            return [Files(station, history.readings) for station in self._stations], list(history.notices)
        database = stack.enter_context(open_database(self._data, self._url, allow_root=self._allow_root, create=False))
        return [Stored(station, database) for station in self._stations], []


@contextmanager
def _solver_silenced() -> Iterator[None]:
    """HiGHS now and then prints a line of its own, past Python, which would spoil the JSON."""
    sys.stdout.flush()
    kept = os.dup(1)
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)
        os.dup2(kept, 1)
        os.close(kept)


def _print(title: str, view: View) -> None:
    out = terminal()
    out.print(title, style="bold underline")
    if view.figures:
        out.print(table(("", "", ""), view.figures))
    for sentence in filter(None, (view.refusal, *view.cautions)):
        out.print(sentence, style="yellow", soft_wrap=True)
    for sentence in view.findings:
        out.print(sentence, soft_wrap=True)
    for one in view.tables:
        out.print("", table(one.headers, one.rows, text_columns=one.text_columns))
    if view.notes:
        out.print("\n" + " ".join(view.notes))
    out.print()
