"""Every station, worst first."""

from fastapi import APIRouter, Response

from pumphouse._readings import DAY_NS, SECOND_NS
from pumphouse.analysis._summary import Summary, summarise_plant
from pumphouse.hydraulics._pump import Zone
from pumphouse_services.alarms._states import PRIORITIES, State
from pumphouse_services.console._annunciator import Annunciator
from pumphouse_services.console._live import StationNow, read_live
from pumphouse_services.console._periods import minutes_between
from pumphouse_services.console._render import render
from pumphouse_services.console._visit import Viewer, Visit
from pumphouse_services.console.pages._savings import stated
from pumphouse_services.reports._savings import Saving
from pumphouse_services.store._overviews import hourly_flows
from pumphouse_services.store._results import read_totals

router = APIRouter()

_LIVE_S, _DAY_S = 1.0, 15.0  # for how long all screens share one answer


@router.get("/")
def overview(visit: Viewer) -> Response:
    memo, annunciator = visit.console.memo, Annunciator(visit)
    live = memo.get("live", _LIVE_S, lambda: read_live(visit.database, visit.plant.stations.values()))
    days = memo.get("day", _DAY_S, lambda: _last_day(visit))["stations"]
    flows = memo.get(
        "flows", _DAY_S, lambda: hourly_flows(visit.database, list(visit.plant.stations), visit.now_ns, 25)
    )
    worst_first = sorted(live, key=lambda now: _rank(now, annunciator))
    powers_kw = [now.present.power_kw for now in live if now.station.pumps]
    pumps = [pump.running for now in live for pump in now.present.pumps.values()]
    totals = {
        "troubled": sum(any(_rank(now, annunciator)) for now in live),
        "pumps": len(pumps),
        "running": pumps.count(True),
        "unknown": pumps.count(None),
        "power_kw": sum(filter(None, powers_kw)) if any(power is not None for power in powers_kw) else None,
        "power_partial": None in powers_kw,
        "saving": Saving.total([stated(day, DAY_NS / SECOND_NS) for day in days.values()]),
    }
    return render(visit, "overview", stations=worst_first, days=days, flows=flows, totals=totals)


@router.get("/strip")
def strip(visit: Viewer) -> Response:
    """The alarm strip alone, which every page asks for each second."""
    return render(visit, "strip")


def _last_day(visit: Visit) -> Summary:
    _, end_ns = minutes_between(visit, None, None)
    totals = read_totals(visit.database, visit.plant.stations.values(), end_ns - DAY_NS, end_ns)
    return summarise_plant(visit.plant, totals, end_ns - DAY_NS, end_ns)


def _rank(now: StationNow, annunciator: Annunciator) -> tuple[int, ...]:
    """All zeros for a station with nothing wrong; lower is worse."""
    alarms = annunciator.of_station(now.station.id)
    active = [alarm for alarm in alarms if alarm.active]
    outside = any(point.low or point.high for point in now.present.points.values()) or any(
        pump.zone not in (Zone.INSIDE, Zone.UNKNOWN) for pump in now.present.pumps.values()
    )
    return (
        min((PRIORITIES.index(alarm.priority) - len(PRIORITIES) for alarm in active), default=0),
        -sum(alarm.state == State.UNACKNOWLEDGED for alarm in active),
        -len(active),
        -bool(now.doubtful),
        -outside,
        -len(alarms),
    )
