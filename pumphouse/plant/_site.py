"""The plant file's `site` section."""

from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from pydantic import Field, field_validator

from pumphouse.hydraulics._water import DENSITY_KG_M3
from pumphouse.plant._fields import Density, Section, suggest


class Site(Section):
    name: str = "Pumphouse"
    timezone: str = "UTC"
    density_kg_m3: Density = Field(DENSITY_KG_M3, alias="density")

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
