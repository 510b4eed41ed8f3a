"""The plant file's `tariff` section."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, tzinfo
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from pumphouse.plant._fields import FaultError, Name, Section
from pumphouse.plant._price_series import PriceSeries
from pumphouse.plant._tariff_zones import Cover, TariffZone, refuse_overlap

if TYPE_CHECKING:
    from pumphouse.plant._stations import Station

STANDARD_ZONE = "standard"  # the hours that are in no zone


def _day(text: object) -> date:
    try:
        day = date.fromisoformat(str(text))
    except ValueError:
        day = date.min
    if not 1970 < day.year < 2200:
        raise ValueError(f"'{text}' is not a date; write it as 2026-07-01")
    return day


Day = Annotated[date, BeforeValidator(_day)]  # by the site's clock


class _Stated(Section):
    """What a tariff states, and a change may state anew."""

    price: float | None = Field(None, ge=0)  # for one kWh
    series: PriceSeries | None = None
    zones: dict[Name, TariffZone] = {}
    co2_kg_per_kwh: float | None = Field(None, ge=0)

    @model_validator(mode="after")
    def _is_unambiguous(self) -> Self:
        if self.price is not None and self.series is not None:
            raise FaultError("give either price or series; a fixed charge on top of a series is its plus:", "series")
        if (co2 := self.co2_kg_per_kwh or 0) > 2:
            raise FaultError(f"no grid emits that much; if it is in grams, write {co2 / 1000:g}", "co2_kg_per_kwh")
        refuse_overlap(self.zones)
        return self


class Change(_Stated):
    since: Day = Field(alias="from")


@dataclass(frozen=True)
class Terms:
    """All that is in force from one date until the next change."""

    since: date
    price: float | PriceSeries
    zones: dict[str, TariffZone]
    co2_kg_per_kwh: float | None

    @cached_property
    def covers(self) -> list[tuple[str, Cover]]:
        return [(name, cover) for name, zone in self.zones.items() for cover in zone.covers()]


class Tariff(_Stated):
    currency: str = ""
    holidays: list[Day] = []  # priced as Sundays
    changes: list[Change] = []

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.price is None and self.series is None:
            raise ValueError("a tariff needs a price; add price: for one kWh, or series:")
        for index, change in enumerate(self.changes):
            if any(earlier.since == change.since for earlier in self.changes[:index]):
                raise FaultError(f"there are two changes from {change.since}; make them one", "changes", index)
        return self

    @cached_property
    def terms(self) -> list[Terms]:
        """Oldest first. A change keeps whatever it does not state."""
        terms = [Terms(date.min, self.series or self.price or 0.0, self.zones, self.co2_kg_per_kwh)]
        for change in sorted(self.changes, key=lambda change: change.since):
            old = terms[-1]
            price = change.series or (old.price if change.price is None else change.price)
            zones = change.zones if "zones" in change.model_fields_set else old.zones
            co2 = old.co2_kg_per_kwh if change.co2_kg_per_kwh is None else change.co2_kg_per_kwh
            terms.append(Terms(change.since, price, zones, co2))
        return terms

    @cached_property
    def zone_names(self) -> tuple[str, ...]:
        """Those of all dates, so that a zone has one number throughout."""
        return STANDARD_ZONE, *dict.fromkeys(name for terms in self.terms for name in terms.zones)

    def all_series(self) -> Iterator[PriceSeries]:
        return (stated.series for stated in (self, *self.changes) if stated.series)

    def bind(self, folder: Path, zone: tzinfo, stations: Mapping[str, "Station"]) -> None:
        """Reads the price files, and checks that a price signal exists."""
        for index, stated in enumerate((self, *self.changes)):
            if (series := stated.series) is None:
                continue
            try:
                series.bind(folder, zone)
                if series.signal and not any(series.signal in station.signals for station in stations.values()):
                    message = f"no station has a signal '{series.signal}'; add it to the signals of each station"
                    raise FaultError(message, "signal")
            except FaultError as error:
                raise FaultError(
                    str(error), *(("changes", index - 1) if index else ()), "series", *error.place
                ) from None
