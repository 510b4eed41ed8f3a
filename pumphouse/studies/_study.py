"""What all studies share: reading the input, finding the plant file's pump, and the form of the result."""

import math
import os
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from pydantic import PrivateAttr, ValidationInfo, field_validator

from pumphouse._errors import InputError, Notice
from pumphouse.hydraulics._pump import PumpModel
from pumphouse.plant._fields import FaultError, Place, Section, suggest
from pumphouse.plant._load import load_plant
from pumphouse.plant._plant import Plant
from pumphouse.plant._pump_types import Converter, PumpType
from pumphouse.plant._site import Site
from pumphouse.plant._stations import Pump
from pumphouse.plant._yaml import Document, read_document

Source = str | os.PathLike[str] | Mapping[str, Any]
Result = dict[str, Any]
FORMAT = 1


class Study(Section):
    format: int = FORMAT
    title: str = ""
    plant: str | None = None  # a plant file, relative to the study file
    _plant: Plant | None = PrivateAttr(None)
    _folder: Path = PrivateAttr()
    _notices: list[Notice] = PrivateAttr(default_factory=list)

    @field_validator("format")
    @classmethod
    def _readable(cls, number: int) -> int:
        if number != FORMAT:
            raise ValueError(f"this Pumphouse reads studies of format {FORMAT}, not {number}; upgrade Pumphouse")
        return number

    @property
    def site(self) -> Site:
        return self._plant.site if self._plant else Site.model_construct()

    def warn(self, code: str, message: str) -> None:
        self._notices.append(Notice(code, message))


class PumpStudy(Study):
    """A study of a pump, which is written out as a plant file's pump type or named in a plant file."""

    pump: PumpType
    converter: Converter | None = None
    _installed: Pump | None = PrivateAttr(None)

    @field_validator("pump", mode="before")
    @classmethod
    def _from_plant(cls, pump: object, info: ValidationInfo) -> object:
        if not isinstance(pump, str | int):
            return pump
        if (plant := (info.context or {}).get("plant")) is None:
            raise ValueError(f"to name the pump '{pump}', add plant: with its plant file; or write out curve and motor")
        types = plant.pump_types | {name: installed.pump_type for name, installed in _pumps_of(plant).items()}
        if str(pump) not in types:
            raise ValueError(f"{plant.path} has no pump or pump type '{pump}'; {suggest(str(pump), types)}")
        return types[str(pump)]

    @cached_property
    def chosen_converter(self) -> Converter:
        return self.converter or (self._installed and self._installed.converter) or Converter()

    @cached_property
    def on_line(self) -> PumpModel:
        return self._model(None)

    @cached_property
    def on_converter(self) -> PumpModel:
        return self._model(self.chosen_converter)

    @property
    def least_speed(self) -> float:
        speed = (self.chosen_converter.min_frequency_hz or 0.0) / self.pump.rated_frequency_hz
        if speed >= 1:
            raise FaultError("that leaves no speed to control; give one below rated", "converter", "min_frequency")
        return speed

    @property
    def rated_point(self) -> tuple[float, float]:
        """The nameplate's flow and head, or else those of best efficiency."""
        curve = self.on_line.curve
        return curve.best_flow_m3h, float(curve.head_m(curve.best_flow_m3h))

    def warn_if_estimated(self) -> None:
        if self.on_line.curve.estimated:
            message = "the pump's curve is estimated from its nameplate point; give catalogue points for firmer figures"
            self.warn("estimated_curve", message)

    def _model(self, converter: Converter | None) -> PumpModel:
        """An installed pump keeps its own curve, which a calibration may have changed."""
        typical = self.pump.model(converter)
        return replace(self._installed.model, drive=typical.drive) if self._installed else typical


class _Given(Document):
    """A study passed as a mapping, which has no lines."""

    def where(self, place: Place) -> str:
        return ".".join(str(key) for key in ("study", *place))


Inputs = TypeVar("Inputs", bound=Study)


def run(source: Source, model: type[Inputs], answer: Callable[[Inputs], Result]) -> Result:
    """Reads a study and answers it. A `FaultError` from `answer` is reported at its line, like any other."""
    document = _Given(Path("study"), dict(source)) if isinstance(source, Mapping) else read_document(source)
    try:
        study = _read(document, model)
        result = answer(study)
    except FaultError as fault:
        raise document.refusal([fault]) from None
    except ArithmeticError:
        raise InputError(f"{document.path}: a value is too large or too small to work with; check the units") from None
    return _plain({"title": study.title, **result, "warnings": [asdict(notice) for notice in study._notices]})


def _read(document: Document, model: type[Inputs]) -> Inputs:
    plant, context = None, {}
    if isinstance(name := document.data.get("plant"), str | os.PathLike):
        document.data["plant"] = str(name)
        try:
            plant = load_plant(document.path.parent / name, need_secrets=False)
        except InputError as error:
            raise FaultError(str(error), "plant") from None
        context = {"plant": plant, "density_kg_m3": plant.site.density_kg_m3}
    study = document.validate(model, context=context)
    study._plant, study._folder = plant, document.path.parent
    if plant and isinstance(study, PumpStudy):
        study._installed = _pumps_of(plant).get(str(document.data.get("pump")))
    return study


def _pumps_of(plant: Plant) -> dict[str, Pump]:
    return {f"{key}/{name}": pump for key, station in plant.stations.items() for name, pump in station.pumps.items()}


def rows(**columns: Any) -> list[Result]:
    """Columns of one length, as a list of records."""
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _plain(value: Any) -> Any:
    """As JSON has it: no numpy, and None for a number that is not known."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
