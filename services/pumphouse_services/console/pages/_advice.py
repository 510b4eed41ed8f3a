"""How to run a station now, and its regime map."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from fastapi.responses import HTMLResponse

from pumphouse._readings import DAY_NS, MINUTE_NS
from pumphouse.advice._advise import advise
from pumphouse.advice._regime_map import RegimeMap, regime_map, usual_head_m
from pumphouse.advice._shapes import Shape, duty_shape, map_shape, price_at
from pumphouse.analysis._summary import summarise
from pumphouse.plant._stations import Station
from pumphouse_services.advice import _map_tables as tables
from pumphouse_services.advice import _sentences as sentences
from pumphouse_services.console._labels import ZONES
from pumphouse_services.console._live_advice import advise_now
from pumphouse_services.console._regime_chart import regime_chart
from pumphouse_services.console._render import render
from pumphouse_services.console._visit import Viewer, Visit
from pumphouse_services.console.pages import _planning
from pumphouse_services.language._catalogues import mark
from pumphouse_services.store._results import read_totals

router = APIRouter()
api = APIRouter(prefix="/api/v1", tags=["advice"])
router.include_router(_planning.router)
api.include_router(_planning.api)

StationId = Annotated[str | None, Query(alias="id")]
Without = Annotated[list[str] | None, Query(description="A pump that is out of service; may be repeated.")]

_OBSTACLES = {
    "no_pumps": mark("The plant file gives this station no pumps."),
    "unknown_state": mark("There is no advice while it is not known which pumps run."),
    "stopped": mark("The station is stopped."),
    "unknown_duty": mark("There is no advice while the flow or the head is not known."),
    "no_flow": mark("A pump is running, but no water flows. Check the valves, or stop it."),
    "changing": mark("A pump is starting or stopping. Advice follows when it has settled."),
}
# The sheet is one file with its style inside, as the command line writes it.
_SHEET_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'"
_RANKED = 10


@router.get("/advice")
def advice_page(visit: Viewer, station_id: StationId = None) -> Response:
    station, end_ns = visit.stations(station_id)[0], visit.now_ns // MINUTE_NS * MINUTE_NS
    [(now, obstacle, shape)] = advise_now(visit.database, [station])

    def last_day() -> dict[str, Any]:
        totals = read_totals(visit.database, visit.stations(None), end_ns - DAY_NS, end_ns)
        return {name: summarise(one, DAY_NS / 1e9) for name, one in totals.items()}

    days = visit.console.memo.get("avoidable", 60, last_day)
    ranked = sorted(days, key=lambda name: -(days[name]["avoidable_kwh"] or 0))[:_RANKED]
    running = [name for name, pump in now.present.pumps.items() if pump.running]
    values: dict[str, Any] = {"now": now, "shape": shape, "running": running, "days": days, "ranked": ranked}
    values["zones"] = {zone.label: title for zone, title in ZONES.items()}
    return render(visit, "advice", obstacle=obstacle and _OBSTACLES[obstacle], **values, **_common(visit, station))


@router.get("/advice/map")
def map_page(
    visit: Viewer, station_id: StationId = None, head: float | None = None, flow: str = "", without: Without = None
) -> Response:
    """`head` and `flow` are in the site's units, as the form shows them."""
    station = visit.stations(station_id)[0]
    values = _common(visit, station)
    if not station.pumps:
        return render(visit, "regime_map", regimes=None, obstacle=_OBSTACLES["no_pumps"], **values)
    regimes, shape = _map(visit, station, head, without), None
    if flow.strip():
        shape = _duty(visit, station, _number(flow) / visit.wording.measure("flow").factor, regimes.static_m, without)
    form = {"head": f"{regimes.static_m * visit.wording.measure('head').factor:.4g}", "without": without or []}
    figure = regime_chart(regimes, values["words"])
    return render(visit, "regime_map", regimes=regimes, figure=figure, form=form, flow=flow, shape=shape, **values)


@router.get("/advice/sheet")
def sheet(visit: Viewer, station_id: StationId = None, head: float | None = None, without: Without = None) -> Response:
    from pumphouse_services.reports._page import render as render_page
    from pumphouse_services.reports._regime_sheet import regime_sheet

    station = visit.stations(station_id)[0]
    page = regime_sheet(station, _map(visit, station, head, without), _common(visit, station)["words"])
    return HTMLResponse(render_page(page), headers={"content-security-policy": _SHEET_POLICY})


@api.get("/advice")
def live(visit: Viewer, station: str | None = None) -> Shape:
    """Advice for each station as it is now. Where `advice` is null, `obstacle` says why."""
    found = advise_now(visit.database, visit.stations(station))
    return {"stations": {now.station.id: {"obstacle": why, "advice": shape} for now, why, shape in found}}


@api.get("/advise")
def for_duty(visit: Viewer, station: str, flow: float, head: float, without: Without = None) -> Shape:
    """What `pumphouse advise --json` gives, for a flow in m³/h and a head in m."""
    return _duty(visit, visit.station(station), flow, head, without)


@api.get("/regime-map")
def map_data(visit: Viewer, station: str, head: float, without: Without = None) -> Shape:
    """What `pumphouse regime-map --json` gives, for a head in m."""
    found = visit.station(station)
    return map_shape(found, regime_map(found, head, without=without or ()))


def _common(visit: Visit, station: Station) -> dict[str, Any]:
    words = sentences.advice_wording(station.site, visit.wording.language)
    currency = station.tariff.currency if station.tariff else None
    return {"station": station, "words": words, "say": sentences, "tables": tables, "currency": currency}


def _duty(visit: Visit, station: Station, flow_m3h: float, head_m: float, without: list[str] | None) -> Shape:
    advice = advise(station, flow_m3h, head_m, without=without or ())
    return duty_shape(station, advice, price_at(station, visit.now_ns), without or ())


def _map(visit: Visit, station: Station, head: float | None, without: list[str] | None) -> RegimeMap:
    """At a head in the site's unit; by default the mean of the last week's running."""
    if head is not None:
        return regime_map(station, head / visit.wording.measure("head").factor, without=without or ())
    end_ns = visit.now_ns // MINUTE_NS * MINUTE_NS
    week = read_totals(visit.database, [station], end_ns - 7 * DAY_NS, end_ns)[station.id].station
    head_m = round(week["head_ms"] / week["head_s"], 1) if week["head_s"] else 0.0
    return regime_map(station, head_m if head_m > 0 else usual_head_m(station), without=without or ())


def _number(text: str) -> float:
    """What is no number is refused as a duty, with all other impossible ones."""
    try:
        return float(text)
    except ValueError:
        return float("nan")
