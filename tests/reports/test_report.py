"""The page and the workbook, as `audit --out` and `report` write them."""

import hashlib
import re
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support.files import EXAMPLES, write_plant
from support.pages import words
from support.workbooks import Book

from pumphouse_services.reports import _sheet

PLANT = (EXAMPLES / "epanet.yaml").read_text().replace("timezone: UTC", "timezone: Europe/Rome") + (
    "tariff: {currency: EUR, price: 0.2, co2_kg_per_kwh: 0.5, zones: {night: {factor: 0.5, hours: ['23:00-07:00']}}}\n"
)
PLANT = PLANT.replace("    pumps:", "    investment: {cost: 1000, date: 2026-10-01}\n    pumps:")
SECTIONS = [
    "The saving",
    "Method and assumptions",
    "Coverage and excluded time",
    "Months and days",
    "Tariff zones",
    "Specific energy, efficiency and load factor",
    "Daily profile and duration curve",
    "Pumps on their curves and zones",
    "Pressure episodes",
    "Model version and inputs",
    "Signatures",
]


def history():
    """EPANET's week, over a clock change, a gap of a week and a new month."""
    rows = pd.read_csv(EXAMPLES / "epanet.csv")
    spans = (("2026-10-24", 97 + 99), ("2026-10-31", 192))
    starts = [pd.date_range(day, periods=count, freq="15min", tz="Europe/Rome") for day, count in spans]
    rows = rows[: sum(map(len, starts))].assign(time=starts[0].append(starts[1]))
    return rows


ROWS = history()
KW = ROWS["P1 kW"] + ROWS["P2 kW"]


@pytest.fixture
def inputs(tmp_path):
    ROWS.to_csv(tmp_path / "rows.csv", index=False)
    return write_plant(tmp_path, PLANT), tmp_path / "rows.csv"


def test_the_page_leads_with_the_saving_and_fetches_nothing(cli, inputs, tmp_path, page):
    answer = cli("audit", *inputs, "--json", "--out", tmp_path / "r.html").json
    assert answer == cli("audit", *inputs, "--json").json
    figures, requests = answer["stations"]["station"], []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((tmp_path / "r.html").as_uri())
    assert [url for url in requests if not url.startswith("data:")] == [page.url]
    assert page.locator("h2").all_text_contents() == SECTIONS
    energy, money, *_ = (" ".join(text.split()) for text in page.locator(".key-figures div").all_text_contents())
    assert energy == "Energy saved {saved_kwh:,.0f} kWh ± {saved_uncertainty_kwh:,.0f} kWh".format(**figures)
    assert money == "Money saved {saved_money:,.0f} EUR ± {saved_money_uncertainty:,.0f} EUR".format(**figures)
    assert page.locator("svg").count() == 5
    text = words(tmp_path / "r.html")
    assert all(f"{path.name} SHA-256 {hashlib.sha256(path.read_bytes()).hexdigest()}" in text for path in inputs)
    assert "2026-10-26 to 2026-10-30 0.0 % – – –" in text
    assert f"CO₂ avoided: {figures['saved_kwh'] / 2:,.0f} ±" in text
    assert f"is {figures['saved_money'] / 10:.1f} % of the 1,000 EUR invested on 2026-10-01" in text
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 672, "height": 900})  # A4 within its margins
    assert page.evaluate("document.documentElement.scrollWidth") == 672


def test_the_workbook_redoes_the_sum(cli, inputs, tmp_path):
    figures = cli("audit", *inputs, "--json", "--out", tmp_path / "r.xlsx").json["stations"]["station"]
    book = Book(tmp_path / "r.xlsx")
    assert {sheet for sheet, *_ in book.formulas} >= {"Saving", "Uncertainty", "Days", "Tariff zones", "Intervals"}
    book.check_formulas()
    lead = book.table("Saving", header_row=3)[0]
    assert (lead["Saved, kWh"], lead["Saved, EUR"]) == approx((figures["saved_kwh"], figures["saved_money"]))

    intervals, hour = pd.DataFrame(book.table("Intervals")), ROWS["time"].dt.hour
    assert intervals["Actual, kWh"].tolist() == approx((KW / 4).tolist())
    assert intervals["Actual mean price, EUR/kWh"].tolist() == approx(np.where(hour.between(7, 22), 0.2, 0.1))
    days = {day["Day"]: day for day in book.table("Days")}
    autumn = days[datetime(2026, 10, 25)]  # noqa: DTZ001
    assert (autumn["Period, h"], autumn["Actual, kWh"]) == approx((25, KW[96:196].sum() / 4))
    assert days["2026-10-26 to 2026-10-30"]["Saved, kWh"] is None
    assert [month["Actual, kWh"] for month in book.table("Months")] == approx([KW[:-96].sum() / 4, KW[-96:].sum() / 4])

    water_kw = ROWS["flow"] * (ROWS["discharge"] * 10.1972 - 3) / 367.098
    expected = [KW.sum() / ROWS["flow"].sum(), 100 * water_kw.sum() / KW.sum(), 100 * KW.mean() / KW.max()]
    assert [row["Value"] for row in book.table("Indicators")] == approx(expected, rel=1e-4)
    assert [row["Mean actual, kW"] for row in book.table("Daily profile")] == approx(KW.groupby(hour).mean().tolist())
    reached = [row["Actual power reached, kW"] for row in book.table("Duration curve")]
    assert reached[::25] == approx(np.sort(KW)[::-1][[0, 96, 193, 290, 387]], rel=0.002)
    low = ROWS["town"] < 20.8
    episodes = pd.DataFrame(book.table("Episodes"))
    assert len(episodes) == (low & ~low.shift(fill_value=False)).sum() > 0
    assert (episodes["Out of band, min"].sum(), episodes["Worst, m"].min()) == (15 * low.sum(), ROWS["town"].min())
    points = pd.DataFrame(book.table("Pump points"))
    water_m3 = points["Flow, m³/h"] @ points["Steady running there, h"]
    assert water_m3 == approx(ROWS["flow"].sum() / 4, rel=0.005)


def test_a_report_from_the_store_equals_one_from_the_files(cli, inputs, tmp_path, database_url):
    period = "--from", "2026-10-24T07:07"

    def outs(name):
        return "--out", tmp_path / f"{name}.html", "--out", tmp_path / f"{name}.xlsx", *period

    assert cli("import", *inputs, "--database", database_url).status == 0
    assert cli("audit", *inputs, *outs("files")).status == 0
    assert cli("report", inputs[0], "--database", database_url, *outs("store")).status == 0
    files, store = (words(tmp_path / f"{name}.html").partition("Plant file plant.yaml") for name in ("files", "store"))
    assert files[0] == store[0]
    assert "the store" in store[2]
    files, store = (Book(tmp_path / f"{name}.xlsx").cached for name in ("files", "store"))
    for sheet in files.keys() - {"Model and inputs"}:
        for ours, theirs in zip(files[sheet], store[sheet], strict=True):
            assert [approx(cell) if isinstance(cell, int | float) else cell for cell in ours] == theirs, sheet


def test_a_period_with_no_data_claims_nothing(cli, inputs, tmp_path):
    outs = "--out", tmp_path / "r.html", "--out", tmp_path / "r.xlsx"
    assert cli("audit", *inputs, "--from", "2026-10-27", "--to", "2026-10-29", *outs).status == 0
    text, book = words(tmp_path / "r.html"), Book(tmp_path / "r.xlsx")
    assert "Energy saved – not known" in text
    assert "missing, bad or impossible 48.00 100.0 %" in text
    assert not re.search(r"\b(nan|None|inf)\b", text)
    lead = book.table("Saving", header_row=3)[0]
    assert (lead["Saved, kWh"], lead["Coverage"], book.table("Intervals")) == (None, 0, [])


def test_names_stay_text(cli, inputs, tmp_path):
    name = "=1+$\\x{$ <i>&"
    text = PLANT.replace("EPANET case", f"'{name}'").replace("EUR", f"'{name}'")
    for owner, indent in (("  station:", 4), ("      P1:", 8), ("      town:", 8)):
        text = text.replace(f"{owner}\n", f"{owner}\n{' ' * indent}name: '{name}'\n")
    outs = "--out", tmp_path / "r.html", "--out", tmp_path / "r.xlsx"
    assert cli("audit", write_plant(tmp_path, text), inputs[1], "--to", "2026-10-24T02:00", *outs).status == 0
    assert "<i>" not in (tmp_path / "r.html").read_text(encoding="utf-8")
    book = Book(tmp_path / "r.xlsx")
    assert book.cached["Pumps"][1][:2] == book.cached["Pressure"][1][:2] == [name, name]


def test_a_refused_report_leaves_every_file_as_it_was(cli, inputs, tmp_path, monkeypatch):
    (old := tmp_path / "old.xlsx").write_text("kept")
    monkeypatch.setattr(_sheet, "MOST_ROWS", len(ROWS))
    status, _, err = cli("audit", *inputs, "--out", tmp_path / "r.html", "--out", old)
    assert (status, f"would need {len(ROWS) + 1} rows" in err) == (2, True)
    status, _, err = cli("audit", inputs[0], old, "--out", old)
    assert (status, "is one of the files to read" in err) == (2, True)
    assert old.read_text() == "kept"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["old.xlsx", "plant.yaml", "rows.csv"]
