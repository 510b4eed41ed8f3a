import pytest
from ruamel.yaml import YAML

from pumphouse import InputError, studies


def test_no_temperature_is_below_absolute_zero(cli):
    example = YAML(typ="safe").load(cli("study", "heating", "--example").out)
    example["temperatures"]["outdoor"] = "-25 K"
    with pytest.raises(InputError, match="below absolute zero"):
        studies.heating(example)
