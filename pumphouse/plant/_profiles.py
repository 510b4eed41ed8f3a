"""Device profiles: the registers of one make of drive or meter, as a data file."""

from functools import cache
from importlib import metadata, resources
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from pumphouse.plant._devices import ModbusLimits
from pumphouse.plant._fields import FaultError, Name, Section, suggest
from pumphouse.plant._signals import Signal
from pumphouse.plant._yaml import read_document

Word = Annotated[int, Field(ge=0, le=0xFFFF)]
Words = dict[int, list[Word]]  # runs of words, by the address of the first


class ProfileSample(Section):
    """Register words, and what they must be read as: a number in the signal's own unit, or a quality."""

    holding: Words = {}
    input: Words = {}
    coil: Words = {}
    discrete: Words = {}
    expect: dict[Name, float | str]


class Profile(Section):
    format: Literal[1] = 1
    title: str
    grade: str  # how well the registers are known
    notes: list[str] = []
    limits: ModbusLimits = ModbusLimits.model_construct()
    signals: dict[Name, Signal]
    samples: list[ProfileSample] = []

    @model_validator(mode="after")
    def _samples_name_signals(self) -> Self:
        for index, sample in enumerate(self.samples):
            for name in sample.expect.keys() - self.signals.keys():
                cure = suggest(name, self.signals)
                raise FaultError(f"there is no signal '{name}'; {cure}", "samples", index, "expect", name)
        return self


@cache
def installed_profiles() -> dict[str, Path]:
    """By name, the profiles of every package that offers some through the entry point `pumphouse.profiles`."""
    folders = [Path(str(resources.files(entry.module))) for entry in metadata.entry_points(group="pumphouse.profiles")]
    return {path.stem: path for folder in folders for path in sorted(folder.glob("*.yaml"))}


def profile_path(name: str, folder: Path) -> Path | None:
    return folder / name if name.lower().endswith((".yaml", ".yml")) else installed_profiles().get(name)


def load_profile(name: str, folder: Path) -> Profile:
    """An installed profile by its name, or a user's own by its path from `folder`."""
    if (path := profile_path(name, folder)) is None:
        raise ValueError(f"there is no profile '{name}'; {suggest(name, installed_profiles())}")
    return read_document(path).validate(Profile)
