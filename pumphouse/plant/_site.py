"""The plant file's `site` section."""

from typing import Literal
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from pydantic import Field, ValidationInfo, field_validator

from pumphouse.hydraulics._water import DENSITY_KG_M3
from pumphouse.plant import _units as units
from pumphouse.plant._fields import Density, Section, suggest

Language = Literal["en", "ru", "uk"]
SHOWN_KINDS = {
    "flow": units.FLOW,
    "pressure": units.HEAD,
    "head": units.HEAD,
    "level": units.LENGTH,
    "volume": units.VOLUME,
}


class Units(Section):
    """The units in which people read values. What is stored, and the API, keep the units used inside."""

    flow: str = "m3/h"
    pressure: str = "m"
    head: str = "m"
    level: str = "m"
    volume: str = "m3"

    @field_validator("*")
    @classmethod
    def _fits(cls, unit: str, info: ValidationInfo) -> str:
        units.unit_factor(unit, SHOWN_KINDS[str(info.field_name)])
        return unit


class Site(Section):
    name: str = "Pumphouse"
    timezone: str = "UTC"
    density_kg_m3: Density = Field(DENSITY_KG_M3, alias="density")
    # How results are shown does not bear on them, so these two stay out of the plant model's version.
    language: Language = Field("en", exclude=True)
    units: Units = Field(Units.model_construct(), exclude=True)

    @field_validator("timezone")
    @classmethod
    def _exists(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            cure = suggest(name, available_timezones())
            cure = cure if cure.endswith("?") else "use an IANA name such as Europe/Kyiv"
            raise ValueError(f"there is no time zone '{name}'; {cure}") from None
        return name

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)
