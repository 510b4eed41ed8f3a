import pytest
from support.files import EXAMPLES, make_plant

from pumphouse.analysis._version import model_version


@pytest.mark.parametrize(
    ("old", "new", "bears"),
    [
        ("[70, 54]", "[70, 55]", True),
        ("price: 5.75", "price: 6", True),
        ("Europe/Kyiv", "Europe/Warsaw", True),
        ("min: 26 m", "min: 27 m", True),
        ("efficiency: 97 %", "efficiency: 96 %", True),
        ("staging: least_power", "staging: observed", True),
        ("column: P in", "column: P in, elevation: 2 m", True),
        ("Riverside Water", "Another", False),
        ("register: 2,", "register: 4,", False),
        ("hall_temperature", "yard_temperature", False),
    ],
)
def test_the_version_follows_only_what_bears_on_results(tmp_path, old, new, bears):
    text = (EXAMPLES / "plant.yaml").read_text("utf-8")
    assert old in text
    plants = (make_plant(tmp_path, content) for content in (text, text.replace(old, new)))
    assert len({model_version(plant.stations["second-lift"]) for plant in plants}) == (2 if bears else 1)
