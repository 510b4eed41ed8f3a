"""The scheduler's role in the service."""

import logging
import threading
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import partial

from apscheduler.executors.pool import ThreadPoolExecutor
from apscheduler.schedulers.background import BackgroundScheduler

from pumphouse._errors import InputError
from pumphouse.plant._plant import Plant
from pumphouse_services.scheduler._refresh import Refresher
from pumphouse_services.store._database import Database, StoreUnavailableError
from pumphouse_services.store._description import describe_plant
from pumphouse_services.store._retention import apply_retention

_log = logging.getLogger(__name__)
# APScheduler would announce each run.
logging.getLogger("apscheduler").setLevel(logging.WARNING)

_LONGEST_PAUSE_S = 10.0  # so that a dead scheduler's stations are taken up within 15 s
_DESCRIBE_S = 60.0  # a measured baseline may be fitted, or a backup restored, at any time
_REST = 4  # times as long as the fresh work took, so that live results take at most a fifth of a core


@dataclass(frozen=True)
class SchedulerStatus:
    running: bool
    last_refresh: datetime | None  # when a round last ended well
    error: str | None  # why the last round failed
    failing_stations: dict[str, str]  # with the reason for each
    stations_behind: int  # those with older minutes still to evaluate

    @property
    def ok(self) -> bool:
        return self.running and self.error is None and not self.failing_stations


class Scheduler:
    """Keeps results current from a background thread. Its state is in the database, so it catches up after any stop."""

    def __init__(self, database: Database, plant: Plant, *, every_s: float = 2.0) -> None:
        self._refresher = Refresher(database, plant)
        self._apply_retention = partial(apply_retention, database, plant)
        self._describe_plant = partial(describe_plant, database, plant)
        self._describe_failed = False
        self._every_s = every_s
        self._last_refresh: datetime | None = None
        self._error: str | None = None
        self._planning = threading.Lock()
        self._jobs = BackgroundScheduler(
            timezone=UTC,
            executors={"default": ThreadPoolExecutor(1)},
            job_defaults={"misfire_grace_time": None, "coalesce": True},  # a late run is never dropped
        )

    def start(self) -> None:
        self._jobs.start()
        self._jobs.add_job(self._describe, "interval", seconds=_DESCRIBE_S, next_run_time=datetime.now(UTC))
        self._plan(0.0)
        self._jobs.add_job(self._apply_retention, "interval", hours=1, next_run_time=datetime.now(UTC))

    def stop(self) -> None:
        """Waits for the step in hand. A stopped scheduler cannot be started again."""
        with self._planning:
            self._refresher.stopping.set()
        if self._jobs.running:
            # APScheduler removes a job just after starting it, which fails if it has been shut down in between.
            self._jobs.remove_all_jobs()
            self._jobs.shutdown()

    def status(self) -> SchedulerStatus:
        """It never waits for the database."""
        refresher = self._refresher
        return SchedulerStatus(
            self._jobs.running, self._last_refresh, self._error, refresher.failures, len(refresher.behind)
        )

    def _plan(self, pause_s: float) -> None:
        with self._planning:
            if not self._refresher.stopping.is_set():
                self._jobs.add_job(self._refresh, "date", run_date=datetime.now(UTC) + timedelta(seconds=pause_s))

    def _describe(self) -> None:
        """Only Grafana needs it, so a failure is logged once and stops nothing."""
        try:
            self._describe_plant()
        except StoreUnavailableError:
            pass  # `_refresh` reports an outage
        except Exception as error:
            if not self._describe_failed:
                _log.warning("Grafana's views are not current: %s", error, exc_info=not isinstance(error, InputError))
            self._describe_failed = True
        else:
            self._describe_failed = False

    def _refresh(self) -> None:
        pause_s = self._every_s
        try:
            fresh_s = self._refresher.round()
        except Exception as error:
            if self._error is None:
                _log.error(
                    "Results are not being updated: %s", error, exc_info=not isinstance(error, StoreUnavailableError)
                )
            self._error = str(error)
        else:
            if self._error is not None:
                _log.info("Results are being updated again")
            self._last_refresh, self._error = datetime.now(UTC), None
            pause_s = 0.0 if self._refresher.catching_up else min(max(pause_s, _REST * fresh_s), _LONGEST_PAUSE_S)
        finally:
            self._plan(pause_s)
