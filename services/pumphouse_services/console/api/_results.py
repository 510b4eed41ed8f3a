"""Totals and trends, in the units used inside."""

from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query
from pydantic import BaseModel, Field

from pumphouse._clock import to_datetime
from pumphouse.analysis._summary import Summary, summarise_plant
from pumphouse_services.console._periods import From, To, minutes_between
from pumphouse_services.console._trend_chart import LONGEST_SAMPLED_DAYS
from pumphouse_services.console._visit import Viewer
from pumphouse_services.store._results import read_totals
from pumphouse_services.store._trends import read_trend

router = APIRouter(prefix="/api/v1", tags=["results"])


class Slice(BaseModel):
    first: datetime = Field(description="The time of its first sample.")
    last: datetime
    lowest: float | None
    highest: float | None
    gap: bool = Field(description="A bad sample or a silence lies in it, or a silence just before it.")


class Trend(BaseModel):
    signal: str
    unit: str
    slices: list[Slice]


@router.get("/stations")
def stations(visit: Viewer, start: From = None, end: To = None, station: str | None = None) -> Summary:
    """What `pumphouse audit --json` gives, over whole minutes and 3,660 days at most."""
    start_ns, end_ns = minutes_between(visit, start, end)
    totals = read_totals(visit.database, visit.stations(station), start_ns, end_ns)
    return summarise_plant(visit.plant, totals, start_ns, end_ns)


@router.get("/trend")
def trend(
    visit: Viewer, signal: str, start: From = None, end: To = None, limit: Annotated[int, Query(ge=1, le=5000)] = 1000
) -> Trend:
    """A signal over 31 days at most, cut into `limit` equal slices. One with no sample is left out."""
    found = next((one for one in visit.plant.all_signals() if one.id == signal), None)
    if found is None:
        raise HTTPException(404, f"there is no signal {signal!r}; an id is station/signal or station/pump/signal")
    buckets = read_trend(visit.database, signal, *minutes_between(visit, start, end, LONGEST_SAMPLED_DAYS), limit)
    zone = visit.plant.site.zone
    slices = [
        Slice(first=to_datetime(first, zone), last=to_datetime(last, zone), lowest=low, highest=high, gap=any(gaps))
        for first, last, low, high, *gaps in buckets
    ]
    return Trend(signal=signal, unit=found.inner_unit, slices=slices)
