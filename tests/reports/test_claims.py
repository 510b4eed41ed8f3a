"""Reports of a measured baseline, of a calibration, and of several stations."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from ruamel.yaml import YAML
from support.files import EXAMPLES, make_plant, write_plant
from support.pages import words
from support.store import query
from support.workbooks import Book

from pumphouse.plant._calibration import catalogue_mark
from pumphouse.plant._load import load_plant

PLANT = (EXAMPLES / "epanet.yaml").read_text()
MEASURED = PLANT.replace(
    "    pumps:", "    baseline: {kind: measured, reference: {from: 2026-06-01, to: 2026-06-08}}\n    pumps:"
)
WEEK = pd.read_csv(EXAMPLES / "epanet.csv")
BEFORE = WEEK.assign(**{"P1 kW": 40 + 0.15 * WEEK["flow"] + np.resize([1, 0, -1], len(WEEK)), "P2 kW": 0})
AFTER = WEEK[:96].assign(time=WEEK["time"].str.replace("06-01", "06-08"))


@pytest.fixture
def saved(tmp_path):
    def save(rows, name="rows.csv"):
        rows.to_csv(tmp_path / name, index=False)
        return tmp_path / name

    return save


@pytest.fixture
def outs(tmp_path):
    return "--out", tmp_path / "r.html", "--out", tmp_path / "r.xlsx"


def test_a_reference_period_imported_last_renews_results_and_is_needed_to_recompute(
    cli, saved, outs, tmp_path, database, database_url
):
    plant, store = write_plant(tmp_path, MEASURED), ("--database", database_url)
    for rows in (AFTER, BEFORE):
        assert cli("import", plant, saved(rows), *store).status == 0
    answer = cli("report", plant, *store, "--from", "2026-06-08", "--json", *outs[:2]).json
    expected_kwh = (40 + 0.15 * AFTER["flow"] - AFTER["P1 kW"] - AFTER["P2 kW"]).sum() / 4
    assert answer["stations"]["station"]["saved_kwh"] == approx(expected_kwh, rel=0.01)
    assert "other_model" not in [warning["code"] for warning in answer["warnings"]]
    assert all(part in words(outs[1]) for part in ("Measured (chosen)", "CV(RMSE)", "NMBE", "Guideline 14", "Bypass"))
    query(database, "DELETE FROM sample WHERE time < '2026-06-03Z'")
    status, _, err = cli("recompute", plant, *store)
    assert (status, "reference period" in err) == (2, True)


def test_no_day_shows_a_saving_that_the_baseline_refuses_for_the_period(cli, saved, outs, tmp_path):
    after = AFTER.assign(flow=np.where(np.arange(96) < 40, 1100, AFTER["flow"]))
    files = saved(BEFORE), saved(after, "after.csv")
    assert cli("audit", write_plant(tmp_path, MEASURED), *files, "--from", "2026-06-08", *outs).status == 0
    assert "Energy saved – not known" in words(outs[1])
    assert "Measured (chosen) gives no saving: for 42 % of the time the flow lies outside" in words(outs[1])
    book = Book(outs[3])
    assert {row["Saved, kWh"] for sheet in ("Months", "Days", "Intervals") for row in book.table(sheet)} == {None}


def test_a_calibration_is_used_and_named(cli, saved, outs, tmp_path, database_url):
    files, store = (write_plant(tmp_path, PLANT), saved(AFTER[:24])), ("--database", database_url)
    mark = catalogue_mark(load_plant(files[0]).stations["station"].pumps["P1"])
    fit = {"catalogue": mark, "power_factor": 1.1, "head_doubt": 0.01, "power_doubt": 0.01}
    content = {"calibration_format": 1, "stations": {"station": {"pumps": {"P1": fit, "P2": dict(fit)}}}}
    calibration = "--calibration", write_plant(tmp_path, content, "fit.yaml")
    plain, fitted = (cli("audit", *files, "--json", *more).json["stations"]["station"] for more in ((), calibration))
    assert fitted["baseline_kwh"] == approx(1.1 * plain["baseline_kwh"])
    cli("import", *files, *store)
    cli("recompute", files[0], *store, *calibration)
    answer = cli("report", files[0], *store, *calibration, "--json", *outs[:2]).json
    assert answer["stations"]["station"]["baseline_kwh"] == approx(fitted["baseline_kwh"])
    assert "power × 1.100" in words(outs[1])
    assert "Calibration fit.yaml SHA-256" in words(outs[1])


def test_stations_add_up_with_their_bands_in_full(cli, saved, outs, tmp_path):
    content = YAML().load(PLANT + "tariff: {price: 2}\n")
    one = content["stations"]["station"]
    content["stations"] = {"a": one, "gauges": {"dictating_points": one["dictating_points"]}, "b": one}
    plant = make_plant(tmp_path, content).path
    alone = cli("audit", plant, saved(AFTER[:24]), "--json", *outs).json["stations"]["a"]
    book = Book(outs[3])
    book.check_formulas()
    total = book.table("Saving", header_row=3)[2]
    figures = total["Saved, kWh"], total["± kWh at 90 %"], total["Saved, money"], total["Coverage"]
    assert figures == approx((2 * alone["saved_kwh"], 2 * alone["saved_uncertainty_kwh"], 4 * alone["saved_kwh"], 1))
    assert f"states a saving of {figures[0]:.2f} ± {figures[1]:.2f} kWh" in words(outs[1])
