import threading
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest
from support.store import small_plant

from pumphouse_services.scheduler._jobs import Scheduler
from pumphouse_services.store import _migrations
from pumphouse_services.store._database import Database, StoreUnavailableError, open_database
from pumphouse_services.store._embedded import MAJOR


def test_a_job_that_is_late_still_runs(database, tmp_path):
    scheduler, ran = Scheduler(database, small_plant(tmp_path)), threading.Event()
    scheduler.start()
    try:
        scheduler._jobs.add_job(ran.set, "date", run_date=datetime.now(UTC) - timedelta(hours=1))
        assert ran.wait(90)
    finally:
        scheduler.stop()


def test_an_embedded_store_that_cannot_start_is_an_outage_and_stops_nothing(tmp_path):
    (tmp_path / "postgres").mkdir()
    (tmp_path / "postgres" / "PG_VERSION").write_text(MAJOR)
    with (
        open_database(tmp_path, allow_root=True, wait=False) as database,
        pytest.raises(StoreUnavailableError, match="does not start"),
    ):
        database.check()


def test_a_timescale_too_old_for_replays_is_refused(database_url, monkeypatch):
    monkeypatch.setattr(_migrations, "OLDEST_TIMESCALE", (99, 0))
    with closing(Database(database_url)) as database:
        try:
            database.check()
        except StoreUnavailableError as refusal:
            assert "upgrade it to 99.0 or newer" in str(refusal)
        else:
            assert not database.hypertables
            pytest.skip("needs TimescaleDB")
