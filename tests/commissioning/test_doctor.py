import time

import pytest
from support.modbus_server import Gateway, Unit, on_a_thread
from support.net import free_port
from support.polling import plant_with
from support.store import query, small_plant

from pumphouse._readings import DAY_NS, Quality
from pumphouse_services.commissioning._doctor import disk_findings
from pumphouse_services.store._facts import StoreFacts
from pumphouse_services.store._health import DeviceStatus, Heartbeat, SpoolStatus, write_heartbeat
from pumphouse_services.store._samples import write_samples


@pytest.fixture
def gateway():
    with on_a_thread(Gateway({1: Unit(holding={0: 1})})) as gateway:
        yield gateway


@pytest.fixture
def doctor(tmp_path, gateway, cli):
    plant = plant_with(tmp_path, {"meter": {"modbus": gateway.url}}, {"x": {"register": 0}})

    def run(url):
        status, out, _ = cli("doctor", plant.path, "--data", tmp_path / "data", "--database", url)
        return status, " ".join(out.split())

    return run


def test_an_absent_database_fails_and_the_devices_are_still_checked(doctor):
    status, out = doctor(f"postgresql://me:hunter2@127.0.0.1:{free_port()}/none")
    assert (status, "failed database" in out, "ok device meter answers" in out, "hunter2" in out) == (
        1,
        True,
        True,
        False,
    )


def test_a_running_collector_is_asked_in_place_of_its_devices(doctor, database, database_url, gateway):
    devices = {"meter": DeviceStatus(["s"], online=True)}
    write_heartbeat(database, Heartbeat("collector", "a", "pi", ["s"], spool=SpoolStatus(), devices=devices))
    status, out = doctor(database_url)
    assert (status, gateway.connections) == (0, 0), out
    for text in ("ok database PostgreSQL", "ok collector runs on pi", "warning scheduler none", "about 9 MB a day"):
        assert text in out

    write_heartbeat(database, Heartbeat("collector", "a", "pi", ["s"], spool=SpoolStatus(spool_share=0.6)))
    query(database, "UPDATE heartbeat SET clock_ahead_s = -3600")
    write_samples(database, [("s/x", time.time_ns() + 3 * DAY_NS, 1.0, Quality.GOOD, 1.0)])
    status, out = doctor(database_url)
    assert status == 1
    for text in ("spool is 60% full", "failed clock the collector on pi is 3,600 s behind", "days ahead"):
        assert text in out


@pytest.mark.parametrize(
    ("free_gb", "keep_days", "verdict", "text"),
    [
        (100, None, "ok", "for 200 days"),
        (20, None, "warning", "for 40 days"),
        (2, None, "failed", "for 4 days"),
        (20, 30, "ok", "all that is kept"),
    ],
)
def test_the_disks_days_follow_from_the_measured_growth(tmp_path, free_gb, keep_days, verdict, text):
    plant = small_plant(tmp_path, polled=True)
    plant.storage = plant.storage.model_copy(update={"keep_samples_s": keep_days and keep_days * 86400})
    facts = StoreFacts("", 6 * 10**9, 5 * 10**9, 10.0, None, 0.0)
    (finding,) = disk_findings(plant, free_gb * 10**9, facts, embedded=True)
    assert (finding.verdict, text in finding.text) == (verdict, True)
