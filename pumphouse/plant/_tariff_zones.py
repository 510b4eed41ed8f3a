"""When a tariff's zones apply: by hour, weekday and season."""

import re
from collections.abc import Mapping
from datetime import date
from itertools import combinations
from typing import Annotated, NamedTuple, Self

from pydantic import BeforeValidator, Field, model_validator

from pumphouse.plant._fields import FaultError, Section

DAY_MINUTES = 1440
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_LEAP_YEAR = 2000  # seasons count days in a year that has them all
_DASH = r"\s*[-–—]\s*"

Span = tuple[int, int]


def day_of_year(month: int, day: int) -> int:
    """From 0 to 365, the same for a date in every year."""
    return (date(_LEAP_YEAR, month, day) - date(_LEAP_YEAR, 1, 1)).days


def _hours(text: object) -> Span:
    if match := re.fullmatch(rf"\s*(\d\d?):([0-5]\d){_DASH}(\d\d?):([0-5]\d)\s*", str(text)):
        start, end = int(match[1]) * 60 + int(match[2]), int(match[3]) * 60 + int(match[4])
        if start < DAY_MINUTES and end <= DAY_MINUTES and start != end:
            return start, end
    raise ValueError(f'\'{text}\' is not a span of hours; write it as "23:00-07:00", or "00:00-24:00" for all day')


def _number(word: str, names: tuple[str, ...] | list[str]) -> int:
    return [len(word) >= 3 and name.startswith(word) for name in names].index(True)


def _ends(text: object) -> tuple[str, str]:
    first, *rest = re.split(_DASH, str(text).strip().lower(), maxsplit=1)
    return first, rest[0] if rest else first


def _days(text: object) -> Span:
    try:
        first, last = (_number(word, WEEKDAYS) for word in _ends(text))
    except ValueError:
        raise ValueError(f"'{text}' is not a weekday; write it as sat, or a span as mon-fri") from None
    return first, last + 1


def _season(text: object) -> Span:
    def edge(words: str, *, after: bool) -> int:
        *day, name = words.split()
        month = _number(name, _MONTHS) + 1
        if day:
            return day_of_year(month, int(" ".join(day))) + after
        return day_of_year(month % 12 + 1 if after else month, 1)

    first, last = _ends(text)
    try:
        return edge(first, after=False), edge(last, after=True)
    except (ValueError, OverflowError):
        raise ValueError(f"'{text}' is not a season; write it as jul, nov-mar or 15 oct-14 apr") from None


def _listed(value: object) -> object:
    return value if isinstance(value, list) else [value]


def _members(spans: list[Span], cycle: int) -> frozenset[int]:
    """All that some spans cover in a cycle; with no span, all of it."""
    ranges = (range(start, end if end > start else end + cycle) for start, end in spans or [(0, cycle)])
    return frozenset(member % cycle for members in ranges for member in members)


class Cover(NamedTuple):
    minutes: frozenset[int]  # of the local day
    weekdays: frozenset[int]  # Monday is 0
    days: frozenset[int]  # as `day_of_year` gives them


class When(Section):
    """Some hours, on some weekdays, in some seasons. What is left out does not narrow it."""

    hours: Annotated[list[Annotated[Span, BeforeValidator(_hours)]], BeforeValidator(_listed)] = Field([], min_length=1)
    days: Annotated[list[Annotated[Span, BeforeValidator(_days)]], BeforeValidator(_listed)] = Field([], min_length=1)
    season: Annotated[list[Annotated[Span, BeforeValidator(_season)]], BeforeValidator(_listed)] = Field(
        [], min_length=1
    )

    def cover(self) -> Cover:
        return Cover(_members(self.hours, DAY_MINUTES), _members(self.days, 7), _members(self.season, 366))


class TariffZone(When):
    factor: float | None = Field(None, ge=0)
    price: float | None = None  # for one kWh, in place of a factor
    also: list[When] = []  # further times, such as other hours in summer

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if (self.factor is None) == (self.price is None):
            raise ValueError("give the zone either a factor of the tariff's price, or a price of its own")
        times: list[When] = [self, *self.also]
        if not all(when.hours or when.days or when.season for when in times):
            raise ValueError("say when the zone applies; add hours, days or season")
        return self

    def covers(self) -> list[Cover]:
        return [when.cover() for when in (self, *self.also)]


def refuse_overlap(zones: Mapping[str, TariffZone]) -> None:
    covers = [(name, cover) for name, zone in zones.items() for cover in zone.covers()]
    for (owner, one), (name, other) in combinations(covers, 2):
        minutes, weekdays, days = (mine & theirs for mine, theirs in zip(one, other, strict=True))
        if owner != name and minutes and weekdays and days:
            moment = f"{min(minutes) // 60:02}:{min(minutes) % 60:02}"
            if len(weekdays) < len(WEEKDAYS):
                moment += f" on {WEEKDAYS[min(weekdays)].title()}"
            if len(days) < 366:
                month = date.fromordinal(date(_LEAP_YEAR, 1, 1).toordinal() + min(days)).month
                moment += f" in {_MONTHS[month - 1].title()}"
            raise FaultError(f"{moment} is also in zone '{owner}'; give each hour one zone", "zones", name)
