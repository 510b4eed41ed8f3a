"""`import` and `recompute`, on a real database."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support.files import EXAMPLES, write_plant
from support.store import as_samples, query

from pumphouse._readings import Series
from pumphouse_services.store._samples import write_samples

PLANT = (EXAMPLES / "epanet.yaml").read_text()
ROWS = pd.read_csv(EXAMPLES / "epanet.csv", parse_dates=["time"])[:48]  # twelve hours, in quarters


def kwh(rows):
    return (rows["P1 kW"] + rows["P2 kW"]).sum() / 4


@pytest.fixture
def site(cli, database, database_url, tmp_path):
    class Site:
        plant = write_plant(tmp_path, PLANT)

        def run(self, command, *more):
            return cli(command, self.plant, *more, "--database", database_url)

        def load(self, rows, *more):
            rows.to_csv(tmp_path / "rows.csv", index=False)
            outcome = self.run("import", tmp_path / "rows.csv", *more)
            assert outcome.status == 0, outcome.err
            if database.hypertables:  # as old history is
                query(database, "SELECT compress_chunk(chunk) FROM show_chunks('sample') AS chunk")
            return outcome

        def figures(self, *more):
            return self.run("report", "--json", *more).json["stations"]["station"]

        def price(self, price):
            write_plant(tmp_path, f"{PLANT}tariff: {{price: {price}}}\n")

    return Site()


def test_an_import_shows_progress_updates_results_and_may_be_repeated(site):
    first = site.load(ROWS[:30])
    assert "210 new, 0 already stored" in first.out
    assert "Reading: 100 %" in first.err
    assert "Storing: 100 %" in first.err
    second = site.load(ROWS)
    assert "126 new, 210 already stored" in second.out
    assert "Warning" not in second.err
    assert site.figures()["actual_kwh"] == approx(kwh(ROWS))


def test_rows_that_differ_are_named_and_kept_until_replaced(site):
    wrong = ROWS.copy()
    wrong.loc[4:5, "P1 kW"] = [70, np.nan]
    site.load(wrong)
    again = site.load(ROWS)
    assert "2 different from what is stored" in again.out
    assert f"at 2026-06-01 01:00:00 the store has 70 kW and the files have {ROWS['P1 kW'][4]} kW" in again.err
    assert "--replace" in again.err
    assert site.figures()["actual_kwh"] == approx(kwh(wrong))
    assert "2 replaced" in site.load(ROWS, "--replace").out
    assert site.figures()["actual_kwh"] == approx(kwh(ROWS))


def test_replace_undoes_a_wrong_clock(site):
    site.load(ROWS.assign(time=ROWS["time"] + pd.Timedelta("65min")))
    assert "lie in the same period at other times" in site.load(ROWS).err
    assert "Deleted 336 stored" in site.load(ROWS, "--replace", "--from", "2026-06-01", "--to", "2026-06-02").out
    figures = site.figures()
    assert (figures["actual_kwh"], figures["coverage"]) == approx((kwh(ROWS), 1))


def test_replace_spares_the_files_gaps_and_what_a_collector_stored(site, database):
    site.load(ROWS)
    polled = Series.of(np.array([pd.Timestamp("2026-06-01 11:05Z").value]), np.array([30.0]))
    write_samples(database, as_samples({"station/town/pressure": polled}))
    site.load(pd.concat([ROWS[:12], ROWS[36:]]), "--replace")
    assert query(database, "SELECT count(*) FROM sample") == [(48 * 7 + 1,)]


def test_recompute_redoes_its_period_alone_and_the_report_says_so(site):
    site.price(1)
    site.load(ROWS)
    early, late = (site.figures(flag, "2026-06-01T03:10")["saved_kwh"] for flag in ("--to", "--from"))
    site.price(3)
    assert "all of these results come from another version" in site.run("report").out
    assert "530 minutes recomputed" in site.run("recompute", "--from", "2026-06-01T03:10").out
    assert site.figures()["saved_money"] == approx(early + 3 * late)
    assert "some of these results come from another version" in site.run("report").out
    site.run("recompute")
    assert site.run("report", "--json").json["warnings"] == []


@pytest.mark.parametrize("tables", [("sample",), ("sample", "station_minute", "pump_minute", "point_minute")])
def test_recompute_keeps_results_whose_samples_are_gone(site, database, tables):
    hours = (
        "SELECT sum(actual_kwh), sum(baseline_kwh), sum(actual_money) / sum(actual_kwh)"
        " FROM station_hour GROUP BY time ORDER BY time"
    )
    site.price(1)
    site.load(ROWS)
    before = np.array(query(database, hours))
    for table in tables:
        query(database, f"DELETE FROM {table} WHERE time < '2026-06-01 04:20Z'")
    site.price(3)
    outcome = site.run("recompute")
    after = np.array(query(database, hours))
    assert "keep their results, since their samples are gone" in outcome.err
    assert after[:, :2] == approx(before[:, :2])
    assert (after[:5, 2], after[6:, 2]) == (approx(1), approx(3))


def test_refusals(site, tmp_path):
    cases = {
        "has no results": ("report",),
        "did you mean 'station'?": ("recompute", "--station", "staton"),
        "end the name in .html": ("report", "--out", tmp_path / "report.pdf"),
        "no readings in that period": ("import", EXAMPLES / "epanet.csv", "--from", "2030-01-01"),
    }
    for message, arguments in cases.items():
        status, _, err = site.run(*arguments)
        assert status == 2
        assert message in err
    assert [path.name for path in tmp_path.iterdir()] == ["plant.yaml"]


def test_results_of_expired_time_outlive_a_partial_import_and_a_recompute(site, database):
    site.load(ROWS)
    query(database, "DELETE FROM sample")
    query(database, "INSERT INTO expired VALUES ('station', '2026-06-01Z', '2026-06-02Z', 900)")
    assert "48 new samples lie in time whose other samples were deleted" in site.load(ROWS[["time", "town"]]).err
    assert "keep their results" in site.run("recompute").err
    assert site.figures()["actual_kwh"] == approx(kwh(ROWS))
