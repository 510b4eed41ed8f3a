"""Drains the marks that writers leave, so that stored results follow the stored samples."""

import logging
import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

from pumphouse._errors import InputError
from pumphouse.analysis._version import model_version
from pumphouse.plant._plant import Plant
from pumphouse.plant._price_series import PriceSeries
from pumphouse.plant._stations import Station
from pumphouse_services.scheduler._step import step
from pumphouse_services.store._database import Database, StoreUnavailableError
from pumphouse_services.store._queue import claim, waiting
from pumphouse_services.store._reference import learned_from_store

_log = logging.getLogger(__name__)

_RETRY_S = 60.0  # for a station that failed
_BACKLOG_S = 2.0  # of each round, at least
_WORKERS = 6  # so that some station is always ready to be evaluated while the server works on others


class RefreshError(RuntimeError):
    """Some stations could not be evaluated. Their work is kept, and the others are current."""


class _Failure(NamedTuple):
    reason: str
    retry_at: float


def refresh(database: Database, plant: Plant) -> int:
    """Brings every station's results up to date now, and returns how many minutes it stored."""
    refresher = Refresher(database, plant, wait=True)
    refresher.take_fresh()
    refresher.take_backlog(float("inf"))
    if refresher.failures:
        raise RefreshError("; ".join(f"{name}: {reason}" for name, reason in sorted(refresher.failures.items())))
    return refresher.minutes


class Refresher:
    """Any number may share a database. Without `wait`, it passes over a station that another one is working on."""

    def __init__(self, database: Database, plant: Plant, *, wait: bool = False) -> None:
        self._database, self._stations, self._wait = database, plant.stations, wait
        self._tariff = plant.tariff
        self._models: dict[str, tuple[Station, tuple[str | None, ...], str]] = {}  # with what each was made of
        # By station and `fresh`, so that history that fails never holds back live results.
        self._failed: dict[tuple[str, bool], _Failure] = {}
        self.stopping = threading.Event()
        self.behind: list[str] = []  # stations with a backlog
        self.catching_up = False  # it ran out of time with a backlog that it can work on
        self.minutes = 0
        self._counting = threading.Lock()

    @property
    def failures(self) -> dict[str, str]:
        """Why each failing station fails. Any thread may ask."""
        return {name: failure.reason for (name, _), failure in self._failed.copy().items()}

    def round(self) -> float:
        """Fresh work for all stations, then the backlog for as long again. Returns the seconds of the first."""
        self._reread_prices()
        began = time.monotonic()
        self.take_fresh()
        fresh_s = time.monotonic() - began
        self.take_backlog(max(fresh_s, _BACKLOG_S))
        return fresh_s

    def take_fresh(self) -> None:
        due = self._due(waiting(self._database, self._stations).changed, fresh=True)
        with ThreadPoolExecutor(_WORKERS, "refresh") as workers:
            list(workers.map(partial(self._step, fresh=True), due))

    def take_backlog(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        progressed = True
        while True:
            self.behind = waiting(self._database, self._stations).backlog
            self.catching_up = progressed and bool(self.behind)
            if not self.catching_up or time.monotonic() >= deadline:
                return
            due = self._due(self.behind, fresh=False)
            steps = [self._step(name, fresh=False) for name in due if time.monotonic() < deadline]
            progressed = any(steps)

    def _due(self, names: list[str], *, fresh: bool) -> list[str]:
        """In random order, so that schedulers seldom meet, and no station is always last."""
        for name in self._stations.keys() - names:  # another scheduler may have done what failed here
            self._failed.pop((name, fresh), None)
        failures = {name: self._failed.get((name, fresh)) for name in names}
        due = [name for name, failure in failures.items() if not failure or failure.retry_at <= time.monotonic()]
        return random.sample(due, len(due))

    def _step(self, name: str, *, fresh: bool) -> bool:
        if self.stopping.is_set():
            return False
        try:
            station = learned_from_store(self._database, self._stations[name])
            with claim(self._database, station, wait=self._wait) as claimed:
                if claimed is None:
                    return False
                minutes = step(claimed, station, self._model_of(station), fresh=fresh)
        except StoreUnavailableError:
            raise
        except Exception as error:
            self._note_failure(name, fresh, error)
            return False
        with self._counting:
            self.minutes += minutes
        if self._failed.pop((name, fresh), None):
            _log.info("Results of %s are being updated again", name)
        return True

    def _model_of(self, station: Station) -> str:
        """A fit of the measured baseline, or a newer price file, makes another version."""
        prices = tuple(series.digest for series in self._price_series())
        known = self._models.get(station.id)
        if not known or known[0] is not station or known[1] != prices:
            known = self._models[station.id] = station, prices, model_version(station)
        return known[2]

    def _price_series(self) -> list[PriceSeries]:
        return list(self._tariff.all_series()) if self._tariff else []

    def _reread_prices(self) -> None:
        """A market's file gains tomorrow's prices each day, and nobody should have to restart for that."""
        for series in self._price_series():
            try:
                series.reread()
            except InputError as error:
                _log.error("The prices read earlier stay in use: %s", error)

    def _note_failure(self, name: str, fresh: bool, error: Exception) -> None:
        if (name, fresh) not in self._failed:
            _log.error("Results of %s cannot be updated; its samples are kept", name, exc_info=error)
        retry_at = float("inf") if self._wait else time.monotonic() + _RETRY_S
        self._failed[name, fresh] = _Failure(f"{type(error).__name__}: {error}", retry_at)
