"""The whole simulated utility, stepped with no clock and no servers."""

from datetime import datetime
from random import Random
from typing import Any
from zoneinfo import ZoneInfo

from pumphouse._readings import DAY_NS, MINUTE_NS, SECOND_NS
from pumphouse_services.simulator import _riverside as riverside
from pumphouse_services.simulator._episodes import Script
from pumphouse_services.simulator._station import Station

_WARM_UP_NS = 10 * MINUTE_NS


class Model:
    """Three stations and their true state at `time_ns`."""

    def __init__(self, seed: int = 0) -> None:
        random = Random(seed)
        self.second_lift = riverside.second_lift(random)
        self.booster = riverside.booster(random)
        self.reservoir = riverside.reservoir(random)
        self.stations: dict[str, Station[Any]] = {
            "second-lift": self.second_lift,
            "booster": self.booster,
            "reservoir": self.reservoir,
        }
        self.pumps = {
            f"{station_id}/{name}": pump
            for station_id, station in self.stations.items()
            for name, pump in station.pumps.items()
        }
        self.zone = ZoneInfo(riverside.TIMEZONE)
        self.script = Script(self.stations)
        self.time_ns = 0

    def go_to(self, time_ns: int) -> None:
        """Runs up to a time. For one over a day ahead it jumps to just before, and settles there.

        For a time that is past, as when a clock is set back, only its own clock moves.
        """
        if not 0 <= time_ns - self.time_ns <= DAY_NS:
            self.time_ns = time_ns if time_ns < self.time_ns else time_ns - _WARM_UP_NS
            for station in self.stations.values():
                station.unsettled = True
        while self.time_ns < time_ns:
            self._step(min(time_ns - self.time_ns, MINUTE_NS))

    def _step(self, span_ns: int) -> None:
        self.script.apply(self.time_ns)
        time_s = self.time_ns / SECOND_NS
        local = datetime.fromtimestamp(time_s, self.zone)
        week_h = 24 * local.weekday() + local.hour + local.minute / 60 + (time_s % 60) / 3600
        for station in self.stations.values():
            station.advance(time_s, week_h, span_ns / SECOND_NS)
        self.time_ns += span_ns
