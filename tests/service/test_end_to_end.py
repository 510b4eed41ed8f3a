"""From the simulator through Modbus and OPC UA, the spool, the database and the scheduler to the API."""

import asyncio
import time

import httpx
from pytest import approx
from support.files import write_plant
from support.net import free_port, wait_for
from support.processes import started

from pumphouse._clock import to_datetime
from pumphouse._readings import MINUTE_NS
from pumphouse_services.simulator._utility import Utility


def flattened(tree, path=""):
    if not isinstance(tree, dict):
        return {path: tree}
    return {key: value for name, branch in tree.items() for key, value in flattened(branch, f"{path}/{name}").items()}


async def test_stored_results_equal_an_audit_of_the_same_readings(tmp_path, database_url, cli):
    now_ns = time.time_ns() // MINUTE_NS * MINUTE_NS
    period = {"from": to_datetime(now_ns).isoformat(), "to": to_datetime(now_ns + 10 * MINUTE_NS).isoformat()}
    utility = Utility(seed=1)
    utility.history(now_ns - 30 * MINUTE_NS, now_ns)

    async with utility.serve(every_s=0.25) as live:
        plant = write_plant(tmp_path, live.plant_text)
        where = (plant, "--data", tmp_path / "data", "--database", database_url)

        token = {"Authorization": f"Bearer {cli('token', 'add', 'test', *where[1:]).out.strip()}"}

        def stations(service):
            url = f"{service.address}/api/v1/stations"
            return httpx.get(url, params=period, headers=token, timeout=60).json()["stations"]

        def collect():
            with started(tmp_path / "first.log", "run", *where, "--port", 0) as service:
                wait_for(lambda: all(one["coverage"] * 600 > 4 for one in stations(service).values()), "live results")
                assert httpx.get(f"{service.address}/health").json()["status"] == "ok"
                service.wait_to_say("pumphouse user add NAME")
                assert service.interrupt() == 0
                assert "Traceback" not in service.output

        await asyncio.to_thread(collect)
        assert not live.requests.writes

    assert cli("export", *where, "--out", tmp_path / "samples.csv").status == 0
    audit = cli("audit", plant, tmp_path / "samples.csv", "--from", period["from"], "--to", period["to"], "--json").json
    expected = {
        key: approx(value, rel=1e-6, abs=1e-9) if isinstance(value, float) else value
        for key, value in flattened(audit["stations"]).items()
    }
    mixed = audit["stations"]["second-lift"]
    assert mixed["actual_kwh"] > 0  # over Modbus
    assert mixed["dictating_points"]["hill-street"]["lowest_m"] > 10  # over OPC UA

    with started(
        tmp_path / "second.log", "run", *where, "--port", 0, "--only", "scheduler", "--only", "console"
    ) as service:
        try:
            wait_for(lambda: flattened(stations(service)) == expected, "the scheduler to catch up", seconds=30)
        finally:
            assert flattened(stations(service)) == expected
        assert httpx.get(f"{service.address}/api/v1/stations?from=soon", headers=token).status_code == 400
        assert httpx.get(f"{service.address}/api/v1/stations").status_code == 401


def test_the_service_starts_with_no_device_and_no_database(tmp_path, cli):
    cli("init", tmp_path / "plant.yaml")
    text = (tmp_path / "plant.yaml").read_text()
    plant = write_plant(tmp_path, text.replace(":5021", f":{free_port()}").replace(":5022", f":{free_port()}"))
    url = f"postgresql://pumphouse:hunter2@127.0.0.1:{free_port()}/pumphouse"
    with started(tmp_path / "log", "run", plant, "--data", tmp_path, "--database", url, "--port", 0) as service:
        assert httpx.get(f"{service.address}/health", timeout=60).status_code == 503
        assert service.interrupt() == 0
        assert "hunter2" not in service.output
        assert "Traceback" not in service.output
