"""The views on small plants: odd names, edits of the plant file, refused baselines, and the band's every branch."""

import re
import time
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from pytest import approx
from support.console import FLOW_M3H, NASTY, console_plant, fill, station
from support.files import ROOT, make_plant
from support.grafana import Viewing, prepared
from support.net import wait_for
from support.stations import PUMP_TYPE, hand_supply, on_converter, signals
from support.store import T0, query, small_plant

from pumphouse._clock import to_datetime, to_ns
from pumphouse._readings import DAY_NS, HOUR_NS, SECOND_NS, Quality, Series
from pumphouse.analysis._columns import BY_TARIFF_ZONE, STATION
from pumphouse.analysis._savings import saving
from pumphouse.analysis._summary import summarise
from pumphouse_services.scheduler._jobs import Scheduler
from pumphouse_services.scheduler._refresh import refresh
from pumphouse_services.store._description import describe_plant
from pumphouse_services.store._partitions import ensure_partitions
from pumphouse_services.store._results import read_totals
from pumphouse_services.store._samples import write_readings, write_samples


@pytest.fixture
def store(database_server):
    with prepared(database_server) as both:
        yield both


def last_hour():
    return datetime.now(UTC) - timedelta(hours=1), datetime.now(UTC)


def test_one_many_and_all_whatever_the_names(store, tmp_path):
    database, reader = store
    titles = {"O'Neil": "O'Neil's", NASTY: "Twin", "$__timeFrom() $station %22": "Twin", "plain": "Plain"}
    plant = console_plant(tmp_path, {name: station(title) for name, title in titles.items()})
    fill(database, plant)
    describe_plant(database, plant)
    everyone = list(Viewing(reader, "savings", *last_hour()).table("By station"))
    assert everyone == [f"Twin ({name})" if title == "Twin" else title for name, title in titles.items()]
    for choice in (*([title] for title in everyone), everyone[:3]):
        found = Viewing(reader, "dispatch", *last_hour(), station=choice).table("Stations")
        assert {title: row["Flow"] for title, row in found.items()} == dict.fromkeys(choice, approx(FLOW_M3H))
        pumps = Viewing(reader, "pumps", *last_hour(), station=choice)
        assert len(pumps.panel("By pump")) == len(choice)
        assert pumps.panel("${pump")[0]["Flow"] == approx(FLOW_M3H)


def test_old_or_bad_readings_are_unknown(store, tmp_path):
    database, reader = store
    plant = console_plant(tmp_path, {"north": station("North")})
    fill(database, plant, minutes=range(-30, -10))
    write_samples(database, [("north/head", time.time_ns(), None, Quality.BROKEN_WIRE, 600.0)])
    write_samples(database, [("north/flow", time.time_ns(), 7.0, Quality.GOOD, 600.0)])
    describe_plant(database, plant)
    [row] = Viewing(reader, "dispatch", *last_hour()).panel("Stations")
    assert [row[name] for name in ("State", "Pumps running", "Flow", "Power")] == ["no data", None, None, None]
    found = {name: rest for name, *rest in reader.execute("SELECT signal, value, quality FROM pumphouse_views.signals")}
    assert [found[f"north/{name}"] for name in ("flow", "head", "P1/power")] == [
        [7, "good"],
        [None, "broken_wire"],
        [None, "stale"],
    ]


def test_the_scheduler_describes_each_plant_and_brings_back_dropped_views(store, tmp_path):
    database, reader = store
    describe_plant(database, small_plant(tmp_path, ("north", "south")))
    query(
        database,
        "ALTER TABLE plant_site RENAME TO old;"
        " CREATE TABLE plant_site (LIKE old INCLUDING ALL); DROP TABLE old CASCADE",
    )
    scheduler = Scheduler(database, console_plant(tmp_path, {"north": station("North", point_name="Hill")}))
    scheduler.start()
    try:
        wait_for(lambda: query(database, "SELECT to_regclass('pumphouse_views.site')") != [(None,)], "the views")
    finally:
        scheduler.stop()
    assert reader.execute("TABLE pumphouse_views.site").fetchall() == [("Waterworks", "Europe/Kyiv", "UAH", None)]
    assert reader.execute("SELECT title, min_m, max_m FROM pumphouse_views.points").fetchall() == [
        ("North: Hill", 26, 60)
    ]


def test_the_band_equals_the_librarys_for_any_sums(store, tmp_path):
    database, reader = store
    describe_plant(database, small_plant(tmp_path))
    random, signed = np.random.default_rng(6), re.compile("doubt_(?!regression)|_money")
    for day in range(60):
        row = dict.fromkeys(STATION, 0.0)
        for name in BY_TARIFF_ZONE:
            size = 10 ** random.uniform(0, 3) * (random.choice([-1, 1]) if signed.search(name) else 1)
            row[name] = float(size) if random.random() < 0.65 else 0.0
        start, end = to_datetime(T0 + day * DAY_NS), to_datetime(T0 + (day + 1) * DAY_NS)
        names, blanks = ", ".join(row), ", %s" * len(row)
        insert = (
            f"INSERT INTO station_day (station, model, tariff_zone, time, {names}) VALUES ('north', '', '', %s{blanks})"
        )
        query(database, insert, start, *row.values())
        expected = saving(row)
        select = (
            f"SELECT {', '.join(expected)} FROM pumphouse_views.savings(%s, %s, '{{north}}') WHERE tariff_zone IS NULL"
        )
        assert reader.execute(select, [start, end]).fetchone() == approx(tuple(expected.values()))


def test_any_period_is_tiled_exactly_once(store):
    database, reader = store
    widths_s, random = {"minute": 60, "hour": 3600, "day": 86400}, np.random.default_rng(7)
    with database.connection() as connection:
        if not database.hypertables:
            ensure_partitions(connection, ["point_minute"], np.array([0]))
        for level, width_s in widths_s.items():
            connection.execute(
                f"INSERT INTO point_{level} (time, station, point, known_s, low_s, high_s, pressure_ms, excess_ms)"
                f" SELECT to_timestamp(n), 's', 'p', {width_s}, 0, 0, 0, 0 FROM generate_series(0, 432000, {width_s}) n"
            )
    for level in [*widths_s] * 12:
        grain_s = int(random.choice([1, *widths_s.values()]))
        start_s, end_s = sorted(random.choice(4 * 86400 // grain_s, 2, replace=False) * grain_s)
        rows = reader.execute(
            "SELECT extract(epoch FROM time)::int, known_s::int"
            " FROM pumphouse_views.point_results_in(to_timestamp(%s), to_timestamp(%s), %s::interval)",
            [int(start_s), int(end_s), f"1 {level}"],
        ).fetchall()
        minutes = sorted(minute for first, width in rows for minute in range(first // 60, (first + width) // 60))
        assert minutes == list(range(start_s // 60, -(-end_s // 60)))
        assert max(width for _, width in rows) <= widths_s[level]
        assert len(rows) <= (end_s - start_s) // widths_s[level] + 2 * (59 + 23)


def test_a_saving_that_the_api_refuses_is_shown_nowhere(store, tmp_path):
    database, reader = store
    baseline = {"kind": "measured", "reference": {"from": "2026-06-01", "to": "2026-06-08"}}
    own = {"baseline": baseline, "signals": signals("flow", "head"), "pumps": {"P1": on_converter()}}
    plant = make_plant(tmp_path, {"pump_types": {"pump": PUMP_TYPE}, "stations": {"s": own}})
    hours, first = np.arange(9 * 24), datetime(2026, 6, 1, tzinfo=UTC)
    old = hours < 7 * 24
    flow = (2000 + 400 * np.sin(hours * np.pi / 12)) * np.where(hours < 8 * 24, 1, 1.3)
    power = np.where(
        old, hand_supply(flow) * np.random.default_rng(1).normal(1, 0.02, len(hours)), hand_supply(flow, 0.9, True)
    )
    values = {"flow": flow, "head": hours * 0 + 50.0, "P1/power": power, "P1/frequency": np.where(old, np.nan, 45.0)}

    def shown(first_day, end_day):
        describe_plant(database, plant)
        period = first + timedelta(days=first_day), first + timedelta(days=end_day)
        start_ns, end_ns = map(to_ns, period)
        totals = read_totals(database, plant.stations.values(), start_ns, end_ns)["s"]
        expected, viewing = summarise(totals, (end_ns - start_ns) / SECOND_NS), Viewing(reader, "savings", *period)
        [row], refusal = viewing.panel("By station"), expected["baselines"]["measured"]["refusal"]
        wanted = [expected[key] for key in ("saved_kwh", "saved_uncertainty_kwh", "coverage")]
        assert [row["Saved"], row["Uncertainty ±"], row["Coverage"]] == approx(wanted)
        if refusal:
            assert row["Method"].endswith(refusal["code"].replace("_", " "))
            assert {row["Saved"] for row in viewing.panel("Energy saved") + viewing.panel("By tariff")} == {None}
            assert {row["Baseline"] for row in viewing.panel("Actual against")} == {None}
        return refusal["code"] if refusal else row["Saved"] > row["Uncertainty ±"] > 0

    assert shown(7, 8) == "reference_too_short"
    time_ns = to_ns(first) + hours * HOUR_NS
    write_readings(database, {f"s/{name}": Series.of(time_ns, value) for name, value in values.items()})
    refresh(database, plant)
    assert [shown(7, 8), shown(7, 9), shown(2, 3)] == [True, "outside_reference", "nothing_after_reference"]


def test_every_view_and_column_is_documented(store):
    _, reader = store
    page = (ROOT / "docs/grafana.md").read_text("utf-8")
    columns = reader.execute(
        """SELECT table_name::text, column_name::text FROM information_schema.columns
        WHERE table_schema = 'pumphouse_views'
        UNION SELECT proname, unnest(proargnames) FROM pg_proc WHERE pronamespace = 'pumphouse_views'::regnamespace"""
    ).fetchall()
    assert len(columns) > 100
    for view, column in columns:
        [line] = (line for line in page.splitlines() if re.match(rf"\| `{view}[`(]", line))
        assert re.search(rf"`[^`]*\b{column}\b[^`]*`", line), (view, column)
