"""Planning from a real store: its pages, routes and commands, on the simulated utility."""

import time
from pathlib import Path
from typing import get_args

import numpy as np
from pytest import approx
from support.console import NASTY, NASTY_TITLE, console_plant, served
from support.planning import code_of
from support.simulator import plant_from
from support.translations import translation_faults

import pumphouse_services.planning
from pumphouse._readings import DAY_NS, HOUR_NS, MINUTE_NS, SECOND_NS, Series
from pumphouse.advice._refused import Code
from pumphouse_services.planning._refusals import REASONS
from pumphouse_services.scheduler._refresh import refresh
from pumphouse_services.simulator._faults import Fault
from pumphouse_services.simulator._utility import Utility
from pumphouse_services.store._samples import write_readings
from pumphouse_services.store._thinned import read_thinned


def test_the_simulated_utility_through_pages_routes_and_commands(tmp_path, database, database_url, page, cli):
    utility, now_ns = Utility(), time.time_ns() // HOUR_NS * HOUR_NS
    text = utility.plant_text().replace("name: Oak Heights", "name: <b class=planted>Oak")
    plant = plant_from(text.replace("site:\n", "site:\n  units: {pressure: bar}\n", 1), tmp_path)
    for period in ((now_ns - 5 * DAY_NS, now_ns - 2 * DAY_NS), (now_ns - 2 * DAY_NS, now_ns + 2 * HOUR_NS)):
        readings = utility.history(*period, 290)
        write_readings(database, {name: one for name, one in readings.items() if not name.startswith("second-lift")})
        utility.inject(Fault.EFFICIENCY_LOSS, "booster/P2", 0.08)
    refresh(database, plant)

    with served(plant, database, demo=True) as console:

        def get(route, station, **query):
            return console.http.get(f"/api/v1/{route}", params={"station": station, **query})

        point = get("setpoints", "booster").json()["dictating_points"]["oak-heights"]
        assert (point["lift_m"], point["resistance"]) == approx((21, 7e-5), rel=0.02)
        assert get("forecast", "reservoir").json()["volume_m3"] == approx(24 * 285, rel=0.1)
        planned = get("schedule", "reservoir").json()
        assert planned["money"] < planned["as_last_week"]["money"]
        assert [pump["worn"] for pump in get("wear", "booster").json()["pumps"].values()] == [False, True, False]
        routes = ("setpoints", "forecast", "schedule")
        assert [code_of(get(one, "second-lift").json()) for one in routes] == [
            "little_pressure",
            "little_demand",
            "no_reservoir",
        ]
        assert [get("wear", "booster", repair_price=bad).status_code for bad in (0, "nan", "x")] == [400] * 3
        assert get("wear", "nowhere").status_code == 404

        page.goto(f"{console.address}/advice?id=booster")
        page.get_by_role("link", name="Setpoint curve").click()
        page.wait_for_selector("#setpoints-chart .scatterlayer path")
        assert "bar at" in page.inner_text("#curve")
        assert not page.locator(".planted").count()
        page.get_by_role("link", name="Wear").click()
        page.fill("[name=repair_price]", "40000")
        page.get_by_role("button", name="When does it pay?").click()
        page.wait_for_selector("text=pays in")
        assert "P2 has lost" in page.inner_text("#wear")

        stored = cli("wear", plant.path, "--database", database_url, "--station", "booster", "--repair-price", 40000)
        assert "P2 has lost" in stored.out
        assert "<b class=planted>Oak" in cli("setpoints", plant.path, "--database", database_url).out

        with database.connection() as connection:  # from here on, only what was kept can answer
            connection.execute("TRUNCATE sample")
        assert get("schedule", "reservoir").json() == planned
        for path, words in (
            ("day-ahead?id=reservoir", "Найдешевший"),
            ("wear?id=booster", "втратив"),
            ("setpoints?id=booster", "бар"),
        ):
            assert words in console.http.get(f"/advice/{path}", headers={"accept-language": "uk"}).text


def test_an_empty_store_gives_reasons(tmp_path, database):
    with served(console_plant(tmp_path), database, demo=True) as console:
        for path, words in (
            ("setpoints", "discharge signal"),
            ("day-ahead", "Demand is known"),
            ("wear", "not run steadily"),
        ):
            text = console.http.get(f"/advice/{path}", params={"id": NASTY}).text
            assert words in text
            assert NASTY_TITLE not in text


def test_thinning_keeps_gaps_and_coarse_averages(tmp_path, database):
    station, day_ns = console_plant(tmp_path).stations["north"], 20_000 * DAY_NS
    seconds = np.append(np.arange(0, 700, 10), np.arange(1700, 1900, 10))
    fine = Series.of(day_ns + seconds * SECOND_NS, seconds * 1.0, step_s=10)
    coarse = Series.of(day_ns + np.arange(3) * 15 * MINUTE_NS, np.array([5, np.nan, 7]), averaged=True)
    write_readings(database, {"north/flow": fine, "north/head": coarse})
    found = read_thinned(database, station, ["north/flow", "north/head"], day_ns, day_ns + 30 * MINUTE_NS, 600, 0)
    assert found["north/flow"].value == approx([0, 600, np.nan, 1800], nan_ok=True)
    assert found["north/head"].time_ns.tolist() == coarse.time_ns.tolist()
    assert found["north/head"].averaged.all()


def test_every_refusal_has_words_in_every_language():
    assert REASONS.keys() == set(get_args(Code))
    assert not translation_faults(Path(pumphouse_services.planning.__file__).parent)
