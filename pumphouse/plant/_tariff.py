"""The plant file's `tariff` section."""

import re
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from pumphouse.plant._fields import FaultError, Name, Section

STANDARD_ZONE = "standard"  # the hours that are in no zone
_DAY_MINUTES = 1440


def _minutes(text: object) -> tuple[int, int]:
    match = re.fullmatch(r"\s*(\d\d?):([0-5]\d)\s*[-–—]\s*(\d\d?):([0-5]\d)\s*", str(text))
    if match:
        start, end = int(match[1]) * 60 + int(match[2]), int(match[3]) * 60 + int(match[4])
        if start < _DAY_MINUTES and end <= _DAY_MINUTES and start != end:
            return start, end
    raise ValueError(f'\'{text}\' is not a span of hours; write it as "23:00-07:00", or "00:00-24:00" for all day')


class TariffZone(Section):
    factor: float = Field(ge=0)
    hours: list[Annotated[tuple[int, int], BeforeValidator(_minutes)]] = Field(min_length=1)

    def minutes(self) -> set[int]:
        """The minutes of the local day that the zone covers."""
        spans = (range(start, end if end > start else end + _DAY_MINUTES) for start, end in self.hours)
        return {minute % _DAY_MINUTES for span in spans for minute in span}


class Tariff(Section):
    currency: str = ""
    price: float = Field(ge=0)  # for one kWh
    zones: dict[Name, TariffZone] = {}

    @model_validator(mode="after")
    def _no_overlap(self) -> Self:
        owners: dict[int, str] = {}
        for name, zone in self.zones.items():
            for minute in sorted(zone.minutes()):
                if (owner := owners.setdefault(minute, name)) != name:
                    clock = f"{minute // 60:02}:{minute % 60:02}"
                    raise FaultError(f"{clock} is also in zone '{owner}'; give each hour one zone", "zones", name)
        return self
