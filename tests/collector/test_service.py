"""The service as a process: an edited plant file, a collector by itself, and secrets."""

import logging
import sys

import httpx
import psutil
import pytest
from support.console import bearer
from support.files import write_plant
from support.modbus_server import on_a_thread
from support.net import free_port, wait_for
from support.processes import started
from support.survival import PLANT, CountingDevice

from pumphouse._errors import InputError
from pumphouse.plant._load import load_plant
from pumphouse_services.runtime import _secrets
from pumphouse_services.store._health import read_heartbeats
from pumphouse_services.store._samples import iter_samples, latest_samples

SECOND_STATION = "  t: {signals: {flow: {device: meter, register: 2, unit: m3/h}}}\n"


@pytest.fixture
def device():
    with on_a_thread(CountingDevice()) as device:
        device.text = PLANT.replace("ADDRESS", device.url).replace("STEP", "0.25")
        yield device


def test_an_edit_reaches_every_role_and_a_broken_one_none(tmp_path, device, database, database_url):
    def refusals():
        return [beat.plant_problem for beat in read_heartbeats(database)]

    plant, headers = write_plant(tmp_path, device.text), bearer(database)
    with started(
        tmp_path / "log", "run", plant, "--data", tmp_path, "--database", database_url, "--port", 0
    ) as service:

        def stations():
            return httpx.get(f"{service.address}/api/v1/stations", headers=headers, timeout=60).json()["stations"]

        assert list(stations()) == ["s"]
        write_plant(tmp_path, device.text + SECOND_STATION.replace("m3/h", "m3/x"))
        wait_for(lambda: len(found := refusals()) == 2 and all(found), "the refusal")
        assert f"plant.yaml, line {len(device.text.splitlines()) + 1} " in refusals()[0]
        assert list(stations()) == ["s"]
        write_plant(tmp_path, device.text + SECOND_STATION)
        wait_for(lambda: stations().get("t", {}).get("volume_m3"), "the new station's results", every=0.5)
        wait_for(lambda: not any(refusals()), "the refusal to end")
        assert service.interrupt() == 0
    counts = [sample[2] for sample in iter_samples(database) if sample[0] == "s/count"]
    assert counts in (list(range(device.reads)), list(range(device.reads - 1)))
    assert (device.connections, service.output.count("is refused"), "Traceback" in service.output) == (1, 1, False)
    assert [(beat.stopped, beat.stations) for beat in read_heartbeats(database)] == [(True, ["s", "t"])] * 2


def test_a_collector_by_itself_polls_its_station_and_opens_no_port(tmp_path, device, database, database_url):
    plant = write_plant(tmp_path, device.text + SECOND_STATION)
    where = ("--data", tmp_path, "--database", database_url)
    with started(tmp_path / "log", "run", plant, *where, "--only", "collector", "--station", "t") as service:
        assert list(wait_for(lambda: latest_samples(database), "readings")) == ["t/flow"]
        sockets = psutil.Process(service.process.pid).net_connections()
        assert [one for one in sockets if one.status == psutil.CONN_LISTEN] == []


def test_a_collector_tells_its_own_health_while_the_database_is_away(tmp_path, device):
    url = f"postgresql://me:hunter2@127.0.0.1:{free_port()}/none"
    command = ("run", write_plant(tmp_path, device.text), "--data", tmp_path, "--database", url)
    with started(tmp_path / "log", *command, "--only", "collector", "--port", 0) as service:
        address = service.wait_to_say(r"/metrics are at (\S+)")[1]
        service.wait_to_say("wait in the spool")
        metrics = httpx.get(f"{address}/metrics", timeout=60).text
        assert httpx.get(f"{address}/health", timeout=60).json() == {"status": "degraded"}
    values = {line.split("{")[0].split()[0]: line.split()[-1] for line in metrics.splitlines()}
    assert [values[f"pumphouse_{name}"] for name in ("database_up", "device_up", "samples_committed_total")] == [
        "0.0",
        "1.0",
        "0.0",
    ]
    assert float(values["pumphouse_spool_samples"]) > 0
    assert "hunter2" not in service.output


def test_no_library_can_log_a_secret_even_in_a_traceback(monkeypatch):
    monkeypatch.setattr(_secrets, "_known", frozenset())
    _secrets.keep_secret(["t0ken\\one", *_secrets.database_secrets("postgresql://me:pa%24%24w0rd@127.0.0.1/x")])
    try:
        raise KeyError("t0ken\\one")
    except KeyError:
        record = logging.LogRecord("other", logging.ERROR, "", 0, "%s", ("pa$$w0rd or ftp://a:b1c@h",), sys.exc_info())
    line = _secrets.RedactingFormatter().format(record)
    assert line.startswith("*** or ftp://a:***@h") and line.endswith("KeyError: '***'")


@pytest.mark.parametrize("written", ["*hunter2", "!hunter2 x", "[hunter2", "@hunter2", "[hunter2]", '"hunter2\\q"'])
def test_a_password_that_breaks_the_plant_file_is_not_quoted(tmp_path, written):
    text = f"devices:\n  plc:\n    opcua: opc.tcp://127.0.0.1\n    password: {written}\nstations: {{s: {{}}}}\n"
    with pytest.raises(InputError) as refusal:
        load_plant(write_plant(tmp_path, text))
    assert "hunter2" not in str(refusal.value)
