"""The period that a request asks for."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Annotated

from fastapi import Query

from pumphouse._clock import parse_period, to_datetime
from pumphouse._errors import InputError
from pumphouse._readings import DAY_NS, HOUR_NS, MINUTE_NS
from pumphouse.analysis._calendar import midnight_ns
from pumphouse_services.console._visit import Visit
from pumphouse_services.language._catalogues import mark

LONGEST_DAYS = 3660
_FORM = "An ISO date or time, in the site's zone unless it has an offset."
From = Annotated[str | None, Query(alias="from", description=f"{_FORM} By default 24 hours before `to`.")]
To = Annotated[str | None, Query(alias="to", description=f"{_FORM} Exclusive; by default now.")]

PRESETS = {
    "15min": mark("15 min"),
    "1h": mark("1 hour"),
    "8h": mark("8 hours"),
    "24h": mark("24 hours"),
    "7d": mark("7 days"),
    "30d": mark("30 days"),
    "month": mark("This month"),
    "last-month": mark("Last month"),
    "year": mark("This year"),
}
_LENGTHS_NS = {
    "15min": 15 * MINUTE_NS,
    "1h": HOUR_NS,
    "8h": 8 * HOUR_NS,
    "24h": DAY_NS,
    "7d": 7 * DAY_NS,
    "30d": 30 * DAY_NS,
}


def minutes_between(
    visit: Visit, start: str | None, end: str | None, longest_days: int = LONGEST_DAYS
) -> tuple[int, int]:
    """Whole minutes, since results are kept by the minute. The one that is running counts."""
    # An unescaped + of a time's offset arrives as a space.
    start, end = (text and (text[:11] + text[11:].replace(" ", "+")) for text in (start, end))
    start_ns, end_ns = parse_period(start, end, visit.plant.site.zone, ("from", "to"))
    end_ns = -(-(visit.now_ns if end_ns is None else end_ns) // MINUTE_NS) * MINUTE_NS
    start_ns = end_ns - DAY_NS if start_ns is None else start_ns // MINUTE_NS * MINUTE_NS
    if start_ns >= end_ns:
        raise InputError("from is in the future; give an earlier one, or give to as well")
    if end_ns - start_ns > longest_days * DAY_NS + HOUR_NS:  # the clocks may go back in it
        raise InputError(f"from and to may be at most {longest_days} days apart; ask for the period in parts")
    return start_ns, end_ns


@dataclass(frozen=True)
class Period:
    """As a page shows it."""

    start_ns: int
    end_ns: int
    preset: str | None
    fields: dict[str, str]  # `from` and `to` on the site's clock
    problem: str | None  # why this is not the period that was typed

    @property
    def query(self) -> dict[str, str]:
        return {"period": self.preset} if self.preset else self.fields

    @property
    def length_ns(self) -> int:
        return self.end_ns - self.start_ns


def page_period(visit: Visit, default: str, longest_days: int = LONGEST_DAYS) -> Period:
    """From `period`, or `from` and `to`. One that cannot be shown gives way to the default, with a word why."""
    query, problem = visit.request.query_params, None
    if query.get("from") or query.get("to"):
        try:
            return _period(visit, *minutes_between(visit, query.get("from"), query.get("to"), longest_days), None, None)
        except InputError:
            problem = visit.wording.text(
                "That period cannot be shown. It must begin before it ends, and last {days} days at most.",
                days=longest_days,
            )
    preset = query["period"] if query.get("period") in PRESETS else default
    return _period(visit, *_preset(visit, preset), preset, problem)


def _preset(visit: Visit, name: str) -> tuple[int, int]:
    zone, end_ns = visit.plant.site.zone, (visit.now_ns // MINUTE_NS + 1) * MINUTE_NS
    first = to_datetime(visit.now_ns, zone).date().replace(day=1)
    if name in _LENGTHS_NS:
        return end_ns - _LENGTHS_NS[name], end_ns
    if name == "last-month":
        return midnight_ns((first - timedelta(days=1)).replace(day=1), zone), midnight_ns(first, zone)
    return midnight_ns(first if name == "month" else first.replace(month=1), zone), end_ns


def fields_of(visit: Visit, start_ns: int, end_ns: int) -> dict[str, str]:
    ends = {"from": start_ns, "to": end_ns}
    return {name: to_datetime(at, visit.plant.site.zone).strftime("%Y-%m-%dT%H:%M") for name, at in ends.items()}


def _period(visit: Visit, start_ns: int, end_ns: int, preset: str | None, problem: str | None) -> Period:
    return Period(start_ns, end_ns, preset, fields_of(visit, start_ns, end_ns), problem)
