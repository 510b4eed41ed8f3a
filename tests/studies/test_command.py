"""`pumphouse study`, as an engineer uses it."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support.stations import hand_supply
from support.studies import KINDS, example_path

from pumphouse import studies

ROOT = Path(__file__).parents[2]
GIVES = dict(zip(KINDS, ["84,045", "25,974", "98.57", "6.96 s", "6,183 s", "206.9", "2.50", "0.658"], strict=True))


def changed(tmp_path, kind, old, new):
    text = example_path(kind).read_text(encoding="utf-8")
    assert old in text
    path = tmp_path / "study.yaml"
    path.write_text(text.replace(old, new), encoding="utf-8")
    return path


@pytest.mark.parametrize("kind", KINDS)
def test_each_example_runs_as_printed(cli, tmp_path, kind):
    path, out = tmp_path / "study.yaml", tmp_path / "study.html"
    path.write_text(cli("study", kind, "--example").out, encoding="ascii")
    assert GIVES[kind] in cli("study", kind, path, "--out", out).out
    html = out.read_text(encoding="utf-8")
    assert GIVES[kind] in html.replace("\xa0", " ")
    assert "<svg" in html
    assert cli("study", kind, path, "--json").json == getattr(studies, kind.replace("-", "_"))(path)


def test_a_title_stays_text_in_the_terminal_and_the_browser(cli, page, tmp_path):
    title, out = "[red]<script>alert(1)</script> $x^$", tmp_path / "study.html"
    path = changed(tmp_path, "fans", "Two cooling-tower fans", f"'{title}'")
    assert title in cli("study", "fans", path, "--out", out).out
    page.goto(out.as_uri())
    assert page.locator("h1").inner_text() == title
    assert page.locator("figure svg").count() == 2


def test_an_unstable_tuning_is_not_offered(cli, tmp_path):
    outcome = cli("study", "pressure-loop", changed(tmp_path, "pressure-loop", "delay: 0 s", "delay: 5 s"))
    assert "Do not use these settings" in outcome.out
    assert "Warning: with a delay of 5 s" in outcome.err


def test_the_pump_and_the_tariff_come_from_a_plant_file(cli, tmp_path):
    shutil.copy(ROOT / "examples" / "plant.yaml", tmp_path)
    path = tmp_path / "study.yaml"
    rest = "system: {static_head: 40 m}\ndaily_profile: [{flow: 1000 m3/h, time: 24 h}]\n"
    for name in ("second-lift/P2", "D2500-62"):
        path.write_text(f"plant: plant.yaml\npump: {name}\n{rest}")
        result = cli("study", "retrofit", path, "--json").json
        assert result["ways"]["throttling"]["cost_a_year"] == pytest.approx(
            hand_supply(1000) * 8760 * 5.75 * 0.908, rel=0.001
        )
        assert "extrapolated_curve" in [notice["code"] for notice in result["warnings"]]
    path.write_text(f"plant: plant.yaml\npump: second-lift/P3\n{rest}")
    assert "line 2 (pump)" in (error := cli("study", "retrofit", path).err)
    assert "did you mean 'second-lift/P" in error


def test_a_refusal_names_the_line_and_keeps_the_old_page(cli, tmp_path):
    path, out = changed(tmp_path, "retrofit", "flow: 95 %", "flow: 195 %"), tmp_path / "study.html"
    out.write_text("old")
    outcome = cli("study", "retrofit", path, "--out", out, "--json")
    line = 1 + path.read_text().split("195 %")[0].count("\n")
    assert (outcome.status, outcome.out, out.read_text()) == (2, "", "old")
    assert f"{path}, line {line} (duration_curve.0.flow): 546 m3/h is more than" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "cure"),
    [
        (["fans"], "pumphouse study fans --example > fans.yaml"),
        (["fans", "a.yaml", "--example"], "--example goes alone"),
        (["fans", "a.yaml", "--out", "a.yaml"], "end its name in .html"),
        (["fan", "a.yaml"], "'fans'"),
        (["fans", example_path("pipe")], "unknown key 'flow'"),
    ],
)
def test_a_wrong_command_gets_its_cure(cli, arguments, cure):
    outcome = cli("study", *arguments)
    assert outcome.status == 2
    assert cure in outcome.err


def test_the_service_starts_without_the_studies_heavy_libraries():
    code = (
        f"import sys; sys.path[:0] = {sys.path!r}; import pumphouse.studies, pumphouse_services.simulator._model;"
        "from pumphouse_services.cli._main import build_app; build_app();"
        "print(sorted({'control', 'fluids'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "[]"
