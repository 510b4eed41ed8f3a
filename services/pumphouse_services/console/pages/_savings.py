"""The saving of any period, with its band and its coverage, and the report to download."""

import threading
from collections.abc import Iterator
from typing import Any, Literal

import numpy as np
from fastapi import APIRouter, Response

from pumphouse._errors import Notice
from pumphouse._readings import SECOND_NS
from pumphouse.analysis._payback import Payback, payback, payback_start_ns
from pumphouse.analysis._summary import Summary, summarise_plant
from pumphouse.plant._stations import Station
from pumphouse_services.console._periods import Period, page_period
from pumphouse_services.console._render import render
from pumphouse_services.console._savings_charts import energy_chart, running_chart, steps_of
from pumphouse_services.console._visit import Viewer, Visit
from pumphouse_services.console._warnings import worded
from pumphouse_services.reports._savings import Saving
from pumphouse_services.store._overviews import energy_between
from pumphouse_services.store._results import read_totals

router = APIRouter(prefix="/savings")

_MEDIA = {"html": "text/html", "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"}
_reporting = threading.Lock()  # one report at a time leaves the processor to the collector and the alarms


@router.get("")
def savings(visit: Viewer, station: str | None = None) -> Response:
    period = page_period(visit, "7d")
    stations = [one for one in visit.stations(station) if one.pumps]
    totals = read_totals(visit.database, stations, period.start_ns, period.end_ns)
    summary = summarise_plant(visit.plant, totals, period.start_ns, period.end_ns)
    figures, period_s = summary["stations"], period.length_ns / SECOND_NS
    each = {name: stated(own, period_s) for name, own in figures.items()}
    whole = Saving.total(list(each.values()))
    co2_kg = [own["saved_co2_kg"] for own in figures.values() if own["saved_co2_kg"] is not None]
    only = stations[0] if len(stations) == 1 else None
    return render(
        visit,
        "savings",
        period=period,
        chosen=station,
        currency=summary["currency"] or "",
        figures=figures,
        each=each,
        whole=whole,
        co2_kg=sum(co2_kg) if co2_kg else None,
        only=only and figures[only.id],
        payback=only and _payback(visit, only, period),
        notes=list(_notes(visit, stations, summary)),
        charts=_charts(visit, [name for name, saving in each.items() if saving.kwh is not None], period, whole),
    )


@router.get("/report")
def report(visit: Viewer, station: str | None = None, form: Literal["html", "xlsx"] = "html") -> Response:
    from pumphouse_services.reports._stored import stored_report

    period, ids = page_period(visit, "7d"), [one.id for one in visit.stations(station)]
    if period.problem:
        return render(visit, "failure", 400, problem=period.problem, detail=None, retry=False)
    with _reporting:
        content = stored_report(visit.database, visit.plant, period.start_ns, period.end_ns, ids, form)
    name = f"pumphouse_{period.fields['from'][:10]}_{period.fields['to'][:10]}.{form}"
    return Response(content, 200, {"Content-Disposition": f'attachment; filename="{name}"'}, _MEDIA[form])


def stated(figures: Summary, period_s: float) -> Saving:
    """A station's summary in the form in which the report adds stations up."""
    return Saving.stated(figures, period_s, figures["coverage"] * period_s)


def _charts(visit: Visit, station_ids: list[str], period: Period, whole: Saving) -> dict[str, Any] | None:
    if not station_ids:
        return None
    title, edges_ns = steps_of(visit.wording, period)
    energy = energy_between(visit.database, station_ids, edges_ns)
    band_share = (whole.band_kwh or 0.0) / (whole.baseline_kwh or 1.0)
    given = visit.wording, np.array(edges_ns), energy, band_share
    return {"title": title, "energy": energy_chart(*given), "running": running_chart(*given)}


def _payback(visit: Visit, station: Station, period: Period) -> Payback | None:
    if (since_ns := payback_start_ns(station)) is None:
        return None
    return payback(station, read_totals(visit.database, [station], since_ns, period.end_ns)[station.id], period.end_ns)


def _notes(visit: Visit, stations: list[Station], summary: Summary) -> Iterator[tuple[str, str]]:
    """Each warning, after the title of its station."""
    for warning in summary["warnings"]:
        owner = next((one for one in stations if warning["message"].startswith(f"{one.id}: ")), None)
        message = warning["message"].removeprefix(f"{owner.id}: " if owner else "")
        yield owner.title if owner else "", worded(Notice(warning["code"], message), visit.wording)
