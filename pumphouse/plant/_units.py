"""Units as people write them, turned into the ones used inside."""

import math
import re
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from pumphouse.hydraulics._water import DENSITY_KG_M3, GRAVITY_M_S2

if TYPE_CHECKING:
    import pint


class Kind(NamedTuple):
    """A kind of quantity: the unit used inside, and units to suggest."""

    name: str
    unit: str
    examples: str


FLOW = Kind("flow", "m3/h", "m3/h, L/s or gpm")
HEAD = Kind("pressure or head", "m", "m, bar, kPa, kgf/cm2 or psi")
LENGTH = Kind("length", "m", "m, mm or ft")
AREA = Kind("area", "m2", "m2 or ft2")
VOLUME = Kind("volume", "m3", "m3, L or gal")
POWER = Kind("power", "kW", "kW, W or hp")
ENERGY = Kind("energy", "kWh", "kWh, MWh or Wh")
FREQUENCY = Kind("frequency", "Hz", "Hz")
ROTATION = Kind("speed of rotation", "rpm", "rpm or rad/s")
CURRENT = Kind("current", "A", "A or mA")
DURATION = Kind("duration", "s", "ms, s, min, h or d")
DENSITY = Kind("density", "kg/m3", "kg/m3")
FRACTION = Kind("share", "", "%")

# Spellings that pint does not know, or reads as something else. Compared in lower case, without spaces and dots.
_SPELLINGS = {
    "m3/h": "м3/ч м3/час м3/год кубм/ч cmh m3h m3/hr",
    "m3/s": "м3/с",
    "m3/d": "м3/сут м3/добу cmd",
    "L/s": "л/с lps l/s l/sec",
    "L/min": "л/мин л/хв lpm",
    "gallon/min": "gpm usgpm",
    "1e6*gallon/d": "mgd",
    "ft3/s": "cfs",
    "m3": "м3 кубм",
    "L": "л",
    "m": "м",
    "cm": "см",
    "mm": "мм",
    "meter_H2O": "мводст mh2o mwc mwg",
    "kgf/cm2": "кгс/см2 кг/см2 kg/cm2 ат ати",
    "bar": "бар bar barg bar(g)",
    "atm": "атм",
    "psi": "psi psig",
    "Pa": "па",
    "kPa": "кпа kpa",
    "MPa": "мпа mpa",
    "W": "вт",
    "kW": "квт kw",
    "MW": "мвт",
    "hp": "hp",
    "kWh": "квтч квт*ч квт·ч квт-ч квтгод квт*год квт·год kwh kw*h kw·h",
    "MWh": "мвтч мвт*ч мвт·ч мвт·год",
    "Hz": "гц hz",
    "rpm": "об/мин об/хв rpm r/min 1/min",
    "A": "а",
    "mA": "ма",
    "s": "с сек",
    "min": "мин хв",
    "h": "ч",
    "kg/m3": "кг/м3",
}
_SPELT = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_QUANTITY = re.compile(r"\s*([-+−]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)
_PLAIN_UNIT = re.compile(r"(1e6\*)?[^\W\d]\w*( ?[/*· ] ?[^\W\d]\w*){0,4}")


@cache
def _registry() -> "pint.UnitRegistry[float]":
    import pint

    return pint.UnitRegistry()


def canonical(unit: str) -> str:
    """One spelling for a unit.

    >>> canonical("м³/ч"), canonical("m^3/h"), canonical("м вод. ст.")
    ('m3/h', 'm3/h', 'meter_H2O')
    """
    plain = unit.strip().translate({ord("²"): "2", ord("³"): "3", ord("₂"): "2", ord("^"): None}).replace("**", "")
    return _SPELT.get(re.sub(r"[\s.]", "", plain).lower(), plain)


@cache
def unit_factor(unit: str, kind: Kind, density_kg_m3: float = DENSITY_KG_M3) -> float:
    """What to multiply a value in `unit` by to get the unit used inside. A pressure becomes a head.

    >>> round(unit_factor("bar", HEAD), 3), round(unit_factor("л/с", FLOW), 3)
    (10.197, 3.6)
    """
    name = canonical(unit)
    if name == kind.unit:
        return 1.0
    if kind == FRACTION and name == "%":
        return 0.01
    wrong = f"'{unit}' is not a unit of {kind.name}; use {kind.examples}"
    # pint takes hertz, rpm and pure numbers for one another, which they are not here.
    if kind in (FRACTION, FREQUENCY) or name == "Hz" or not _PLAIN_UNIT.fullmatch(name):
        raise ValueError(wrong)
    import pint

    try:
        quantity = _registry().Quantity(1.0) * _registry()(_with_powers(name))
        if kind == HEAD and quantity.check("[pressure]"):
            return float(quantity.m_as("Pa")) / (density_kg_m3 * GRAVITY_M_S2)
        return float(quantity.m_as(_with_powers(kind.unit)))
    except (pint.PintError, ValueError, TypeError, AttributeError):
        raise ValueError(wrong) from None


def _with_powers(unit: str) -> str:
    return re.sub(r"(?<=[a-z])([234])\b", r"**\1", unit)


def parse_quantity(text: object, kind: Kind, density_kg_m3: float = DENSITY_KG_M3) -> float:
    """A number with its unit, in the unit used inside. Only a share may go without one.

    >>> parse_quantity("2 min", DURATION), parse_quantity("50 %", FRACTION)
    (120.0, 0.5)
    """
    match = _QUANTITY.fullmatch(str(text)) if isinstance(text, str | int | float) else None
    example = kind.unit or "%"
    if match is None or not math.isfinite(number := float(match[1].replace("−", "-"))):
        raise ValueError(f"'{text}' is not a {kind.name}; write a number and its unit, such as 10 {example}")
    if re.match(r",\d|\d", match[2]) and canonical(match[2]) != "rpm":
        raise ValueError(f"'{text}' is ambiguous; write the number with a decimal point and no other separator")
    if not match[2] and kind != FRACTION:
        raise ValueError(f"{match[1]} has no unit; write it as {match[1]} {example}")
    return number * unit_factor(match[2], kind, density_kg_m3)
