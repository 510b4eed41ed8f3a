"""Noticing that the plant file, or a file that it names, has been edited."""

import asyncio
import logging
import time
from collections.abc import Awaitable, Callable
from pathlib import Path

from pumphouse._errors import InputError
from pumphouse.plant._load import load_plant
from pumphouse.plant._plant import Plant
from pumphouse.plant._profiles import profile_path
from pumphouse.plant._review import review

_log = logging.getLogger(__name__)

LOOK_S = 1.0
_RETRY_S = 30.0  # a refused edit may name a file that is not watched yet, and that is then put right

Marks = dict[Path, tuple[int, int, int] | None]


class PlantWatch:
    """`take_up` raises `InputError`, having changed nothing, for a plant that it cannot run."""

    def __init__(self, plant: Plant, read_after_ns: int, take_up: Callable[[Plant], Awaitable[None]]) -> None:
        self.problem: str | None = None  # why the files as they stand are not in use
        self._take_up = take_up
        self._path, self._files = plant.path, _files_of(plant)
        self._tried_at = 0.0
        self._tried = {
            path: mark if mark and mark[0] <= read_after_ns else None for path, mark in self._marks().items()
        }

    async def run(self) -> None:
        """An edit is taken once it has stood still for a look, since an editor may save in several writes."""
        last = self._tried
        while True:
            await asyncio.sleep(LOOK_S)
            marks = self._marks()
            retry = self.problem is not None and time.monotonic() - self._tried_at > _RETRY_S
            if marks == last and (marks != self._tried or retry):
                await self._try(marks)
            last = marks

    async def _try(self, marks: Marks) -> None:
        self._tried, self._tried_at = marks, time.monotonic()
        try:
            plant = await asyncio.to_thread(load_plant, self._path)
            await self._take_up(plant)
        except Exception as error:  # whatever an edit does, the service goes on
            if str(error) != self.problem:
                message = "The edited plant file is refused, and the earlier one stays in use: %s"
                _log.error(message, error, exc_info=not isinstance(error, InputError))
            self.problem = str(error)
            return
        self.problem, self._files = None, _files_of(plant)
        self._tried = {path: marks.get(path, mark) for path, mark in self._marks().items()}
        _log.info("The edited plant file is in use")
        for notice in review(plant):
            _log.warning("%s", notice.message)

    def _marks(self) -> Marks:
        return {path: _mark(path) for path in self._files}


def _files_of(plant: Plant) -> set[Path]:
    folder, devices = plant.path.parent, plant.devices.values()
    named = [profile_path(device.profile, folder) for device in devices if device.profile]
    named += [path for device in devices for path in device.files]
    named += [folder / plant.calibration] if plant.calibration else []
    return {plant.path, *filter(None, named)}


def _mark(path: Path) -> tuple[int, int, int] | None:
    try:
        found = path.stat()
    except OSError:
        return None
    return found.st_mtime_ns, found.st_size, found.st_ino
