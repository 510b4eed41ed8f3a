"""Each dictating point against its band, with the episodes in which it was outside."""

from dataclasses import dataclass

import numpy as np
from fastapi import APIRouter, HTTPException, Response
from fastapi.responses import JSONResponse

from pumphouse._arrays import ratio
from pumphouse._readings import DAY_NS, HOUR_NS
from pumphouse.analysis._episodes import pressure_episodes
from pumphouse.analysis._summary import Summary, summarise_plant
from pumphouse.plant._stations import DictatingPoint, Station
from pumphouse_services.console import _charts as charts
from pumphouse_services.console._live import Reading
from pumphouse_services.console._periods import Period, fields_of, page_period
from pumphouse_services.console._render import render
from pumphouse_services.console._trend_chart import broken
from pumphouse_services.console._visit import Viewer, Visit
from pumphouse_services.store._history import Level, read_results
from pumphouse_services.store._overviews import minutes_out_of_band
from pumphouse_services.store._results import LEVELS, POINT, read_totals
from pumphouse_services.store._samples import latest_samples

router = APIRouter()

_CHARTS = 4  # of the worst points, until one is chosen
_EPISODES = 100


@dataclass(frozen=True)
class _Row:
    station: Station
    name: str
    point: DictatingPoint
    summary: Summary
    latest: Reading

    @property
    def id(self) -> str:
        return f"{self.station.id}/{self.name}"

    @property
    def pressure_m(self) -> float | None:
        """The last value, which may be stale."""
        value = self.latest.value
        return None if value is None else value + self.point.signals["pressure"].elevation_m

    @property
    def side(self) -> str | None:
        low, high = self.point.out_of_band(np.array(self.pressure_m if self.latest.good else None, float))
        return "low" if low else "high" if high else None


@router.get("/pressure")
def pressure(visit: Viewer, point: str | None = None) -> Response:
    period = page_period(visit, "24h")
    rows = sorted(_rows(visit, period), key=lambda row: (not row.side, row.latest.good, row.summary["compliance"] or 0))
    shown = [row for row in rows if row.id == point] or rows[:_CHARTS]
    episodes = {
        row.id: pressure_episodes(
            *minutes_out_of_band(visit.database, row.station.id, row.name, period.start_ns, period.end_ns)
        )[::-1]
        for row in shown
    }
    values: dict[str, object] = {"rows": rows, "shown": shown, "episodes": episodes, "most_episodes": _EPISODES}
    values["around"] = lambda episode: fields_of(visit, episode.start_ns - HOUR_NS, episode.end_ns + HOUR_NS)
    return render(visit, "pressure", period=period, chosen=point, **values)


@router.get("/pressure/chart")
def chart(visit: Viewer, point: str) -> Response:
    station_id, _, name = point.partition("/")
    station = visit.station(station_id)
    if name not in station.dictating_points:
        raise HTTPException(404)
    return JSONResponse(_chart(visit, station, name, page_period(visit, "24h")))


def _rows(visit: Visit, period: Period) -> list[_Row]:
    stations = [station for station in visit.plant.stations.values() if station.dictating_points]
    totals = read_totals(visit.database, stations, period.start_ns, period.end_ns, [POINT])
    summaries = summarise_plant(visit.plant, totals, period.start_ns, period.end_ns)["stations"]
    points = [(station, name, point) for station in stations for name, point in station.dictating_points.items()]
    latest = latest_samples(visit.database, [f"{station.id}/{name}/pressure" for station, name, _ in points])
    rows = []
    for station, name, point in points:
        reading = Reading.of(point.signals.get("pressure"), latest, visit.now_ns)
        rows.append(_Row(station, name, point, summaries[station.id]["dictating_points"][name], reading))
    return rows


def _chart(visit: Visit, station: Station, name: str, period: Period) -> charts.Figure:
    """The mean, a stroke from each step's lowest to its highest, and a mark wherever a limit was passed."""
    wording, point, measure = visit.wording, station.dictating_points[name], visit.wording.measure("pressure")
    level: Level = "minute" if period.length_ns <= 2 * DAY_NS else "hour" if period.length_ns <= 93 * DAY_NS else "day"
    step_ns = LEVELS[level]
    results = read_results(
        visit.database, station, period.start_ns // step_ns * step_ns, period.end_ns, level, POINT.columns
    )
    table, time_ns = results.points[name], results.time_ns + step_ns // 2

    def trace(at_ns: np.ndarray, values_m: np.ndarray, colour: str, width: float, **more: object) -> charts.Figure:
        x, y = charts.clock_times(wording, at_ns), charts.numbers(values_m, measure.factor)
        return charts.line(x, y, colour, width, hovertemplate=charts.hover(measure.digits, measure.unit)) | more

    extremes_m = np.column_stack([table["lowest_m"], table["highest_m"]]).ravel()
    mean_m = ratio(table["pressure_ms"], table["known_s"])
    traces = [
        trace(*broken(np.repeat(time_ns, 2), extremes_m, step_ns), "--faint-data", 1.5, name=wording.text("Range")),
        trace(*broken(time_ns, mean_m, step_ns), "--data", 1.5, name=wording.text("Mean")),
    ]
    for side, symbol, label in (("low", "down", wording.text("Too low")), ("high", "up", wording.text("Too high"))):
        out = table[f"{side}_s"] > 0
        marker = {
            "symbol": f"triangle-{symbol}",
            "size": 9,
            "color": "--medium",
            "line": {"color": "--ink", "width": 1},
        }
        marks = trace(time_ns[out], table[f"{side}est_m"][out], "--ink", 0, mode="markers", marker=marker, name=label)
        traces += [marks] if out.any() else []
    ends = charts.clock_times(wording, np.array([period.start_ns, period.end_ns]))
    limits = [limit * measure.factor for limit in (point.min_m, point.max_m) if limit is not None]
    behind = charts.band(ends, [limits[0]] * 2, [limits[1]] * 2, showlegend=False) if len(limits) == 2 else []
    behind += [
        charts.line(ends, [limit] * 2, "--muted", 1, "dash", hoverinfo="skip", showlegend=False) for limit in limits
    ]
    return charts.figure(
        wording,
        behind + traces,
        xaxis=charts.time_axis(wording, period.start_ns, period.end_ns),
        yaxis=charts.axis(measure.unit, fixedrange=True),
        showlegend=True,
        hovermode="closest",
    )
