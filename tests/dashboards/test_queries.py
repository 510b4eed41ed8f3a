"""Every query, as the read-only role, on the demo's data.

Variables and macros are expanded after Grafana's formatRegistry.ts and macros.go; support/grafana.py gives the commits.
"""

import math
import re
from datetime import timedelta
from types import SimpleNamespace

import pytest
from pytest import approx
from support.console import served
from support.grafana import Viewing, boards, prepared
from support.grafana_demo import GAP_HOURS, beat, fill_demo
from support.store import query

from pumphouse_dashboards._catalogue import silence_rule
from pumphouse_services.store._journal import alarm_statistics

HOUR = timedelta(hours=1)
KINDS = {25: "text", 20: "number", 23: "number", 701: "number", 1184: "time"}  # by PostgreSQL's type
# Minutes alone; then minutes, hours and a whole UTC day, with trends by the hour; then trends by the day.
PERIODS = {"minutes": (5.51, 0.013), "hours": (52.31, 0.705), "days": (365 * 24, 0.2)}


@pytest.fixture(scope="module")
def demo(database_server, tmp_path_factory):
    with prepared(database_server) as (database, reader):
        plant, now = fill_demo(database, tmp_path_factory.mktemp("demo"))

        def view(name, period="minutes", **choices):
            return Viewing(reader, name, *(now - hours * HOUR for hours in PERIODS.get(period, period)), **choices)

        with served(plant, database, demo=True) as console:
            yield SimpleNamespace(database=database, reader=reader, plant=plant, now=now, view=view, http=console.http)


def from_api(demo, viewing):
    start, end = (time.isoformat() for time in viewing.period)
    found = demo.http.get("/api/v1/stations", params={"from": start, "to": end}).raise_for_status().json()
    return {demo.plant.stations[name].title: figures for name, figures in found["stations"].items()}


def check_shape(panel, target, cursor):
    """Gives the names of the columns."""
    columns, rows = {column.name: KINDS[column.type_code] for column in cursor.description}, cursor.fetchall()
    kinds, overridden = list(columns.values()), {o["matcher"]["options"] for o in panel["fieldConfig"]["overrides"]}
    assert len(columns) == len(cursor.description)
    assert all(math.isfinite(value) for row in rows for value in row.values() if isinstance(value, float))
    if panel["type"] in ("timeseries", "state-timeline"):
        assert (target["format"], next(iter(columns.items()))) == ("time_series", ("time", "time"))
        assert list(columns)[1:] == ["metric", "value"] or set(kinds[1:]) == {"number"}
        times = [row["time"] for row in rows]
        assert times == sorted(times)
        assert len({(row["time"], row.get("metric")) for row in rows}) == len(rows) <= 21_000
        assert panel["fieldConfig"]["defaults"].get("unit") or panel["type"] == "state-timeline"
    else:
        assert target["format"] == "table"
        assert {name for name, kind in columns.items() if kind == "number"} <= overridden, "a number has no unit"
    if panel["type"] == "state-timeline":
        named = panel["fieldConfig"]["defaults"]["mappings"][0]["options"]
        assert {f"{row['value']:g}" for row in rows if row["value"] is not None} <= set(named)
    if panel["type"] == "stat":
        assert (len(rows), set(kinds)) == (1, {"number"})
    if panel["type"] == "xychart":
        assert kinds == ["number", "number"]
    return set(columns), any(value is not None for row in rows for name, value in row.items() if name != "time")


def check_every_query(viewing):
    """Gives the titles of the panels that show nothing."""
    empty = set()
    for panel in viewing.board["panels"]:
        names, shows = set(), False
        for scoped in viewing.copies(panel):
            for target in panel["targets"]:
                columns, found = check_shape(panel, target, viewing.run(target["rawSql"], **scoped))
                names, shows = names | columns, shows or found
        assert not names or {override["matcher"]["options"] for override in panel["fieldConfig"]["overrides"]} <= names
        assert not names or set(re.findall(r"__data\.fields\.(\w+)", str(panel))) <= names
        empty |= set() if shows else {panel["title"]}
    for annotation in viewing.board["annotations"]["list"]:
        columns = viewing.run(annotation["target"]["rawSql"]).description
        assert {column.name: KINDS[column.type_code] for column in columns} == {
            "time": "time",
            "text": "text",
            "tags": "text",
        }
    return empty


@pytest.mark.parametrize("name", boards())
@pytest.mark.parametrize(
    ("period", "choices"),
    [
        ("minutes", {}),
        ("hours", {"station": ["Booster", "Reservoir feed"]}),
        ("days", {"station": ["Reservoir feed", "Second lift"]}),
    ],
)
def test_every_query_gives_what_its_panel_needs(demo, name, period, choices):
    assert check_every_query(demo.view(name, period, **choices)) <= {"Signals with no value"}


def test_every_query_runs_before_the_service_ever_has(demo, database_server):
    with prepared(database_server) as (_, reader):
        viewings = {name: Viewing(reader, name, demo.now - HOUR, demo.now) for name in boards()}
        for viewing in viewings.values():
            check_every_query(viewing)
        assert set(viewings["savings"].figures("Energy").values()) == {None}
        assert viewings["health"].figures("Acquisition now")["Services in trouble"] == 2
        assert silences(reader) == {("collector", "no host"): True, ("scheduler", "no host"): True}


SAVING = {
    "Baseline": "baseline_kwh",
    "Actual": "actual_kwh",
    "Saved": "saved_kwh",
    "Uncertainty ±": "saved_uncertainty_kwh",
    "Money saved": "saved_money",
    "Money ±": "saved_money_uncertainty",
}
MORE = {
    "Coverage": "coverage",
    "Water": "volume_m3",
    "Specific energy": "specific_energy_kwh_m3",
    "Model error": "model_error",
}


def same(row, figures, names):
    assert {name: row[name] for name in names} == approx({name: figures[key] for name, key in names.items()}, rel=1e-9)


def total(parts):
    parts = list(parts)
    return {key: sum(part[key] or 0 for part in parts) for key in SAVING.values()}


@pytest.mark.parametrize("period", PERIODS)
def test_savings_equal_the_api(demo, period):
    viewing = demo.view("savings", period)
    expected, found = from_api(demo, viewing), viewing.table("By station")
    assert list(found) == list(expected)
    for title, figures in expected.items():
        assert figures["saved_uncertainty_kwh"] > 0
        same(found[title], figures, SAVING | MORE)
    whole = total(expected.values())
    same(viewing.figures("Energy") | viewing.figures("Money"), whole, SAVING)
    assert viewing.figures("Coverage")["Of the period"] == approx(sum(one["coverage"] for one in expected.values()) / 3)
    zones = viewing.table("By tariff zone")
    assert set(zones) == {zone for figures in expected.values() for zone in figures["tariff_zones"]}
    for zone, row in zones.items():
        same(row, total(figures["tariff_zones"][zone] for figures in expected.values()), SAVING)
    for title, key in (("Energy saved so far", "saved_kwh"), ("Money saved so far", "saved_money")):
        assert [row["Saved"] for row in viewing.panel(title) if row["Saved"] is not None][-1] == approx(whole[key])
    alone = demo.view("savings", period, station=["Booster"])
    assert alone.figures("Specific energy")["Mean"] == approx(expected["Booster"]["specific_energy_kwh_m3"])
    assert viewing.variables["currency"] == "UAH"
    assert viewing.variables["site_timezone"] == "Europe/Kyiv"


@pytest.mark.parametrize("period", PERIODS)
def test_pumps_and_points_equal_the_api(demo, period):
    viewing = demo.view("pumps", period)
    expected, pumps, points = (
        from_api(demo, viewing),
        viewing.table("By pump"),
        demo.view("pressure", period).table("By dict"),
    )
    totals = {"Running": "running_hours", "Starts": "starts", "Energy": "energy_kwh", "Water": "volume_m3"}
    zones = {"Left": "left", "Inside": "inside", "Right": "right", "No flow": "no_flow", "Zone unknown": "unknown"}
    pressures = {"Compliance": "compliance", "Lowest": "lowest_m", "Excess head": "mean_excess_m"}
    pressures |= {name: f"hours_{name.lower()}" for name in ("Low", "High", "Unknown")}
    assert (len(pumps), len(points)) == (7, 2)
    starts = viewing.panel("Starts")
    for station in demo.plant.stations.values():
        for name, figures in expected[station.title]["pumps"].items():
            title = f"{station.title}: {name}"
            same(pumps[title], figures | figures["zone_hours"], totals | zones)
            assert sum(row["value"] or 0 for row in starts if row["metric"] == title) == figures["starts"]
        for name, point in station.dictating_points.items():
            same(
                points[f"{station.title}: {point.title}"], expected[station.title]["dictating_points"][name], pressures
            )


def test_power_by_the_minute_adds_up_to_the_energy(demo):
    viewing = demo.view("savings", (4, 1))
    rows, whole = viewing.panel("Actual against baseline"), total(from_api(demo, viewing).values())
    assert len(rows) == 180
    for name in ("Actual", "Baseline"):
        assert sum(row[name] for row in rows) / 60 == approx(whole[SAVING[name]], rel=0.01)


def test_operating_points_lie_where_the_zone_hours_say(demo):
    viewing = demo.view("pumps", (6, 0), pump=["Second lift: P1"])
    points, curve, left, right = (viewing.panel("${pump", target) for target in range(4))
    # The catalogue's two points are also the zone's edges.
    assert [list(left[20].values()), list(right[20].values())] == [approx([1600, 70]), approx([3000, 54])]
    assert list(left[10].values()) == approx([800, 17.5])
    assert curve[0]["Rated speed"] > 70 > 54 > curve[-1]["Rated speed"]
    inside = [1600 / 70**0.5 <= row["Flow"] / row["Operating points"] ** 0.5 <= 3000 / 54**0.5 for row in points]
    row = viewing.table("By pump")["Second lift: P1"]
    assert sum(inside) / len(inside) == approx(row["Inside"] / row["Running"], abs=0.15)
    water_kwh = (
        sum(9.80665 * point["Flow"] * point["Operating points"] / 3600 for point in points)
        / len(points)
        * row["Running"]
    )
    assert row["Efficiency"] == approx(water_kwh / row["Energy"], rel=0.03)
    timeline = [row["value"] for row in viewing.panel("Working zone")]
    assert timeline.count(4) / 60 == approx(row["Inside"], abs=0.1)


@pytest.mark.parametrize("name", ["dispatch", "savings", "pressure", "pumps"])
@pytest.mark.parametrize("period", [(12, 0), "hours"])
def test_a_gap_is_a_gap_in_every_trend(demo, name, period):
    viewing, (first, last) = demo.view(name, period), (demo.now - hours * HOUR for hours in GAP_HOURS)
    for panel in viewing.board["panels"]:
        if panel["targets"][0]["format"] == "time_series":
            rows = viewing.rows(panel["targets"][0]["rawSql"], **viewing.copies(panel)[0])
            inside = [row for row in rows if first + HOUR / 10 < row["time"] < last - HOUR * 1.1]
            shown = {
                value for row in inside for key, value in row.items() if key not in ("time", "metric", "Min", "Max")
            }
            assert shown == {None}, panel["title"]
            assert panel["fieldConfig"]["defaults"]["custom"]["spanNulls"] is False


def scans(plan):
    if "Relation Name" in plan and "Custom Plan Provider" not in plan:  # which repeats its chunks
        yield (
            plan["Relation Name"],
            (plan["Actual Rows"] + plan.get("Rows Removed by Filter", 0)) * plan["Actual Loops"],
        )
    for child in plan.get("Plans", ()):
        yield from scans(child)


@pytest.mark.parametrize("name", boards())
def test_a_long_period_reads_few_minutes_and_only_the_chosen_station(demo, name):
    """The store holds 3,000 minutes of each station, pump and point, and the period's edges under 60 of them."""
    viewing = demo.view(name, "days", station=["Second lift"])
    with demo.reader.transaction():
        demo.reader.execute("SET LOCAL enable_seqscan = off")  # which these small tables would otherwise get
        for panel in viewing.board["panels"]:
            for target in panel["targets"]:
                [row] = viewing.rows(f"EXPLAIN (ANALYZE, FORMAT JSON) {target['rawSql']}", **viewing.copies(panel)[0])
                read = [
                    rows for table, rows in scans(row["QUERY PLAN"][0]["Plan"]) if re.search("_minute|_chunk", table)
                ]
                assert sum(read) <= 2 * 60, panel["title"]


def test_dispatch_puts_the_worst_first(demo):
    viewing = demo.view("dispatch")
    stations = viewing.table("Stations")
    assert [(title, row["Alarms"]) for title, row in stations.items()] == [
        ("Second lift", 1),
        ("Booster", 1),
        ("Reservoir feed", 0),
    ]
    assert [row["State"] for row in stations.values()][:2] == ["high alarm", "low alarm"]
    assert stations["Reservoir feed"]["State"] in ("running", "stopped")
    assert re.fullmatch("[123] of 3", stations["Booster"]["Pumps running"])
    [(flow_m3h,)] = demo.reader.execute(
        "SELECT volume_m3 * 60 FROM pumphouse_views.station_results"
        " WHERE station = 'second-lift' AND resolution = 'minute' AND time = date_trunc('minute', now())"
    )
    assert stations["Second lift"]["Flow"] == approx(flow_m3h, rel=0.5)
    assert viewing.figures("Alarms now") == {"High": 1, "Medium": 1, "Low": 1, "Unacknowledged": 3}
    expected = [alarm for alarm in demo.http.get("/api/v1/alarms").json()["alarms"] if alarm["state"] != "shelved"]
    found = viewing.panel("Active alarms")
    assert [(row["Priority"], row["State"]) for row in found] == [(one["priority"], one["state"]) for one in expected]


def test_alarm_statistics_equal_the_consoles_and_mark_the_trends(demo):
    viewing = demo.view("alarms")
    expected = alarm_statistics(demo.database, *viewing.period)
    assert list(viewing.figures("Alarm load").values()) == approx([8, expected.per_hour, expected.most_in_10_min])
    assert [(row["Raised"], row["Share"]) for row in viewing.panel("Most frequent")] == [
        (one.count, one.share) for one in expected.worst
    ]
    bars = viewing.panel("Alarms raised")
    assert {name: sum(row[name.title()] for row in bars) for name in expected.by_priority} == expected.by_priority
    one = demo.view("pumps", station=["Second lift"])
    high, medium, low = (one.rows(marks["target"]["rawSql"]) for marks in one.board["annotations"]["list"])
    assert ([row["tags"] for row in high], [row["tags"] for row in medium], low) == (["pressure_low"], ["link"], [])
    assert "&lt;plc>" in medium[0]["text"]


def silences(reader):
    """Whether the rule fires, by its labels. An alert's query gets no variables."""
    measuring, threshold = (step["model"] for step in silence_rule()["data"])
    cursor = reader.execute(measuring["rawSql"])
    assert (measuring["format"], [KINDS[column.type_code] for column in cursor.description]) == (
        "table",
        ["text", "text", "number"],
    )
    [limit_s] = threshold["conditions"][0]["evaluator"]["params"]
    return {(role, host): silent_s > limit_s for role, host, silent_s in cursor}


def test_a_silent_collector_fires_the_rule_and_its_devices_become_unknown(demo):
    beat(demo.database, list(demo.plant.stations))
    query(demo.database, "UPDATE heartbeat SET time = now() + interval '1 hour'")  # however slow the test is
    viewing = demo.view("health")
    assert silences(demo.reader) == {("collector", "one"): False, ("scheduler", "one"): False}
    assert list(viewing.figures("Acquisition now").values())[:2] == [0, 1]
    query(demo.database, "UPDATE heartbeat SET time = now() - interval '3 minutes' WHERE role = 'collector'")
    assert silences(demo.reader) == {("collector", "one"): True, ("scheduler", "one"): False}
    assert list(viewing.figures("Acquisition now").values())[:2] == [1, 2]
    assert {row["State"] for row in viewing.panel("Devices")} == {"unknown"}
