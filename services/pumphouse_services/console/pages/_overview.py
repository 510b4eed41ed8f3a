"""Every station, worst first."""

from concurrent.futures import ThreadPoolExecutor

from fastapi import APIRouter, Response

from pumphouse._readings import DAY_NS, SECOND_NS
from pumphouse.analysis._summary import Summary, summarise_plant
from pumphouse.hydraulics._pump import Zone
from pumphouse_services.alarms._states import PRIORITIES, State
from pumphouse_services.console._annunciator import Annunciator
from pumphouse_services.console._live import StationLatest, StationNow, read_latest, with_readings
from pumphouse_services.console._periods import minutes_between
from pumphouse_services.console._render import render
from pumphouse_services.console._visit import Viewer, Visit
from pumphouse_services.console.pages._savings import stated
from pumphouse_services.reports._savings import Saving
from pumphouse_services.store._overviews import hourly_flows
from pumphouse_services.store._results import read_totals

router = APIRouter()

_LIVE_S, _DAY_S = 1.0, 15.0  # for how long all screens share one answer
_IN_FULL = 20  # working out a station's state takes some 5 ms, so the calmer rest of a large plant get a line each


@router.get("/")
def overview(visit: Viewer) -> Response:
    memo, annunciator, ids = visit.console.memo, Annunciator(visit), list(visit.plant.stations)
    with ThreadPoolExecutor(1, "overview") as aside:  # the database sums the day while the present is worked out
        summed = aside.submit(memo.get, "day", _DAY_S, lambda: _last_day(visit))
        full, brief = memo.get("live", _LIVE_S, lambda: _live(visit, annunciator))
        full = sorted(full, key=lambda now: (_rank(now, annunciator), not _is_outside(now), ids.index(now.station.id)))
    days, flows = summed.result()
    return render(
        visit,
        "overview",
        stations=full,
        others=brief,
        days=days,
        flows=flows,
        troubled=sum(any(_rank(one, annunciator)) for one in (*full, *brief)),
        pumping=None if brief else _pumping(full),
        saving=Saving.total([stated(day, DAY_NS / SECOND_NS) for day in days.values() if day["pumps"]]),
    )


@router.get("/strip")
def strip(visit: Viewer) -> Response:
    """The alarm strip alone, which every page asks for each second."""
    return render(visit, "strip")


def _last_day(visit: Visit) -> tuple[Summary, dict[str, list[float | None]]]:
    """Each station's figures, and its hourly flows."""
    _, end_ns = minutes_between(visit, None, None)
    totals = read_totals(visit.database, visit.plant.stations.values(), end_ns - DAY_NS, end_ns)
    flows = hourly_flows(visit.database, list(totals), visit.now_ns, 25)
    return summarise_plant(visit.plant, totals, end_ns - DAY_NS, end_ns)["stations"], flows


def _live(visit: Visit, annunciator: Annunciator) -> tuple[list[StationNow], list[StationLatest]]:
    ranked = sorted(read_latest(visit.database, visit.plant.stations.values()), key=lambda one: _rank(one, annunciator))
    return with_readings(visit.database, ranked[:_IN_FULL]), ranked[_IN_FULL:]


def _pumping(stations: list[StationNow]) -> dict[str, object]:
    powers_kw = [now.present.power_kw for now in stations if now.station.pumps]
    known_kw = [power for power in powers_kw if power is not None]
    pumps = [pump.running for now in stations for pump in now.present.pumps.values()]
    return {
        "pumps": len(pumps),
        "running": pumps.count(True),
        "unknown": pumps.count(None),
        "power_kw": sum(known_kw) if known_kw else None,
        "partial": 0 < len(known_kw) < len(powers_kw),
    }


def _rank(one: StationLatest, annunciator: Annunciator) -> tuple[int, ...]:
    """All zeros for a station with nothing wrong; lower is worse."""
    alarms = annunciator.of_station(one.station.id)
    active = [alarm for alarm in alarms if alarm.active]
    return (
        min((PRIORITIES.index(alarm.priority) - len(PRIORITIES) for alarm in active), default=0),
        -sum(alarm.state == State.UNACKNOWLEDGED for alarm in active),
        -len(active),
        -bool(one.doubtful),
        -len(alarms),
    )


def _is_outside(now: StationNow) -> bool:
    """Of a zone or a band, though perhaps not yet for long enough to raise an alarm."""
    zones = {pump.zone for pump in now.present.pumps.values()} - {Zone.INSIDE, Zone.UNKNOWN}
    return bool(zones) or any(point.low or point.high for point in now.present.points.values())
