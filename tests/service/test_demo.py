import socket
from datetime import UTC, datetime, timedelta

import httpx
import pytest
from playwright.sync_api import expect
from support.net import wait_for
from support.processes import started
from support.webhook import webhook

ALARM = "[data-alarm='zone_left:second-lift/P1']"
HEADING = "Second lift, P1: Pump left of its working zone"


@pytest.mark.timeout(480)
def test_the_demo_shows_a_week_raises_its_alarm_once_and_stops_cleanly(tmp_path, page):
    with (
        webhook() as hook,
        started(tmp_path / "log", "demo", "--data", tmp_path / "data", "--port", 0, "--notify", hook.url) as demo,
    ):
        address, began = demo.address, datetime.now(UTC)
        week = {"from": (began - timedelta(days=7)).isoformat()}
        stations = httpx.get(f"{address}/api/v1/stations", params=week, timeout=60).json()["stations"]
        assert len(stations) == 3
        assert all(station["coverage"] > 0.99 and station["saved_kwh"] > 0 for station in stations.values())

        page.goto(address)
        assert page.get_by_text("Simulated data").is_visible()
        # The page is never reloaded: the alarm must come to it.
        page.locator(f"{ALARM} a").click(timeout=240_000)
        [alarm] = httpx.get(f"{address}/api/v1/alarms", timeout=60).json()["alarms"]
        assert datetime.fromisoformat(alarm["raised_at"]) - began < timedelta(minutes=2)
        wait_for(lambda: hook.received, "the notification")

        page.locator(ALARM).get_by_role("button", name="Acknowledge").click()
        expect(page.locator(ALARM)).to_contain_text("Acknowledged · demo")
        page.get_by_role("link", name="Journal").click()
        expect(page.get_by_role("row").filter(has_text=HEADING)).to_contain_text(["Acknowledged", "Raised"])

        assert demo.interrupt() == 0
        page.get_by_text("No answer from the server").wait_for()
    assert [HEADING in title for title in hook.titles] == [True]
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
