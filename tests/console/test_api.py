import time
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from pytest import approx
from support.alarms import put_alarm
from support.console import POWER_KW, console_plant, fill, served
from support.store import T0

from pumphouse._readings import DAY_NS, HOUR_NS, MINUTE_NS, SECOND_NS, Series
from pumphouse_services.console._trend_chart import outline
from pumphouse_services.store._overviews import energy_between
from pumphouse_services.store._samples import write_readings
from pumphouse_services.store._trends import read_trend


@pytest.fixture
def plant(tmp_path):
    return console_plant(tmp_path)


@pytest.fixture
def http(plant, database):
    with served(plant, database, demo=True) as console:
        yield console.http


def test_stations_default_to_the_last_24_hours(http, plant, database):
    fill(database, plant, ["north"], [*range(-1500, -1470), *range(-90, -30)])
    answer = http.get("/api/v1/stations").json()
    assert datetime.fromisoformat(answer["to"]) - datetime.fromisoformat(answer["from"]) == timedelta(hours=24)
    assert answer["stations"]["north"]["actual_kwh"] == approx(POWER_KW)  # the one hour that lies in them
    assert answer["stations"]["north"]["coverage"] == approx(1 / 24)


def test_bounds_and_bad_input_are_explained(http):
    refusals = {
        "stations?from=soon": (400, "not a date"),
        "stations?from=2001-01-01&to=2020-01-01": (400, "at most 3660 days"),
        "stations?station=south": (404, "no station"),
        "trend?signal=north/flow&from=2020-01-01&to=2020-03-01": (400, "at most 31 days"),
        "trend?signal=north/flow&limit=5001": (400, "limit"),
        "trend?signal=%00": (404, "no signal"),
        "alarms?limit=1001": (400, "limit"),
        "alarms/journal?limit=0": (400, "limit"),
        f"alarms/journal?before={2**70}": (400, "before"),
    }
    for url, (status, words) in refusals.items():
        reply = http.get(f"/api/v1/{url}")
        assert (reply.status_code, words in reply.json()["detail"]) == (status, True), url
    described = http.get("/api/v1/openapi.json").json()
    assert {"/api/v1/stations", "/api/v1/alarms", "/health"} <= described["paths"].keys()
    assert described["paths"]["/api/v1/alarms"]["get"]["security"] == [{"HTTPBearer": []}]


def test_alarms_are_paged_shelved_and_journalled(http, database):
    low, high = (put_alarm(database, "zone_left", f"north/{name}", priority=name) for name in ("low", "high"))
    page = http.get("/api/v1/alarms?limit=1").json()
    assert ([alarm["id"] for alarm in page["alarms"]], page["total"]) == ([high.id], 2)

    def shelve(number, days, reason="repair"):
        until = (datetime.now(UTC) + timedelta(days=days)).isoformat()
        return http.post(f"/api/v1/alarms/{number}/shelve", json={"reason": reason, "until": until})

    assert [shelve(*given).status_code for given in ((low.id, 8), (low.id, 1, " "), (999, 1))] == [400, 400, 404]
    assert shelve(low.id, 1).json()["state"] == "shelved"
    first = http.get("/api/v1/alarms/journal?limit=2").json()
    rest = http.get("/api/v1/alarms/journal", params={"limit": 2, "before": first["before"]}).json()
    events = [(entry["event"], entry["alarm_id"]) for entry in first["entries"] + rest["entries"]]
    assert (events, rest["before"]) == ([("shelved", low.id), ("raised", high.id), ("raised", low.id)], None)


@pytest.mark.parametrize("buckets", [7, 100, 5000])
def test_a_thinned_trend_keeps_every_peak_and_gap(database, buckets):
    seconds = np.delete(np.arange(3000), np.r_[500:510, 1000:1900, 2500])  # one missed scan is no gap
    values = np.random.default_rng(1).normal(size=len(seconds))
    values[[77, 1500, 300]] = 50, -50, np.nan
    write_readings(database, {"north/flow": Series.of(T0 + seconds * SECOND_NS, values, step_s=1)})

    found = read_trend(database, "north/flow", T0, T0 + 3000 * SECOND_NS, buckets)
    time_ns, line = outline(found)
    assert len(found) <= buckets
    assert (np.nanmax(line), np.nanmin(line)) == (50, -50)
    width_s = 3000 / buckets
    breaks_s = (time_ns[np.isnan(line)] - T0) / SECOND_NS
    near = np.abs(breaks_s[:, None] - [300, 510, 1900]) <= width_s
    assert near.any(axis=0).all()  # each gap breaks the line
    assert near.any(axis=1).all()  # and nothing else does


def test_energy_between_any_edges_is_power_times_time(plant, database):
    fill(database, plant, minutes=range(-4 * 1440, 0))
    start_ns = time.time_ns() // MINUTE_NS * MINUTE_NS - 4 * DAY_NS + 7 * MINUTE_NS
    edges_ns = start_ns + np.array([0, 30 * MINUTE_NS, 5 * HOUR_NS, 3 * DAY_NS])
    found = energy_between(database, list(plant.stations), edges_ns.tolist())
    assert found["actual_kwh"] == approx(2 * POWER_KW * np.array([0.5, 4.5, 67]))
