"""What the pages say, without a browser."""

import csv
import html
import io
import json
import re
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import psycopg
from pytest import approx
from support.alarms import put_alarm
from support.console import FLOW_M3H, NASTY, NASTY_TITLE, console_plant, fill, served, station
from support.stations import H0
from support.translations import translation_faults

import pumphouse_services.console
from pumphouse_services.console._navigation import PAGES
from pumphouse_services.store._health import Heartbeat

PATHS = [*(page.path for page in PAGES), "/alarms/journal", "/alarms/statistics", "/savings?station=north"]


def words(reply):
    """The text of a page, and the attributes that people read or hear."""
    spoken = " ".join(re.findall(r'(?:title|aria-label|data-label)="([^"]*)"', reply.text))
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", reply.text) + spoken).split())


def test_every_message_is_translated():
    assert translation_faults(Path(pumphouse_services.console.__file__).parent) == []


def test_no_english_is_left_on_a_translated_page(tmp_path, database):
    plant = console_plant(tmp_path, {"north": station("Север", "Н1", "Город")}, name="Водоканал")
    fill(database, plant)
    put_alarm(database, "zone_left", "north/P1", parameters={"place": ["Север"]})
    with served(plant, database, demo=True) as console:
        for language in ("ru", "uk"):
            for path in PATHS:
                text = words(console.http.get(path, headers={"Accept-Language": f"{language}-UA,en;q=0.5"}))
                latin = set(re.findall("[A-Za-z]{3,}", text))
                assert latin <= {"English", "UAH", "Excel", "CSV", "plc", "pump"}, path


def test_the_sites_language_and_units_hold_until_a_reader_chooses(tmp_path, database):
    plant = console_plant(tmp_path, language="uk", units={"flow": "L/s", "pressure": "bar"})
    fill(database, plant)
    with served(plant, database, demo=True) as console:
        assert "2,94 бар" in words(console.http.get("/", headers={"Accept-Language": "en"}))  # 30 m of water
        console.http.post("/language", data={"language": "en"})
        assert f"{FLOW_M3H / 3.6:.1f} L/s" in words(console.http.get("/"))


def test_the_worst_station_comes_first_and_old_values_look_old(tmp_path, database):
    plant = console_plant(tmp_path, {name: station(name) for name in ("calm", "silent", "warned", "alarmed")})
    fill(database, plant, ["calm", "warned", "alarmed"])
    fill(database, plant, ["silent"], range(-60, -20))
    put_alarm(database, "pressure_low", "alarmed/town", priority="high")
    put_alarm(database, "zone_left", "warned/P1", priority="low")
    with served(plant, database, demo=True) as console:
        page = console.http.get("/").text
    parts = dict(re.findall(r'<section id="station-(\w+)"(.*?)</section>', page, re.DOTALL))
    assert list(parts) == ["alarmed", "warned", "silent", "calm"]
    assert "<s>30.0</s>" in parts["silent"]
    assert "5 signals without data" in parts["silent"]
    assert "stale" not in parts["calm"]


def test_no_alarms_is_never_claimed_while_nothing_checks(tmp_path, database):
    with served(console_plant(tmp_path), database, demo=True, local=list) as console:
        for path in PATHS:
            text = words(console.http.get(path))  # of an empty store, too
            assert ("Alarms are not being checked" in text, "No alarms" in text) == (True, False), path


def test_the_overview_asks_no_more_queries_for_more_stations(tmp_path, database, monkeypatch):
    asked, execute = [], psycopg.Cursor.execute
    monkeypatch.setattr(psycopg.Cursor, "execute", lambda *a, **k: asked.append(a[1]) or execute(*a, **k))
    counts = []
    for size in (1, 23):
        plant = console_plant(tmp_path, {f"s{n}": station("S") for n in range(size)})
        fill(database, plant, minutes=range(-2, 10))
        with served(plant, database, demo=True) as console:
            asked.clear()
            assert len(set(re.findall(r"/station\?id=s\d+", console.http.get("/").text))) == size
            counts.append(sum("FROM" in str(text) for text in asked))
    assert counts[0] == counts[1] > 0


def test_the_pump_chart_agrees_with_the_pump_worked_by_hand(tmp_path, database):
    plant = console_plant(tmp_path)
    fill(database, plant)
    with served(plant, database, demo=True) as console:
        page = console.http.get("/station?id=north").text
    _, left, right, rated, present, trail, point = json.loads(re.search("data-figure='([^']*)'", page)[1])["data"]
    assert (rated["y"][0], present["y"][0]) == approx((H0, H0 * 0.86**2), rel=1e-4)
    for parabola, (flow, head) in ((left, (1600, 70)), (right, (3000, 54))):
        assert parabola["y"] == approx(head * (np.array(parabola["x"]) / flow) ** 2, abs=1e-3)
    assert (*point["x"], *point["y"]) == approx((FLOW_M3H, 50), rel=1e-3)
    assert (trail["x"][0], trail["y"][0]) == approx((FLOW_M3H, 50), rel=1e-3)


def test_pressure_episodes_and_long_trends(tmp_path, database):
    plant = console_plant(tmp_path)
    pressure_m = np.full(200, 30.0)
    pressure_m[10:22], pressure_m[100:103] = 21.5, 64.0
    fill(database, plant, ["north"], range(-200, 0), town_pressure=pressure_m)
    with served(plant, database, demo=True) as console:
        text = words(console.http.get("/pressure?point=north/town"))
        assert all(part in text for part in ("92.5 %", "12 min ▼ 21.5 m", "3 min ▲ 64.0 m"))
        flow, _, pressure = console.http.get("/station/trends?id=north&period=30d").json()["data"]
        assert len(flow["y"]) <= 5
        assert flow["y"] == approx([FLOW_M3H] * len(flow["y"]))
        assert (min(pressure["y"]), max(pressure["y"])) == (21.5, 64.0)
        assert "That period cannot be shown" in console.http.get("/pressure?from=2026-02-01&to=2026-01-01").text


def test_the_savings_page_equals_the_api_and_gives_the_report(tmp_path, database):
    plant = console_plant(tmp_path)
    fill(database, plant, minutes=range(-600, -10))
    with served(plant, database, demo=True) as console:
        stations = console.http.get("/api/v1/stations").json()["stations"].values()
        saved, band = (sum(one[key] for one in stations) for key in ("saved_kwh", "saved_uncertainty_kwh"))
        page = console.http.get("/savings?period=24h")
        assert f"Saved {saved:,.0f} ± {band:,.0f} kWh" in words(page)
        _, upper, running = json.loads(re.findall("data-figure='([^']*)'", page.text)[1])["data"]
        assert (running["y"][-1], upper["y"][-1]) == approx((saved, saved + band))
        assert len(running["y"]) <= 12  # the ten hours that have data, and no level line before them
        report = console.http.get("/savings/report?period=24h")
        assert f"{saved:,.0f}" in report.text
        assert report.headers["content-disposition"].startswith("attachment")
        assert console.http.get("/savings/report?form=xlsx").content.startswith(b"PK")
        assert console.http.get("/savings/report?from=soon").status_code == 400


def test_the_savings_page_gives_payback_and_co2(tmp_path, database):
    since = (datetime.now(UTC) - timedelta(days=9)).date().isoformat()
    plant = console_plant(tmp_path, {"north": station("North") | {"investment": {"cost": 2e6, "date": since}}})
    fill(database, plant, minutes=range(-8 * 1440 - 10, -10))
    with served(plant, database, demo=True) as console:
        text = words(console.http.get("/savings?period=30d"))
        saved_kwh = console.http.get(f"/api/v1/stations?from={since}").json()["stations"]["north"]["saved_kwh"]
    assert f"CO₂ avoided {saved_kwh * 0.4:,.0f} kg" in text
    assert f"Repaid since {since} {saved_kwh * 5 / 2e4:.1f} %" in text
    assert f"Payback at this pace, years {2e6 / (saved_kwh * 5 / 8 * 365.25):.1f} Repaid in full by" in text


def test_health_says_what_became_of_a_broken_edit(tmp_path, database):
    beats = [Heartbeat("scheduler", plant_problem="line 7: unknown key")]
    with served(console_plant(tmp_path), database, demo=True, local=lambda: beats) as console:
        assert "the earlier one stays in use. line 7: unknown key" in words(console.http.get("/system"))


def test_the_export_holds_no_formula(tmp_path, database):
    alarm = put_alarm(database, "zone_left", f"{NASTY}/P1", value=-1.0, parameters={"place": [NASTY_TITLE]})
    with served(console_plant(tmp_path), database, demo=True) as console:
        console.http.post("/alarms/shelve", data={"id": alarm.id, "hours": 1, "reason": "=1+1, ремонт"})
        shelved, raised = csv.DictReader(
            io.StringIO(console.http.get("/alarms/journal.csv").content.decode("utf-8-sig"))
        )
    assert (shelved["note"], shelved["user"], raised["station"]) == ("'=1+1, ремонт", "demo", NASTY)
    assert (raised["text"].startswith(f"'{NASTY_TITLE}"), raised["value"]) == (True, "-1.0")


def test_a_station_that_lacks_pumps_points_or_signals_still_has_its_pages(tmp_path, database):
    full = station("S")
    stations = {
        "tower": {
            "dictating_points": {"town": {"min": "26 m", "signals": {"pressure": {"constant": 20, "unit": "m"}}}}
        },
        "bare": {"pumps": full["pumps"], "signals": {"head": {"constant": 50, "unit": "m"}}},
    }
    with served(console_plant(tmp_path, stations), database, demo=True) as console:
        paths = [*PATHS[:-1], "/pressure/chart?point=tower/town&period=year"]
        for name in stations:
            paths += [f"/station?id={name}", f"/station/trends?id={name}&period=year", f"/savings?station={name}"]
        assert {path: console.http.get(path).status_code for path in paths} == dict.fromkeys(paths, 200)
        assert "▼ Too low" in words(console.http.get("/"))
