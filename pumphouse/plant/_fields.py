"""Building blocks for the models of Pumphouse's YAML files."""

import difflib
from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo, model_validator

from pumphouse.hydraulics._water import DENSITY_KG_M3
from pumphouse.plant import _units as units

Place = tuple[str | int, ...]


class FaultError(ValueError):
    """What is wrong and how to cure it, at a place below the model that raises it."""

    def __init__(self, message: str, *place: str | int) -> None:
        super().__init__(message)
        self.place: Place = place


def suggest(word: str, choices: Iterable[str], otherwise: str = "use one of") -> str:
    """The cure for a name that does not exist."""
    names = list(choices)
    if close := difflib.get_close_matches(word, names, n=1):
        return f"did you mean '{close[0]}'?"
    return f"{otherwise}: {', '.join(names)}" if names else "none is defined"


class Section(BaseModel):
    """A mapping in a YAML file. A key that it does not know is an error; a key left empty is a key left out."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True, defer_build=True)

    if not TYPE_CHECKING:  # or mypy would accept any name

        def __getattr__(self, name: str) -> Any:
            """A short cut to private attributes: pydantic's own way is slow, and `evaluate` takes it often."""
            private = self.__pydantic_private__ if name != "__pydantic_private__" else None
            return private[name] if private and name in private else super().__getattr__(name)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        keys = [field.alias or name for name, field in cls.model_fields.items()]
        for key in data:
            if key not in keys:
                raise FaultError(f"unknown key '{key}'; {suggest(str(key), keys, 'the keys here are')}", key)
        return {key: value for key, value in data.items() if value is not None}


def density_of(info: ValidationInfo) -> float:
    """The site's density, which the loader passes to every validator."""
    return float((info.context or {}).get("density_kg_m3", DENSITY_KG_M3))


def quantity(kind: units.Kind) -> BeforeValidator:
    """Reads '26 m' or '2.5 bar' as a float in the unit used inside."""
    return BeforeValidator(lambda text, info: units.parse_quantity(text, kind, density_of(info)))


def _share(value: float) -> float:
    if not 0 <= value <= 1:
        raise ValueError(f"{value * 100:g} % is not between 0 and 100 %; write a share with its sign, such as 95 %")
    return value


def _name(text: str) -> str:
    if not text.strip() or text != text.strip() or "/" in text or not text.isprintable():
        raise ValueError(f"'{text}' cannot be part of a signal's id; use a name with no '/' and no space at its ends")
    return text


Positive = Field(gt=0)
Name = Annotated[str, AfterValidator(_name)]
Flow = Annotated[float, quantity(units.FLOW)]
Head = Annotated[float, quantity(units.HEAD)]
Length = Annotated[float, quantity(units.LENGTH)]
Area = Annotated[float, quantity(units.AREA), Positive]
Power = Annotated[float, quantity(units.POWER), Positive]
Frequency = Annotated[float, quantity(units.FREQUENCY), Positive]
Rotation = Annotated[float, quantity(units.ROTATION), Positive]
Current = Annotated[float, quantity(units.CURRENT), Positive]
Density = Annotated[float, quantity(units.DENSITY), Positive]
Duration = Annotated[float, quantity(units.DURATION), Field(ge=0)]
Period = Annotated[float, quantity(units.DURATION), Positive]
Share = Annotated[float, quantity(units.FRACTION), AfterValidator(_share)]
Efficiency = Annotated[Share, Positive]
