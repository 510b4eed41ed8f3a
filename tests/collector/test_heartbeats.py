from dataclasses import replace

from prometheus_client.parser import text_string_to_metric_families
from support.net import free_port
from support.store import query

from pumphouse_services.runtime._metrics import current_heartbeats, render_metrics
from pumphouse_services.store._database import Database
from pumphouse_services.store._health import DeviceStatus, Heartbeat, SpoolStatus, read_heartbeats, write_heartbeat

DEVICES = {
    "plc": DeviceStatus(["north"], True, None, 1_700_000_000 * 10**9, 9, 1, 2, {"north/flow": "broken_wire"}),
    'o\'brien "2"': DeviceStatus(["north"], False, "no answer"),
}
BEAT = Heartbeat("collector", "a", "pi", ["north"], spool=SpoolStatus(5, 2.5, 0.25, 100, 1, "why", 3), devices=DEVICES)


def metrics_in(text):
    return {
        (sample.name.removeprefix("pumphouse_"), sample.labels.get("device")): sample.value
        for family in text_string_to_metric_families(text)
        for sample in family.samples
    }


def test_a_heartbeat_is_read_as_it_was_written(database):
    write_heartbeat(database, replace(BEAT, devices={"removed": DeviceStatus(), "plc": DeviceStatus()}))
    write_heartbeat(database, BEAT)
    write_heartbeat(database, scheduler := Heartbeat("scheduler", "a", "pi", ["north"], plant_problem="line 3"))
    found = read_heartbeats(database)
    assert [replace(beat, silent_s=0.0, clock_ahead_s=0.0) for beat in found] == [BEAT, scheduler]


def test_a_silent_collector_is_remembered_until_another_does_its_work(database):
    write_heartbeat(database, BEAT)
    query(database, "UPDATE heartbeat SET time = time - interval '1 hour'")
    write_heartbeat(database, replace(BEAT, instance="b", stations=["south"], devices={"plc": DeviceStatus(["south"])}))
    write_heartbeat(database, replace(BEAT, instance="c", devices={}))
    assert {beat.instance: beat.silent_s > 3000 for beat in read_heartbeats(database)} == {
        "a": True,
        "b": False,
        "c": False,
    }
    write_heartbeat(database, replace(BEAT, instance="c"))
    assert [beat.instance for beat in read_heartbeats(database)] == ["b", "c"]


def test_metrics_show_this_process_while_the_database_is_away():
    away = Database(f"postgresql://nobody@127.0.0.1:{free_port()}/none")
    found = metrics_in(render_metrics(*current_heartbeats(away, [BEAT])).decode())
    assert (found["database_up", None], found["spool_samples", None], found["samples_committed_total", None]) == (
        0,
        5,
        100,
    )
    assert (found["device_up", "plc"], found["device_up", 'o\'brien "2"']) == (1, 0)


def test_metrics_do_not_repeat_what_a_silent_collector_last_said():
    found = metrics_in(render_metrics(True, [replace(BEAT, silent_s=600)]).decode())
    assert found["role_up", None] == 0
    assert ("device_up", "plc") not in found
