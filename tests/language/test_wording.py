import pytest
from support.translations import translation_faults

from pumphouse.plant._site import Site
from pumphouse_services.language._wording import Wording

HEADER = 'msgid ""\nmsgstr "Content-Type: text/plain; charset=utf-8\\n"\n\n'
PUMPS = 'msgid "{count} pump"\nmsgid_plural "{count} pumps"\n' + "".join(
    f'msgstr[{n}] "{{count}} {form}"\n' for n, form in enumerate(["насос", "насоса", "насосов"])
)


def catalogue(folder, text):
    folder.mkdir()
    for language in ("ru", "uk"):
        (folder / f"{language}.po").write_text(HEADER + text, encoding="utf-8")
    return folder


@pytest.mark.parametrize(
    ("language", "units", "value", "kind", "shown"),
    [
        ("en", {}, 1234.4, "flow", "1,234 m³/h"),
        ("uk", {}, 1234.4, "flow", "1 234 м³/год"),
        ("ru", {"flow": "L/s"}, 360, "flow", "100,0 л/с"),
        ("ru", {"pressure": "bar"}, -10.197, "pressure", "−1,00 бар"),
        ("en", {"pressure": "psi"}, 70.307, "pressure", "100.0 psi"),
        ("en", {"pressure": "bar"}, 30, "head", "30.0 m"),
        ("en", {}, 0.95, "share", "95 %"),
        ("en", {}, float("nan"), "power", "–"),
    ],
)
def test_quantities(language, units, value, kind, shown):
    wording = Wording(Site.model_validate({"language": language, "units": units}))
    assert wording.quantity(value, kind).replace("\xa0", " ") == shown


def test_a_unit_of_the_wrong_kind_is_refused():
    with pytest.raises(ValueError, match="'bar' is not a unit of flow"):
        Site.model_validate({"units": {"flow": "bar"}})


def test_language_and_units_do_not_make_a_new_plant_model():
    assert Site.model_validate({"language": "uk", "units": {"flow": "L/s"}}).model_dump() == Site().model_dump()


def test_durations():
    shown = [Wording(Site()).duration(seconds).replace("\xa0", " ") for seconds in (0, 90, 750, 11100, 187200)]
    assert shown == ["0 s", "1 min 30 s", "12 min", "3 h 5 min", "2 d 4 h"]


def test_several_catalogues_and_plural_forms(tmp_path):
    first, second = catalogue(tmp_path / "a", 'msgid "At {x}"\nmsgstr "На {x}"\n'), catalogue(tmp_path / "b", PUMPS)
    wording = Wording(Site(), first, second, language="ru")
    assert wording.text("At {x}", x="{y}") == "На {y}"
    forms = [wording.plural("{count} pump", "{count} pumps", count) for count in (21, 3, 11)]
    assert forms == ["21 насос", "3 насоса", "11 насосов"]


def test_untranslated_text_is_found(tmp_path):
    catalogue(tmp_path / "locales", PUMPS)
    (tmp_path / "page.html").write_text('{{ _("New") }}{{ plural("{count} pump", "{count} pumps", 2) }}')
    (tmp_path / "_code.py").write_text('wording.text("Old")')
    assert translation_faults(tmp_path) == [f"{x}: missing '{y}'" for x in ("ru", "uk") for y in ("New", "Old")]
