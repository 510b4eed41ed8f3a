"""The calibration file, which `calibrate` writes and a plant is loaded with."""

import hashlib
import json
import os
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from pumphouse._errors import InputError
from pumphouse.hydraulics._calibration import Calibration
from pumphouse.hydraulics._pump import PumpModel
from pumphouse.plant._fields import FaultError, Section, suggest
from pumphouse.plant._learned import Learned
from pumphouse.plant._plant import Plant
from pumphouse.plant._stations import Pump, Station
from pumphouse.plant._yaml import read_document

FORMAT = 1
FORMAT_KEY = "calibration_format"
MOST_DEPARTURE = 0.2  # from the catalogue: more is seldom wear

_FITTED_TO: Any = {
    "curve": {"flow", "head", "shaft_power", "efficiency"},
    "efficiency_exponent": True,
    "rated_frequency_hz": True,
    "motor": {"power_kw", "efficiency", "part_load"},
}

_Factor = Annotated[float, Field(ge=0.25, le=4)]
_Doubt = Annotated[float, Field(ge=0, le=1)]
_Text = Annotated[str, BeforeValidator(str)]


class _PumpEntry(Section):
    catalogue: str
    head_factor: _Factor = 1.0
    power_factor: _Factor = 1.0
    flow_factor: _Factor = 1.0
    power_tilt: float = Field(0.0, ge=-1, le=1)
    fixed_loss_kw: float = 0.0
    head_doubt: _Doubt
    power_doubt: _Doubt
    hours: float = Field(0.0, ge=0)
    borrowed: bool = False
    undetermined: tuple[Literal["head", "power", "shape", "fixed_loss"], ...] = ()


class _StationEntry(Section):
    start: _Text | None = Field(None, alias="from")
    end: _Text | None = Field(None, alias="to")
    resistance: float | None = Field(None, ge=0)
    pumps: dict[str, _PumpEntry] = {}


class _File(Section):
    calibration_format: int
    stations: dict[str, _StationEntry]


def catalogue_mark(pump: Pump) -> str:
    """A factor means nothing against another curve or other losses, so the file says which it was fitted to."""
    described = [
        pump.pump_type.model_dump(mode="json", include=_FITTED_TO, exclude_none=True),
        pump.converter and pump.converter.model_dump(mode="json", include={"efficiency", "power_kw", "part_load"}),
    ]
    rounded = json.loads(json.dumps(described), parse_float=lambda text: float(f"{float(text):.8g}"))
    return "c" + hashlib.sha256(json.dumps(rounded, sort_keys=True).encode()).hexdigest()[:11]


def apply_calibration(plant: Plant, path: str | os.PathLike[str]) -> None:
    """Gives each pump that the file names its calibrated model, or raises `InputError`."""
    document = read_document(path)
    number = document.data.get(FORMAT_KEY)
    if number is None:
        raise InputError(f"{path}: this is not a calibration file; make one with `pumphouse calibrate`")
    if str(number) != str(FORMAT):
        message = f"this Pumphouse reads calibration format {FORMAT}, not {number}; upgrade it, or calibrate again"
        raise document.refusal([FaultError(message, FORMAT_KEY)])
    stations = document.validate(_File).stations
    if faults := [fault for name, entry in stations.items() for fault in _faults(plant, name, entry)]:
        raise document.refusal(faults)
    for name, entry in stations.items():
        fits = {pump: Calibration(**fit.model_dump(exclude={"catalogue"})) for pump, fit in entry.pumps.items()}
        plant.stations[name] = calibrated(plant.stations[name], fits, entry.resistance)


def calibrated(station: Station, fits: dict[str, Calibration], resistance: float | None = None) -> Station:
    """A copy of the station with these calibrations."""
    pumps = {name: pump.model_copy() for name, pump in station.pumps.items()}
    for name, fit in fits.items():
        pumps[name]._model = pumps[name].model.with_calibration(fit)
    return station.model_copy(update={"pumps": pumps, "baseline": station.baseline.knowing(Learned(resistance))})


def _faults(plant: Plant, name: str, entry: _StationEntry) -> list[FaultError]:
    if name not in plant.stations:
        message = f"{plant.path.name} has no station '{name}', so calibrate again; {suggest(name, plant.stations)}"
        return [FaultError(message, "stations", name)]
    pumps, faults = plant.stations[name].pumps, []
    for pump, fit in entry.pumps.items():
        if pump not in pumps:
            message = f"station '{name}' has no pump '{pump}'; remove it here, or calibrate again"
        elif fit.catalogue != catalogue_mark(pumps[pump]):
            message = f"the curve, motor or converter of {pump} has changed since it was calibrated; calibrate again"
        else:
            continue
        faults.append(FaultError(message, "stations", name, "pumps", pump))
    return faults


def beyond_wear(model: PumpModel) -> bool:
    """Whether a calibration moved a pump further than wear does. A nameplate's curve was only a guess."""
    if (fit := model.calibration) is None or (model.catalogue or model).curve.estimated:
        return False
    return max(abs(fit.head_factor - 1), abs(fit.power_factor - 1)) > MOST_DEPARTURE
