import re

import pytest
from pytest import approx
from support.files import EXAMPLES, outside, write_plant

EPANET = (EXAMPLES / "epanet.yaml", EXAMPLES / "epanet.csv")


def test_a_week_simulated_by_epanet(cli):
    answer = cli("audit", *EPANET, "--json").json
    station = answer["stations"]["station"]
    assert station["saved_kwh"] == approx(3469.1, rel=0.01)
    assert station["actual_kwh"] == approx(11286.3, rel=1e-4)
    assert station["volume_m3"] == approx(58121.8, rel=1e-4)
    assert station["dictating_points"]["town"]["hours_low"] == approx(4.5)
    assert station["pumps"]["P1"]["zone_hours"]["left"] == approx(46.75)
    assert answer["warnings"] == []


def test_a_real_stations_workbook(cli):
    answer = cli("audit", outside("blominmaki.yaml"), outside("blominmaki.xlsx"), "--json").json
    station = answer["stations"]["blominmaki"]
    assert (station["actual_kwh"], station["metered_kwh"]) == approx((170_990.2, 170_990.2), rel=0.001)
    assert station["volume_m3"] == approx(1_361_356, rel=0.002)
    assert station["model_error"] == approx(-0.07, abs=0.005)
    assert station["pumps"]["P1.3"]["running_hours"] == 0
    warning = next(warning["message"] for warning in answer["warnings"] if warning["code"] == "uncalibrated")
    assert "about 7 % low" in warning
    assert "cannot be trusted until they are calibrated" in warning


def test_from_is_inclusive_and_to_exclusive(cli):
    station = cli("audit", *EPANET, "--from", "2026-06-01 00:15", "--to", "2026-06-01T00:45", "--json").json["stations"]
    assert station["station"]["actual_kwh"] == approx((34.0029 + 32.7001) / 4)


def test_tables_show_names_as_they_are(cli, tmp_path):
    plant = write_plant(tmp_path, EPANET[0].read_text().replace("      P1:", '      "[red]:smile:":'))
    status, out, _ = cli("audit", plant, EPANET[1])
    assert status == 0
    assert "[red]:smile:" in out
    assert "46.75" in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((*EPANET, "--from", "yesterday"), "write it as 2026-06-01"),
        ((*EPANET, "--from", "2026-06-03", "--to", "2026-06-02"), "is not after"),
        ((*EPANET, "--from", "2027-01-01"), "the files run from 2026-06-01 00:00"),
        ((EPANET[0], "absent.csv"), "absent.csv"),
        (("absent.yaml", EPANET[1]), "absent.yaml"),
        (EPANET[::-1], "epanet.csv, line 1"),
    ],
)
def test_bad_input_exits_with_2_and_prints_no_json(cli, arguments, message):
    status, out, err = cli("audit", *arguments, "--json")
    assert (status, out) == (2, "")
    assert message in err


def test_a_station_that_the_files_do_not_hold_takes_one_line_or_can_be_left_out(cli, tmp_path):
    other = "  other:\n    pumps: {A: {type: TYPE, signals: {power: {column: A kW, unit: kW}}}}\n"
    text = EPANET[0].read_text()
    plant = write_plant(tmp_path, text + other.replace("TYPE", re.search(r"type: ([\w-]+)", text)[1]))
    assert "other\nNothing is known of its pumps in this period.\n" in cli("audit", plant, EPANET[1]).out
    answer = cli("audit", plant, EPANET[1], "--station", "station", "--json").json
    assert (list(answer["stations"]), answer["warnings"]) == (["station"], [])
    assert "has no station 'north'" in cli("audit", plant, EPANET[1], "--station", "north").err


def test_the_terminal_says_when_the_band_includes_zero(cli):
    words = "The band includes zero"
    assert words not in cli("audit", *EPANET).out
    assert words in cli("audit", outside("blominmaki.yaml"), outside("blominmaki.xlsx")).out


def test_export_does_not_overwrite_the_plant_file(cli, tmp_path):
    plant = write_plant(tmp_path, EPANET[0].read_text())
    status, _, err = cli("export", plant, "--out", plant, "--data", tmp_path)
    assert (status, "end the name in .csv" in err) == (2, True)
    assert plant.read_text() == EPANET[0].read_text()
