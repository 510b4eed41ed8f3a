"""Where the tests' input files are, and how a test writes a plant file of its own."""

from pathlib import Path

import pytest
from ruamel.yaml import YAML

from pumphouse.plant._load import load_plant

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"


def outside(name):
    """A file of ../shared/data whose terms keep it out of this repository. Skips the test where it is absent."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"{name} may not be redistributed, and is not in ../shared/data")
    return path


def write_plant(folder, content, name="plant.yaml"):
    """Writes a plant file, from its text or from a dict, and returns its path."""
    path = Path(folder) / name
    if isinstance(content, str):
        path.write_text(content, encoding="utf-8")
    else:
        YAML().dump(content, path)
    return path


def make_plant(folder, content):
    return load_plant(write_plant(folder, content))
