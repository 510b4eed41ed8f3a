"""Device profiles: the registers of one make of drive or meter, as a data file."""

from functools import cache
from importlib import metadata, resources
from pathlib import Path
from typing import Literal

from pumphouse.plant._fields import Name, Section, suggest
from pumphouse.plant._signals import Signal
from pumphouse.plant._yaml import read_document


class Profile(Section):
    format: Literal[1] = 1
    title: str
    grade: str  # how well the registers are known
    notes: list[str] = []
    signals: dict[Name, Signal]


@cache
def installed_profiles() -> dict[str, Path]:
    """By name, the profiles of every package that offers some through the entry point `pumphouse.profiles`."""
    folders = [Path(str(resources.files(entry.module))) for entry in metadata.entry_points(group="pumphouse.profiles")]
    return {path.stem: path for folder in folders for path in sorted(folder.glob("*.yaml"))}


def load_profile(name: str, folder: Path) -> Profile:
    """An installed profile by its name, or a user's own by its path from `folder`."""
    path = folder / name if name.endswith((".yaml", ".yml")) else installed_profiles().get(name)
    if path is None:
        raise ValueError(f"there is no profile '{name}'; {suggest(name, installed_profiles())}")
    return read_document(path).validate(Profile)
