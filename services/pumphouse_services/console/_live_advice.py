"""Advice for stations as they are now, for the page and the API alike."""

from collections.abc import Sequence
from typing import NamedTuple

from pumphouse.advice._live import Obstacle, RunRecord, live_advice, obstacle
from pumphouse.advice._shapes import Shape, live_shape, price_at
from pumphouse.plant._stations import Station
from pumphouse_services.console._live import StationNow, read_live
from pumphouse_services.store._database import Database
from pumphouse_services.store._runs import Lately, read_lately


class Advised(NamedTuple):
    now: StationNow
    obstacle: Obstacle | None
    advice: Shape | None


def advise_now(database: Database, stations: Sequence[Station]) -> list[Advised]:
    nows = read_live(database, stations)
    lately = read_lately(database, stations, nows[0].now_ns)
    return [_advised(now, lately[now.station.id]) for now in nows]


def _advised(now: StationNow, lately: dict[str, Lately]) -> Advised:
    station, records = now.station, {}
    for name, pump in station.pumps.items():
        running, past = now.present.pumps[name].running, lately.get(name, Lately())
        fault = now.reading(pump.signals.get("fault"))
        tripped = not running and fault.good and bool(fault.value)
        records[name] = RunRecord(past.since_rest_s if running else past.since_run_s, past.starts, tripped)
    live = live_advice(station, now.present, records)
    shape = live_shape(station, live, price_at(station, now.now_ns, now.readings)) if live else None
    return Advised(now, obstacle(station, now.present), shape)
