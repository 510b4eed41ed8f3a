"""The Advice page and its routes, on a real database."""

import time

import numpy as np
import pytest
from pytest import approx
from support.console import NASTY_TITLE, console_plant, fill, served, station
from support.stations import H0, S, hand_head, hand_supply

from pumphouse_services.store._runs import read_lately

MINUTES = np.arange(-40, 15)
WASTE_KW = float(hand_supply(2000) - hand_supply(2000, ((50 + S * 2000**2) / H0) ** 0.5, True))


@pytest.fixture
def plant(tmp_path):
    north, polled = station("North"), {"device": "plc", "register": 0}
    signals = {"running": polled, "head": {**polled, "unit": "m"}}
    north["pumps"]["P2"] = {"name": NASTY_TITLE, "type": "pump", "signals": signals}
    return console_plant(tmp_path, {"north": north})


def run_p2_alone(database, plant, since_minute):
    """Throttled, at a duty that P1 had served for less."""
    after = since_minute <= MINUTES
    p1 = {"P1_frequency": 44.3 * ~after, "P1_power": 347.0 * ~after}
    fill(database, plant, minutes=MINUTES, flow=2000.0, P2_running=after, P2_head=hand_head(2000), **p1)


def test_a_throttled_pump_is_to_give_way_to_the_converter(database, plant, page):
    run_p2_alone(database, plant, -30)
    with served(plant, database, demo=True) as console:
        found = console.http.get("/api/v1/advice").json()["stations"]["north"]["advice"]
        assert [pump["running"] for pump in found["pumps"].values()] == [True, False]
        assert (found["saving_kw"], found["saving_money_per_hour"]) == approx((WASTE_KW, 5 * WASTE_KW), rel=0.01)
        stored = console.http.get("/api/v1/stations").json()["stations"]["north"]
        assert stored["avoidable_kwh"] == approx(WASTE_KW / 2, rel=0.1)

        page.goto(f"{console.address}/advice")
        orders = [" ".join(text.split()) for text in page.locator("#orders li").all_inner_texts()]
        assert orders == ["Start P1.", "Run P1 at 44.3 Hz with its valve open.", "Stop P2."]
        assert "UAH an hour" in page.inner_text("#orders")
        assert not page.locator(".planted").count()

        page.get_by_role("link", name="Regime map").click()
        page.fill("[name=head]", "56")
        page.fill("[name=flow]", "2950")
        page.get_by_role("button", name="Show").click()
        assert "least harmful way" in page.inner_text("#duty")
        assert "From 2,863 to 3,031" in page.inner_text("#bands")
        page.wait_for_selector("#regime-chart .scatterlayer path")
        page.get_by_role("link", name="Page to print").click()
        assert "At a head of 56.0" in page.inner_text("header")


def test_a_pump_that_has_just_started_is_left_to_run(database, plant):
    run_p2_alone(database, plant, -3)
    lately = read_lately(database, [plant.stations["north"]], time.time_ns())["north"]
    assert [pump.starts for pump in lately.values()] == [0, 1]
    assert 120 <= lately["P2"].since_rest_s < 420
    with served(plant, database, demo=True) as console:
        found = console.http.get("/api/v1/advice", params={"station": "north"}).json()["stations"]["north"]["advice"]
        assert ("P2", "min_run") in [(hold["pump"], hold["reason"]) for hold in found["holds"]]
        assert [pump["running"] for pump in found["pumps"].values()] == [False, True]
        assert "Stopping P2 would be better, but it must run for another" in console.http.get("/advice").text


def test_duties_and_maps_over_the_api_and_what_is_refused(database, plant):
    with served(plant, database, demo=True) as console:

        def get(path, **query):
            return console.http.get(path, params={"station": "north", "head": 50, **query})

        assert get("/api/v1/advice").json()["stations"]["north"] == {"obstacle": "unknown_state", "advice": None}
        assert get("/api/v1/advise", flow=3500).json()["pumps"]["P2"]["valve_loss_m"] == approx(14.9, rel=0.005)
        assert get("/api/v1/regime-map", without="P2").json()["bands"][1]["pumps"] == ["P1"]
        bad = [{"flow": "nan"}, {"flow": 1, "head": 0}, {"flow": 1, "without": "P9"}, {"flow": "x"}]
        for path in ("/api/v1/advise", "/advice/map"):
            assert [get(path, **query).status_code for query in bad] == [400] * len(bad)
        assert get("/api/v1/advise", flow=1, station="south").status_code == 404
        assert [get(path, head=900).status_code for path in ("/advice/map", "/advice/sheet")] == [200, 200]
