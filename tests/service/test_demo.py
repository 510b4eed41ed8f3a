import socket
from datetime import UTC, datetime, timedelta

import httpx
from support.processes import started


def test_the_demo_shows_a_week_updates_live_and_stops_cleanly(tmp_path, page):
    with started(tmp_path / "log", "demo", "--data", tmp_path / "data", "--port", 0) as demo:
        week = {"from": (datetime.now(UTC) - timedelta(days=7)).isoformat()}
        stations = httpx.get(f"{demo.address}/api/v1/stations", params=week, timeout=60).json()["stations"]
        assert len(stations) == 3
        assert all(station["coverage"] > 0.99 and station["saved_kwh"] > 0 for station in stations.values())

        page.goto(demo.address)
        assert page.get_by_text("Simulated data").is_visible()
        first = page.inner_text("main")
        page.wait_for_function("first => document.querySelector('main').innerText !== first", arg=first)

        assert demo.interrupt() == 0
        page.get_by_text("No answer from the server").wait_for()
    assert "Traceback" not in demo.output
    assert not (tmp_path / "data" / "postgres" / "postmaster.pid").exists()


def test_the_demo_keeps_out_of_a_real_sites_folder(tmp_path):
    (tmp_path / "plant.yaml").write_text("precious")
    with started(tmp_path / "log", "demo", "--data", tmp_path, "--port", 0) as demo:
        assert demo.process.wait(90) == 2
    assert (tmp_path / "plant.yaml").read_text() == "precious"


def test_a_port_in_use_is_explained(tmp_path):
    with (
        socket.create_server(("127.0.0.1", 0)) as taken,
        started(tmp_path / "log", "demo", "--port", taken.getsockname()[1]) as demo,
    ):
        assert demo.process.wait(90) == 2
    assert "choose another with --port" in demo.output
