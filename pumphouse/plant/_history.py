"""The plant file's `history` section: how to read historian files."""

import re
from datetime import timedelta, timezone, tzinfo
from typing import Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import Field, field_validator, model_validator

from pumphouse.plant._fields import FaultError, Period, Section


def parse_zone(name: str) -> tzinfo:
    """An IANA zone, or a fixed offset for a historian that ignores summer time.

    >>> str(parse_zone("UTC+2")), str(parse_zone("Europe/Kyiv"))
    ('UTC+02:00', 'Europe/Kyiv')
    """
    if fixed := re.fullmatch(r"(?:UTC|GMT)? ?([-+])(0?\d|1[0-4])(?::?([0-5]\d))?", name):
        offset = timedelta(hours=int(fixed[2]), minutes=int(fixed[3] or 0))
        return timezone(-offset if fixed[1] == "-" else offset)
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        cure = "use an IANA name such as Europe/Kyiv, or an offset such as UTC+02:00"
        raise ValueError(f"there is no time zone '{name}'; {cure}") from None


class History(Section):
    """Every key but the first three settles something that a file may leave open; the reader says when it is needed."""

    rows: Literal["samples", "averages"] = "samples"
    step_s: Period | None = Field(None, alias="step")  # the usual step, where the file's own times would mislead
    stamp: Literal["start", "end"] | None = None  # which end of its interval an average's time is; by default its start
    timezone: str | None = None  # of times that have no offset; by default the site's
    repeated_hour: Literal["first", "second", "skip"] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    sheet: str | None = None
    time_column: str | None = None
    tag_column: str | None = None
    value_column: str | None = None
    quality_column: str | None = None
    good_quality: list[str] | None = Field(None, min_length=1)
    no_value: list[float] = []  # numbers that stand for a missing reading
    empty_cells: Literal["unknown", "not_logged"] | None = None
    frozen: Literal["unknown", "keep"] = "unknown"  # a lively signal that shows one value for hours
    units: Literal["check", "ignore"] = "check"
    conflicts: Literal["refuse", "first", "last", "unknown"] = "refuse"

    @field_validator("timezone")
    @classmethod
    def _zone_exists(cls, name: str) -> str:
        parse_zone(name)
        return name

    @field_validator("encoding")
    @classmethod
    def _encoding_exists(cls, name: str) -> str:
        try:
            "a".encode(name)
        except (LookupError, ValueError):
            raise ValueError(f"there is no encoding '{name}'; use a name such as windows-1251 or cp866") from None
        return name

    @model_validator(mode="after")
    def _stamp_is_of_averages(self) -> Self:
        if self.stamp == "end" and self.rows != "averages":
            raise FaultError("only an average has an interval to end; add rows: averages, or remove stamp", "stamp")
        return self
