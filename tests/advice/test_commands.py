"""`pumphouse advise` and `pumphouse regime-map`."""

from pathlib import Path

import pytest
from pytest import approx
from support.files import EXAMPLES, write_plant
from support.stations import H0, S
from support.translations import translation_faults

import pumphouse_services.advice
from pumphouse import load_plant
from pumphouse.plant._calibration import catalogue_mark

PLANT = EXAMPLES / "plant.yaml"


def said(outcome):
    assert outcome.status == 0, outcome.err
    return " ".join(outcome.out.split())


def test_advice_as_json(cli):
    found = cli("advise", PLANT, "--station", "second-lift", "--flow", 3500, "--head", 50, "--json").json
    assert (found["feasible"], found["in_zone"], found["currency"]) == (True, True, "UAH")
    keys = ("running", "frequency_hz", "flow_m3h", "valve_loss_m")
    assert [[pump[key] for key in keys] for pump in found["pumps"].values()] == [
        approx([True, 42.26, 1352, 0], rel=0.005),
        approx([True, 50, 2148, 14.9], rel=0.005),
    ]
    assert [pump["zone"] for pump in found["pumps"].values()] == ["inside", "inside"]
    assert round(found["money_per_hour"] / found["power_kw"] / 5.75, 3) in (0.411, 1, 1.5)
    assert found["if_trips"]["P1"]["nearest"]["flow_m3h"] == approx(3000, rel=1e-3)


def test_a_duty_out_of_reach_is_an_answer(cli):
    found = cli("advise", PLANT, "--flow", 9000, "--head", 50, "--json").json
    assert (found["feasible"], found["power_kw"], found["pumps"]["P1"]["running"]) == (False, None, None)
    assert "safely give at that head is 6,000 m³/h" in said(cli("advise", PLANT, "--flow", 9000, "--head", 50))


def test_advice_in_words(cli):
    text = said(cli("advise", PLANT, "--flow", "972.2 L/s", "--head", "5 kgf/cm2"))
    assert "Run P1 at 42.3 Hz with its valve open. Throttle P2 to 14.9 m across its valve" in text
    assert "Throttle P2 to 4.0 m across its valve, for 3,000 m³/h. The pressure will fall" in text
    plan = "If P1 trips: Start P2. Throttle P2 to 16.4 m across its valve, for 2,000 m³/h. Hold the pressure with"
    assert plan in said(cli("advise", PLANT, "--flow", 2000, "--head", 50))
    assert "least harmful way. P1 works 4.9 % left" in said(cli("advise", PLANT, "--flow", 2900, "--head", 58))


def test_a_calibration_changes_the_advice(cli, tmp_path):
    mark = catalogue_mark(load_plant(PLANT).stations["second-lift"].pumps["P1"])
    worn = {"catalogue": mark, "head_factor": 0.95, "head_doubt": 0.01, "power_doubt": 0.01}
    path = write_plant(
        tmp_path, {"calibration_format": 1, "stations": {"second-lift": {"pumps": {"P1": worn}}}}, "c.yaml"
    )
    found = cli("advise", PLANT, "--flow", 2000, "--head", 50, "--calibration", path, "--json").json
    assert found["pumps"]["P1"]["frequency_hz"] == approx(50 * ((50 / 0.95 + S * 2000**2) / H0) ** 0.5, rel=1e-3)


@pytest.mark.parametrize(
    ("command", "options", "cure"),
    [
        ("advise", ["--flow", 1, "--station", "second"], "did you mean 'second-lift'?"),
        ("advise", ["--flow", 1, "--without", "P3"], "has no pump 'P3'"),
        ("advise", ["--flow", "5 bar"], "--flow: 'bar' is not a unit of flow"),
        ("advise", ["--flow", "nan"], "zero or more"),
        ("advise", ["--flow", 1, "--calibration", "absent.json"], "absent.json"),
        ("regime-map", ["--friction", 5], "give both or neither"),
        ("regime-map", ["--friction", 5, "--at-flow", 0], "give both above zero"),
        ("regime-map", ["--out", "map.pdf"], "end the name with .html"),
    ],
)
def test_bad_input_names_its_cure(cli, command, options, cure):
    outcome = cli(command, PLANT, "--head", 50, *options)
    assert (outcome.status, outcome.out) == (2, "")
    assert cure in outcome.err


def test_the_regime_map_is_printed_and_drawn_with_names_as_text(cli, tmp_path):
    plant = write_plant(tmp_path, PLANT.read_text(encoding="utf-8").replace("P2:", '"<i>[b]$x$":'))
    text = said(cli("regime-map", plant, "--head", 56, "--out", tmp_path / "map.html"))
    assert "From 2,863 to 3,031 m³/h no set keeps inside its zones" in text
    assert "past 2,863 m³/h: Start <i>[b]$x$." in text
    page = (tmp_path / "map.html").read_text(encoding="utf-8")
    assert (page.count("<svg"), "<i>" in page, "P1 + &lt;i&gt;[b]$x$" in page) == (3, False, True)


def test_the_regime_map_as_json(cli):
    found = cli("regime-map", PLANT, "--head", 56, "--json").json
    assert [band["service"] for band in found["bands"]] == ["outside", "inside", "outside", "inside"]
    assert found["switches"] == [{"flow_m3h": approx(2863, abs=1), "start": ["P2"], "stop": []}]
    assert "No pump reaches this head" in said(cli("regime-map", PLANT, "--head", 90))


def test_every_sentence_is_translated():
    assert not translation_faults(Path(pumphouse_services.advice.__file__).parent)
