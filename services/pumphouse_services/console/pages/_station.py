"""One station: its diagram, its pumps' charts and its trends."""

from typing import Annotated

from fastapi import APIRouter, Query, Response
from fastapi.responses import JSONResponse

from pumphouse._readings import MINUTE_NS
from pumphouse.analysis._present import trails
from pumphouse.plant._signals import Signal
from pumphouse.plant._stations import Station
from pumphouse_services.console._annunciator import Annunciator
from pumphouse_services.console._live import read_live
from pumphouse_services.console._periods import page_period
from pumphouse_services.console._pump_chart import pump_chart
from pumphouse_services.console._render import render
from pumphouse_services.console._trend_chart import trend_chart
from pumphouse_services.console._visit import Viewer, Visit

router = APIRouter()

# In the query and not the path, since an id may be `..`.
StationId = Annotated[str | None, Query(alias="id")]
Chosen = Annotated[list[str] | None, Query(alias="trend")]
_TRAIL_MINUTES = 10
_MOST_TRENDS = 8
_LONGEST_TREND_DAYS = 366


@router.get("/station")
def station_page(visit: Viewer, station_id: StationId = None, chosen: Chosen = None) -> Response:
    station, annunciator = _station(visit, station_id), Annunciator(visit)
    [now] = read_live(visit.database, [station], _TRAIL_MINUTES * MINUTE_NS)
    paths = trails(station, now.readings, now.now_ns - _TRAIL_MINUTES * MINUTE_NS, now.now_ns)
    figures = {}
    for name, pump in station.pumps.items():
        alarm = annunciator.on(f"{station.id}/{name}")
        priority = alarm.priority if alarm else None
        figures[name] = pump_chart(visit.wording, pump, now.present.pumps[name], paths[name], priority)
    return render(
        visit,
        "station",
        station=station,
        now=now,
        figures=figures,
        trail_minutes=_TRAIL_MINUTES,
        trended=[signal.id for signal in _trended(station, chosen)],
        most_trends=_MOST_TRENDS,
        period=page_period(visit, "1h", _LONGEST_TREND_DAYS),
    )


@router.get("/station/trends")
def trends(visit: Viewer, station_id: StationId = None, chosen: Chosen = None) -> Response:
    station = _station(visit, station_id)
    if not (signals := _trended(station, chosen)):
        return JSONResponse({"data": [], "layout": {}})
    return JSONResponse(trend_chart(visit, station, signals, page_period(visit, "1h", _LONGEST_TREND_DAYS)))


def _station(visit: Visit, station_id: str | None) -> Station:
    return visit.stations(station_id)[0]


def _trended(station: Station, chosen: list[str] | None) -> list[Signal]:
    """Those chosen, or else what an operator looks at first."""
    signals = list(station.all_signals())
    usual = [station.signals[name] for name in ("flow", "discharge", "head", "level") if name in station.signals]
    usual += [point.signals["pressure"] for point in station.dictating_points.values() if "pressure" in point.signals]
    return ([signal for signal in signals if signal.id in (chosen or ())] or usual[:4] or signals[:3])[:_MOST_TRENDS]
