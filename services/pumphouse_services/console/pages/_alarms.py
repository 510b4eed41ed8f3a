"""Present alarms and what to do with them, the journal, and the statistics."""

import csv
import io
from collections.abc import Iterator
from datetime import timedelta
from typing import Annotated, Any

from fastapi import APIRouter, Form, Query, Response
from fastapi.responses import StreamingResponse

from pumphouse._clock import to_datetime
from pumphouse_services.alarms._texts import describe
from pumphouse_services.console._login import go_back
from pumphouse_services.console._periods import Period, page_period
from pumphouse_services.console._render import render
from pumphouse_services.console._visit import Engineer, Operator, Viewer, Visit
from pumphouse_services.store import _alarms as alarms
from pumphouse_services.store._journal import LARGEST_PAGE, Entry, alarm_statistics, journal

router = APIRouter(prefix="/alarms")

Text = Annotated[str, Form()]
Ids = Annotated[list[int], Form(alias="id", max_length=LARGEST_PAGE)]
Id = Annotated[int, Form(alias="id")]
_PAGE = 100
_LONGEST_DAYS = 366
_COLUMNS = ("time", "event", "priority", "station", "subject", "kind", "value", "limit", "unit", "user", "note", "text")


@router.get("")
def present(visit: Viewer, station: str | None = None) -> Response:
    shown = [alarm for alarm in visit.alarms if not station or alarm.station == station]
    return render(visit, "alarms", alarms=shown, station=station)


@router.get("/journal")
def journal_page(visit: Viewer, before: Annotated[int | None, Query(ge=0, lt=2**63)] = None) -> Response:
    period = page_period(visit, "7d", _LONGEST_DAYS)
    entries = journal(visit.database, **_search(visit, period), before=before, limit=_PAGE + 1)
    older = entries[_PAGE - 1].id if len(entries) > _PAGE else None
    return render(visit, "journal", entries=entries[:_PAGE], older=older, period=period, filters=_filters(visit))


@router.get("/journal.csv")
def export(visit: Viewer) -> Response:
    search = _search(visit, page_period(visit, "7d", _LONGEST_DAYS))
    first = journal(visit.database, **search, limit=LARGEST_PAGE)  # now, while a failure can still be answered

    def pages() -> Iterator[str]:
        yield "\ufeff" + ",".join(_COLUMNS) + "\r\n"  # the mark tells Excel that this is UTF-8
        entries = first
        while entries:
            text = io.StringIO()
            csv.writer(text).writerows(_row(visit, entry) for entry in entries)
            yield text.getvalue()
            entries = journal(visit.database, **search, before=entries[-1].id, limit=LARGEST_PAGE)

    return StreamingResponse(pages(), 200, {"Content-Disposition": 'attachment; filename="alarms.csv"'}, "text/csv")


@router.get("/statistics")
def statistics(visit: Viewer, station: str | None = None) -> Response:
    period = page_period(visit, "7d", _LONGEST_DAYS)
    ends = to_datetime(period.start_ns), to_datetime(period.end_ns)
    found = alarm_statistics(visit.database, *ends, visit.station(station).id if station else None)
    return render(visit, "statistics", found=found, period=period, station=station)


@router.post("/acknowledge")
def acknowledge(visit: Operator, ids: Ids, back: Text = "/alarms") -> Response:
    """Only the alarms that were on the screen, never one that has come since."""
    for alarm_id in ids:
        alarms.acknowledge(visit.database, alarm_id, visit.name)
    return go_back(back)


@router.post("/shelve")
def shelve(
    visit: Operator, alarm_id: Id, hours: Annotated[int, Form(ge=1, le=9999)], reason: Text = "", back: Text = "/alarms"
) -> Response:
    alarms.shelve(visit.database, alarm_id, visit.name, reason, to_datetime(visit.now_ns) + timedelta(hours=hours))
    return go_back(back)


@router.post("/unshelve")
def unshelve(visit: Operator, alarm_id: Id, back: Text = "/alarms") -> Response:
    alarms.unshelve(visit.database, alarm_id, visit.name)
    return go_back(back)


@router.post("/out-of-service")
def take_out_of_service(visit: Engineer, alarm_id: Id, reason: Text = "", back: Text = "/alarms") -> Response:
    alarms.take_out_of_service(visit.database, alarm_id, visit.name, reason)
    return go_back(back)


@router.post("/in-service")
def return_to_service(visit: Engineer, alarm_id: Id, back: Text = "/alarms") -> Response:
    alarms.return_to_service(visit.database, alarm_id, visit.name)
    return go_back(back)


def _filters(visit: Visit) -> dict[str, str | None]:
    return {name: visit.request.query_params.get(name) or None for name in ("station", "priority", "event")}


def _search(visit: Visit, period: Period) -> dict[str, Any]:
    return {"start": to_datetime(period.start_ns), "end": to_datetime(period.end_ns), **_filters(visit)}


def _row(visit: Visit, entry: Entry) -> list[object]:
    cells = vars(entry) | {
        "time": entry.time.astimezone(visit.plant.site.zone).isoformat(timespec="seconds"),
        "text": describe(entry, visit.wording).text,
    }
    # A spreadsheet would run a cell that begins so as a formula.
    return [
        f"'{cell}" if isinstance(cell := cells[name], str) and cell.lstrip().startswith(tuple("=+-@")) else cell
        for name in _COLUMNS
    ]
