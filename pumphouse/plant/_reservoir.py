"""A station's `reservoir`: the tank that it fills, whose depth is its `level` signal."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from pumphouse.plant import _units as units
from pumphouse.plant._fields import Area, FaultError, Head, Section, quantity


class Reservoir(Section):
    area_m2: Area = Field(alias="area")
    min_m: Head | None = Field(None, alias="min")  # by default the limit of the alarm level_low
    max_m: Head | None = Field(None, alias="max")  # by default that of level_high
    reserve_m3: Annotated[float, quantity(units.VOLUME)] = Field(0.0, alias="reserve", ge=0)  # always kept above min
    max_starts_per_day: int = Field(4, ge=1)  # of each pump

    @model_validator(mode="after")
    def _is_band(self) -> Self:
        if self.min_m is not None and self.max_m is not None and self.max_m <= self.min_m:
            raise FaultError("max must be above min; check both values and their units", "max")
        return self
