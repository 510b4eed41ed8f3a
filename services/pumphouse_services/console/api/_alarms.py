"""Alarms, their journal, and what people do to them. Texts are English, and numbers in the units used inside."""

from datetime import datetime
from typing import Annotated, Literal

from fastapi import APIRouter, Query
from pydantic import AwareDatetime, BaseModel, Field

from pumphouse._clock import to_datetime
from pumphouse_services.alarms import _states as states
from pumphouse_services.alarms._texts import english
from pumphouse_services.console._periods import From, To, minutes_between
from pumphouse_services.console._visit import Engineer, Operator, Viewer
from pumphouse_services.store import _alarms as alarms
from pumphouse_services.store._journal import LARGEST_PAGE, journal

router = APIRouter(prefix="/api/v1/alarms", tags=["alarms"])

Limit = Annotated[int, Query(ge=1, le=LARGEST_PAGE)]


class _Facts(BaseModel):
    kind: str
    station: str = Field(description="Empty where it concerns no one station.")
    subject: str = Field(description="The id of a station, pump, dictating point, signal or device.")
    priority: Literal["high", "medium", "low"]
    state: states.State
    value: float | None
    limit: float | None
    unit: str
    text: str
    shelved_until: datetime | None


class Alarm(_Facts):
    id: int
    active: bool
    stale: bool = Field(description="Its data is lost, and `value` is the last known.")
    raised_at: datetime
    changed_at: datetime
    changed_by: str | None
    reason: str | None


class Alarms(BaseModel):
    alarms: list[Alarm]
    total: int


class Entry(_Facts):
    id: int
    alarm_id: int
    time: datetime
    event: states.Event
    user: str | None
    note: str | None


class Journal(BaseModel):
    entries: list[Entry]
    before: int | None = Field(description="Pass it on for the next page; null on the last.")


class Reason(BaseModel):
    reason: str


class Shelving(Reason):
    until: AwareDatetime = Field(description="At most 7 days from now.")


@router.get("")
def present(
    visit: Viewer, station: str | None = None, limit: Limit = 100, offset: Annotated[int, Query(ge=0)] = 0
) -> Alarms:
    """Every alarm that is not normal, worst first."""
    found = alarms.present_alarms(visit.database, visit.station(station).id if station else None)
    return Alarms(alarms=[_public(alarm) for alarm in found[offset : offset + limit]], total=len(found))


@router.get("/journal")
def read_journal(
    visit: Viewer,
    start: From = None,
    end: To = None,
    station: str | None = None,
    limit: Limit = 100,
    before: Annotated[int | None, Query(ge=0, lt=2**63)] = None,
) -> Journal:
    """Newest first."""
    since, until = map(to_datetime, minutes_between(visit, start, end))
    found = journal(visit.database, start=since, end=until, station=station, before=before, limit=limit)
    entries = [Entry(**vars(entry), text=english(entry)) for entry in found]
    return Journal(entries=entries, before=found[-1].id if len(found) == limit else None)


@router.post("/{alarm_id}/acknowledge")
def acknowledge(visit: Operator, alarm_id: int) -> Alarm:
    """For an operator. It may be repeated."""
    return _public(alarms.acknowledge(visit.database, alarm_id, visit.name))


@router.post("/{alarm_id}/shelve")
def shelve(visit: Operator, alarm_id: int, body: Shelving) -> Alarm:
    """For an operator."""
    return _public(alarms.shelve(visit.database, alarm_id, visit.name, body.reason, body.until))


@router.post("/{alarm_id}/unshelve")
def unshelve(visit: Operator, alarm_id: int) -> Alarm:
    """For an operator."""
    return _public(alarms.unshelve(visit.database, alarm_id, visit.name))


@router.post("/{alarm_id}/out-of-service")
def take_out_of_service(visit: Engineer, alarm_id: int, body: Reason) -> Alarm:
    """For an engineer."""
    return _public(alarms.take_out_of_service(visit.database, alarm_id, visit.name, body.reason))


@router.post("/{alarm_id}/in-service")
def return_to_service(visit: Engineer, alarm_id: int) -> Alarm:
    """For an engineer."""
    return _public(alarms.return_to_service(visit.database, alarm_id, visit.name))


def _public(alarm: states.Alarm) -> Alarm:
    return Alarm(**vars(alarm), text=english(alarm))
