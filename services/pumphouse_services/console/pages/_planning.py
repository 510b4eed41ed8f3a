"""The Advice pages that learn from history. Each answer is worked out once, and kept for all who ask."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Response

from pumphouse._errors import InputError
from pumphouse.advice._shapes import Shape
from pumphouse.plant._stations import Station
from pumphouse_services.console._render import render
from pumphouse_services.console._visit import Viewer, Visit
from pumphouse_services.language._wording import Wording
from pumphouse_services.planning import _answers as answers
from pumphouse_services.planning import _charts as charts
from pumphouse_services.planning._day_ahead import DayAhead
from pumphouse_services.planning._day_ahead_views import forecast_view, schedule_view
from pumphouse_services.planning._records import Stored
from pumphouse_services.planning._refusals import planning_wording
from pumphouse_services.planning._setpoints_view import setpoints_view
from pumphouse_services.planning._views import view_of
from pumphouse_services.planning._wear_view import wear_view

router = APIRouter()
api = APIRouter()

StationId = Annotated[str | None, Query(alias="id")]

_KEEP_FIT_S, _KEEP_PLAN_S = 3600, 300


@router.get("/advice/setpoints")
def setpoints_page(visit: Viewer, station_id: StationId = None) -> Response:
    station, words = visit.stations(station_id)[0], _words(visit)
    shape = _setpoints(visit, station)
    figure = None if shape["refusal"] else charts.setpoints_chart(shape, words)
    return render(
        visit, "setpoints", station=station, view=view_of(setpoints_view, station, shape, words), figure=figure
    )


@router.get("/advice/day-ahead")
def day_ahead_page(visit: Viewer, station_id: StationId = None) -> Response:
    station, words, values = visit.stations(station_id)[0], _words(visit), dict[str, Any]()
    shapes = _day_ahead(visit, station)
    parts = {"forecast": (forecast_view, charts.forecast_chart), "schedule": (schedule_view, charts.schedule_chart)}
    for name, (describe, draw) in parts.items():
        values[name] = view_of(describe, station, shapes[name], words)
        values[f"{name}_figure"] = None if shapes[name]["refusal"] else draw(shapes[name], words)
    return render(visit, "day_ahead", station=station, **values)


@router.get("/advice/wear")
def wear_page(visit: Viewer, station_id: StationId = None, repair_price: str = "") -> Response:
    station, words = visit.stations(station_id)[0], _words(visit)
    try:
        price = float(repair_price) if repair_price.strip() else None
    except ValueError:
        raise InputError(f"'{repair_price}' is not a price; give a number") from None
    shape = _wear(visit, station, price)
    view = view_of(wear_view, station, shape, words)
    figures = {key: charts.wear_chart(shape, key, words) for key in ("efficiency_loss", "head_loss") if view.tables}
    return render(visit, "wear", station=station, view=view, figures=figures, repair_price=repair_price)


@api.get("/setpoints")
def setpoints(visit: Viewer, station: str) -> Shape:
    """One station of `pumphouse setpoints --json`, up to an hour old."""
    return _setpoints(visit, visit.station(station))


@api.get("/forecast")
def forecast(visit: Viewer, station: str) -> Shape:
    """One station of `pumphouse forecast --json`, up to five minutes old."""
    return _day_ahead(visit, visit.station(station))["forecast"]


@api.get("/schedule")
def schedule(visit: Viewer, station: str) -> Shape:
    """One station of `pumphouse schedule --json`, up to five minutes old."""
    return _day_ahead(visit, visit.station(station))["schedule"]


@api.get("/wear")
def wear(visit: Viewer, station: str, repair_price: float | None = None) -> Shape:
    """One station of `pumphouse wear --json`, up to an hour old."""
    return _wear(visit, visit.station(station), repair_price)


def _words(visit: Visit) -> Wording:
    return planning_wording(visit.plant.site, visit.wording.language)


def _setpoints(visit: Visit, station: Station) -> Shape:
    record = Stored(station, visit.database)
    return visit.console.memo.get(f"setpoints/{station.id}", _KEEP_FIT_S, lambda: answers.setpoints(record))


def _day_ahead(visit: Visit, station: Station) -> dict[str, Shape]:
    def work() -> dict[str, Shape]:
        ahead = DayAhead(visit.plant, Stored(station, visit.database), visit.now_ns)
        return {"forecast": ahead.forecast_shape(), "schedule": ahead.schedule_shape()}

    return visit.console.memo.get(f"day-ahead/{station.id}", _KEEP_PLAN_S, work)


def _wear(visit: Visit, station: Station, repair_price: float | None) -> Shape:
    answers.check_repair_price(repair_price)
    record = Stored(station, visit.database)
    found = visit.console.memo.get(f"wear/{station.id}", _KEEP_FIT_S, lambda: answers.find_wear(record))
    return answers.wear_shape(station, found, repair_price)
