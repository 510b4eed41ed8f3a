"""The watch, the sender and the guard in their threads, with a real database and a real webhook."""

import threading
import time
from contextlib import ExitStack, closing, contextmanager
from datetime import UTC, datetime, timedelta

import numpy as np
import psycopg
import pytest
from support.alarms import put_alarm
from support.net import free_port, wait_for
from support.simulator import MONDAY_NS, plant_from

from pumphouse._readings import SECOND_NS, Quality, Series
from pumphouse.plant._alarms import Tuning
from pumphouse_services.alarms import _service
from pumphouse_services.alarms._service import alarming
from pumphouse_services.alarms._texts import english
from pumphouse_services.alarms._watch import Watch
from pumphouse_services.store import _alarms as alarms
from pumphouse_services.store._database import Database
from pumphouse_services.store._health import Heartbeat, SpoolStatus, write_heartbeat
from pumphouse_services.store._journal import journal
from pumphouse_services.store._samples import write_readings, write_samples
from pumphouse_services.store._watch import leading

PLANT = """
site: {name: Testing}
devices:
  logger: {modbus: "tcp://127.0.0.1:1", every: 1 s}
alarms:
  pressure_low: {on_delay: DELAY, off_delay: DELAY}
  collector_silent: {enabled: false}
  database_unreachable: {on_delay: 0.5 s, off_delay: 0 s}
  spool_filling: {on_delay: 0 s, off_delay: 0 s}
notifications:
  duty: {urls: ["HOOK"]}
stations:
  town:
    dictating_points:
      hill: {min: 26 m, signals: {pressure: {device: logger, register: 0, unit: m}}}
"""
SIGNAL = "town/hill/pressure"


@pytest.fixture
def make_plant(tmp_path, hook, monkeypatch):
    monkeypatch.setattr(_service, "TICK_S", 0.1)
    return lambda delay="0.5 s": plant_from(PLANT.replace("HOOK", hook.url).replace("DELAY", delay), tmp_path)


@contextmanager
def polling(database, gauge):
    done = threading.Event()

    def poll():
        while not done.wait(0.2):
            write_samples(database, [(SIGNAL, time.time_ns(), gauge[0], Quality.GOOD, 1.0)])

    thread = threading.Thread(target=poll)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def events(database):
    return [entry.event for entry in reversed(journal(database))]


def test_a_standby_takes_over_an_alarm_and_nobody_is_told_twice(database, database_url, make_plant, hook):
    plant, gauge = make_plant(), [20.0]
    with polling(database, gauge), closing(Database(database_url)) as other, ExitStack() as first_process:
        first = first_process.enter_context(alarming(plant, database, watch=True))
        wait_for(lambda: first.leading, "the first watch")
        with alarming(plant, other, watch=True) as second:
            wait_for(lambda: hook.received, "the notification")
            assert not second.leading
            [alarm] = alarms.present_alarms(database)
            alarms.acknowledge(database, alarm.id, "ann")
            first_process.close()
            gauge[0] = 19.0
            wait_for(lambda: alarms.present_alarms(database)[0].value == 19 and second.leading, "the standby")
            assert alarms.present_alarms(database)[0].state == "acknowledged"
            gauge[0] = 30.0
            wait_for(lambda: not alarms.present_alarms(database), "the return")
    assert events(database) == ["raised", "acknowledged", "returned"]
    assert hook.titles == ["town, hill: Low pressure at a dictating point"]
    assert "Pressure is 20.0\xa0m; the least is 26.0\xa0m.\nRaise" in hook.received[0]["message"]


def test_a_watch_that_hangs_is_deposed_by_the_server_and_can_write_no_more(database):
    def standby_leads():
        with leading(database) as connection:
            return connection is not None

    with leading(database) as hung:
        assert hung.execute("SHOW idle_session_timeout").fetchone() == ("10s",)
        assert not standby_leads()
        hung.execute("SET idle_session_timeout = '200ms'")
        wait_for(standby_leads, "the lock")
        with pytest.raises(psycopg.OperationalError):
            hung.execute("DELETE FROM outbox")


def watch_for(database, plant, first_s, last_s):
    """Runs a term of the watch on a clock of the test's own."""
    with database.connection() as connection:
        watch = Watch(plant, database, connection, MONDAY_NS + first_s * SECOND_NS)
        for second in range(first_s + 1, last_s + 1):
            watch.tick(MONDAY_NS + second * SECOND_NS)
        assert not watch.failures


def poll_at(database, seconds, value):
    write_samples(database, [(SIGNAL, MONDAY_NS + second * SECOND_NS, value, Quality.GOOD, 1.0) for second in seconds])


def test_an_alarm_is_stored_in_the_very_second_that_its_delay_ends(database, make_plant):
    poll_at(database, range(3), 30.0)
    poll_at(database, range(3, 60), 20.0)
    watch_for(database, make_plant("25 s"), 0, 27)
    assert events(database) == []
    watch_for(database, make_plant("25 s"), 0, 28)
    assert journal(database)[0].time.timestamp() == MONDAY_NS / SECOND_NS + 28


def test_imported_and_replayed_history_wakes_nobody(database, make_plant):
    minutes_ns = MONDAY_NS + np.arange(-60, 60) * 60 * SECOND_NS
    write_readings(database, {SIGNAL: Series.of(minutes_ns, np.full(120, 5.0))})
    watch_for(database, make_plant("5 s"), 0, 30)
    poll_at(database, range(61, 110), 5.0)
    poll_at(database, range(121, 170), 30.0)
    watch_for(database, make_plant("5 s"), 130, 160)
    assert events(database) == []


def test_lost_data_holds_an_alarm_across_a_restart(database, make_plant):
    poll_at(database, range(20), 20.0)
    poll_at(database, range(90, 120), 30.0)
    watch_for(database, make_plant("5 s"), 0, 20)
    watch_for(database, make_plant("5 s"), 50, 80)
    [alarm] = alarms.present_alarms(database)
    assert (alarm.state, alarm.active, alarm.stale, alarm.value) == ("unacknowledged", True, True, 20.0)
    watch_for(database, make_plant("5 s"), 90, 110)
    assert events(database) == ["raised", "returned"]


def test_a_refused_edit_of_the_plant_file_raises_one_alarm_until_it_is_mended(database, make_plant):
    def beat(problem):
        for role in ("collector", "scheduler"):
            write_heartbeat(database, Heartbeat(role, "one", plant_problem=problem))

    plant = make_plant()
    plant.alarms.plant_refused = Tuning(on_delay="5 s")
    poll_at(database, range(60), 30.0)
    beat("line 7: password: hunter2")
    watch_for(database, plant, 0, 10)
    watch_for(database, plant, 10, 20)
    [alarm] = alarms.present_alarms(database)
    assert (alarm.kind, events(database)) == ("plant_refused", ["raised"])
    assert "pumphouse check" in english(alarm) and "hunter2" not in repr(alarm)
    beat(None)
    watch_for(database, plant, 20, 25)
    assert events(database) == ["raised", "returned"]


def test_an_active_alarm_that_is_disabled_is_retired_for_good(database, make_plant):
    put_alarm(database, "collector_silent", "", station="")
    watch_for(database, make_plant(), 0, 15)
    assert events(database) == ["raised", "retired"]


def test_a_shelf_expires_and_wakes_and_an_alarm_of_a_removed_pump_is_retired(database, make_plant, hook):
    put_alarm(database, "zone_left", "town/gone")
    held = put_alarm(database, "pressure_low", "town/hill")
    alarms.shelve(database, held.id, "ann", "flushing", datetime.now(UTC) + timedelta(seconds=1))
    with alarming(make_plant(), database, watch=True):
        wait_for(lambda: hook.received, "the notification")
    assert [(alarm.subject, alarm.state) for alarm in alarms.present_alarms(database)] == [(held.subject, held.state)]
    assert sorted(events(database)[3:]) == ["retired", "shelf_expired"]


def test_a_dead_database_and_a_filling_spool_are_told_without_it_and_journalled_later(database_url, make_plant, hook):
    url, share = [f"postgresql://nobody@127.0.0.1:{free_port()}/none"], [0.6]

    def local():
        return [Heartbeat("collector", "one", "pc-1", spool=SpoolStatus(spool_share=share[0]))]

    hook.status = 503
    with closing(Database(lambda: url[0])) as database, alarming(make_plant(), database, watch=False, local=local):
        wait_for(lambda: hook.refused >= 2, "the first tries")
        hook.status = 200
        wait_for(lambda: len(hook.received) == 2, "both notifications")
        url[0], share[0] = database_url, 0.0
        wait_for(lambda: len(journal(database)) == 4, "the journal")
        assert {(alarm.kind, alarm.state) for alarm in alarms.present_alarms(database)} == {
            ("database_unreachable", "returned"),
            ("spool_filling", "returned"),
        }
        with database.connection() as connection:
            assert not connection.execute("SELECT FROM outbox").rowcount
    assert sorted(title.rpartition(": ")[2] for title in hook.titles) == ["Database unreachable", "Spool filling up"]
