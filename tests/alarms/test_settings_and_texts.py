from pathlib import Path

import pytest
from support.alarms import condition
from support.simulator import plant_from
from support.translations import translation_faults

from pumphouse._errors import InputError
from pumphouse.analysis._version import model_version
from pumphouse.plant._alarms import PlantAlarms
from pumphouse.plant._site import Site
from pumphouse_services import alarms
from pumphouse_services.alarms._rules import DEFAULTS
from pumphouse_services.alarms._station_monitor import StationMonitor
from pumphouse_services.alarms._texts import LOCALES, describe, english
from pumphouse_services.alarms._words import WORDS
from pumphouse_services.language._wording import Wording
from pumphouse_services.simulator._utility import Utility


def edited(folder, top="", station="{}", pump="{}"):
    text = Utility().plant_text().replace("    name: Booster\n", f"    name: Booster\n    alarms: {station}\n")
    return plant_from(
        text.replace("device: booster-drive-1}", f"device: booster-drive-1, alarms: {pump}}}") + top, folder
    )


def test_the_nearest_setting_wins_and_changes_no_result(tmp_path):
    plant = edited(
        tmp_path,
        "alarms: {zone_left: {priority: low, on_delay: 5 min}, no_flow: {enabled: false}}",
        "{zone_left: {on_delay: 2 min}, motor_overload: {limit: 115 %}}",
        "{zone_left: {dead_band: 10 %}, no_flow: {enabled: true}}",
    )
    rules = {one.rule.key: one.rule for one in StationMonitor(plant, plant.stations["booster"], {}).watched}
    found = [rules[f"zone_left:booster/{pump}"] for pump in ("P1", "P2")]
    assert [(rule.priority, rule.on_delay_s, rule.dead_band) for rule in found] == [
        ("low", 120, 0.1),
        ("low", 120, 0.05),
    ]
    assert [key for key in rules if key.startswith("no_flow")] == ["no_flow:booster/P1"]
    assert rules["motor_overload:booster/P3"].limit == pytest.approx(1.15)
    assert model_version(plant.stations["booster"]) == model_version(edited(tmp_path).stations["booster"])


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        ({"station": "{zone_lft: {}}"}, "did you mean 'zone_left'?"),
        ({"pump": "{zone_left: {on_delay: 30}}"}, "write it as 30 s"),
        ({"pump": "{zone_left: {priority: urgent}}"}, "'high', 'medium' or 'low'"),
        ({"pump": "{level_low: {limit: 1 m}}"}, "unknown key 'level_low'"),
        ({"station": "{level_low: {limit: 1 m}}"}, "needs a level"),
        ({"station": "{limits: [{signal: flw, above: 1}]}"}, "did you mean 'flow'?"),
        ({"station": "{limits: [{signal: flow}]}"}, "add above: or below:"),
        ({"station": "{limits: [{signal: flow, above: 3 bar}]}"}, "not a unit of flow"),
        ({"station": "{limits: [{signal: flow, above: nan%}]}"}, "limits.0.above"),
        ({"pump": "{limits: [{signal: warning, above: 5 %}]}"}, "write a plain number"),
        ({"station": "{limits: [{signal: flow, above: 1, below: 2}]}"}, "every value would raise"),
        ({"top": "alarms: {limits: [{signal: flow, above: 1}]}"}, "belong to the station"),
        ({"top": "notifications: {a: {urls: [x], stations: [boster]}}"}, "did you mean 'booster'?"),
        ({"top": "notifications: {a: {urls: []}}"}, "notifications.a.urls"),
        ({"top": "notifications: {a: {urls: x, after: 1 min, returns: true}}"}, "not told of returns"),
    ],
)
def test_a_bad_setting_is_refused_with_its_line_and_cure(tmp_path, edit, words):
    with pytest.raises(InputError, match=r"simulated.yaml, line \d+") as refusal:
        edited(tmp_path, **edit)
    assert words in str(refusal.value)


def test_every_kind_has_defaults_settings_and_words_in_each_language():
    assert DEFAULTS.keys() == WORDS.keys() == PlantAlarms.model_fields.keys() - {"limits"} | {"limit_low", "limit_high"}
    assert all("{value}" in words.finding and "{limit}" in words.finding and words.cure for words in WORDS.values())
    assert translation_faults(Path(alarms.__file__).parent) == []


def test_a_text_is_in_the_readers_language_and_the_sites_units():
    site = Site.model_validate({"language": "ru", "units": {"pressure": "bar"}})
    words = describe(condition("pressure_low", "town/{hill}", value=20.394, limit=25.493), Wording(site, LOCALES))
    assert words.heading == "town, {hill}: Низкое давление в диктующей точке"
    assert words.finding == "Давление 2,00\xa0бар; наименьшее допустимое 2,50\xa0бар."


def test_a_value_just_past_its_limit_does_not_look_equal_to_it():
    assert "is 25.98\xa0m; the least is 26.00\xa0m" in english(condition("pressure_low", value=25.98, limit=26.0))
