"""The kinds of value that study files have and plant files do not."""

import re
from typing import Annotated, Any, NamedTuple

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, ValidationInfo

from pumphouse.plant import _units as units
from pumphouse.plant._fields import Positive, density_of, quantity

HOUR_S = 3600.0
YEAR_H = 8760.0
_CALENDAR_YEAR_S = 365.25 * 24 * HOUR_S  # what the units "year" and "month" mean
_TEMPERATURE = re.compile(r"\s*([-+−]?\d+(?:\.\d+)?)\s*(?:°|deg)?\s*([CСFK])\s*")


class Amount(NamedTuple):
    """A flow or a head, given outright or as a percentage of something that the study knows."""

    value: float
    relative: bool = True

    def of(self, whole: float) -> float:
        return self.value * whole if self.relative else self.value


def _amount(kind: units.Kind) -> PlainValidator:
    def read(text: object, info: ValidationInfo) -> Amount:
        relative = str(text).rstrip().endswith("%")
        if isinstance(text, int | float):
            raise ValueError(f"{text} has no unit; write it in {kind.unit}, or as a percentage such as 80 %")
        value = units.parse_quantity(text, units.FRACTION if relative else kind, density_of(info))
        if value < 0:
            raise ValueError(f"'{text}' is below zero, which this method does not cover; give zero or more")
        return Amount(value, relative)

    return PlainValidator(read)


def _degrees(*, difference: bool) -> BeforeValidator:
    def read(text: object) -> float:
        if not (match := _TEMPERATURE.fullmatch(str(text))):
            raise ValueError(f"'{text}' is not a temperature; write a number and its unit, such as 18 degC, degF or K")
        zero, degree = {"F": (32.0, 5 / 9), "K": (273.15, 1.0)}.get(match[2], (0.0, 1.0))
        celsius = (float(match[1].replace("−", "-")) - (0.0 if difference else zero)) * degree
        if not difference and celsius < -273.15:
            raise ValueError(f"'{text}' is below absolute zero; check the number and its unit")
        return celsius

    return BeforeValidator(read)


def within(least: float, most: float, why: str, unit: str = "") -> AfterValidator:
    """Refuses a value outside a method's range, and says why the range is what it is."""
    scale = 100 if unit == "%" else 1

    def check(value: Any) -> Any:
        if not least <= value <= most:
            given, span = f"{value * scale:g} {unit}".rstrip(), f"{least * scale:g} to {most * scale:g} {unit}".rstrip()
            raise ValueError(f"{given} is outside {span}: {why}")
        return value

    return AfterValidator(check)


def _plain(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError(f"'{value}' will not do; write a number here")
    return value


Number = Annotated[float, BeforeValidator(_plain)]
Count = Annotated[int, BeforeValidator(_plain)]
Money = Annotated[Number, Field(ge=0)]
Days = Annotated[Number, within(1, 366, "a year has no other number of working days")]
Ratio = Annotated[float, quantity(units.FRACTION), Positive]  # 2.8 or 280 %
FlowAmount = Annotated[Amount, _amount(units.FLOW)]
HeadAmount = Annotated[Amount, _amount(units.HEAD)]
Hours = Annotated[float, quantity(units.DURATION), Positive, AfterValidator(lambda seconds: seconds / HOUR_S)]
HoursAYear = Annotated[Hours, within(0, 8784, "a year has no more hours", "h")]
Years = Annotated[float, quantity(units.DURATION), Positive, AfterValidator(lambda seconds: seconds / _CALENDAR_YEAR_S)]
Energy = Annotated[float, quantity(units.ENERGY), Positive]
Temperature = Annotated[float, _degrees(difference=False)]
Warming = Annotated[float, _degrees(difference=True), Field(ge=0)]
Inertia = Annotated[float, quantity(units.Kind("moment of inertia", "kg*m2", "kg*m2 or lb*ft2")), Positive]
Viscosity = Annotated[float, quantity(units.Kind("kinematic viscosity", "m2/s", "m2/s, mm2/s or cSt")), Positive]
SensorGain = Annotated[float, quantity(units.Kind("sensor's gain", "V/m", "V/m")), Positive]
ApparentPower = Annotated[float, quantity(units.Kind("apparent power", "kVA", "kVA or MVA")), Positive]
CurrentDensity = Annotated[float, quantity(units.Kind("current density", "A/mm2", "A/mm2")), Positive]
