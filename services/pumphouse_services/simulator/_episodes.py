"""The demo's scenario: things that go wrong for a while, so that its pages have something to show."""

from collections.abc import Iterator, Mapping
from datetime import datetime, time, timedelta
from enum import Enum, auto
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from pumphouse._readings import DAY_NS, MINUTE_NS, SECOND_NS
from pumphouse_services.simulator._station import Station

_RUSH_TOTAL_M3H = 3850.0  # with its valve open P2 takes about 2,900 of this, which leaves P1 well left of its zone
_HYDRANT_LOSS_M = 11.0
_LIVE_DELAY_NS = 5 * SECOND_NS
_LIVE_OPEN_MINUTES = 8
_THROTTLED_NS = 15 * MINUTE_NS  # how long the works go on drawing after the valve is throttled
_QUIET_NS = 5 * MINUTE_NS


class Event(Enum):
    WORKS_PAUSE = auto()  # the works take nothing, so that P2 is at rest
    WORKS_RUSH = auto()  # the works fill their tanks out of turn, so that P2 starts
    VALVE_OPEN = auto()  # P2's valve is left open
    HYDRANT = auto()  # flushing near the dictating point


class Episode(NamedTuple):
    event: Event
    station: str
    start_ns: int
    end_ns: int


# Weekday from Monday, time on the site's clock, minutes. P2 is otherwise at rest at these times.
_OPEN_STARTS = ((0, time(21, 10), 35), (2, time(5, 20), 20), (4, time(20, 5), 50), (6, time(11, 30), 25))
_FLUSHINGS = {
    "second-lift": ((1, time(8, 15), 40), (3, time(10, 30), 25), (4, time(18, 0), 30), (5, time(10, 20), 45)),
    "booster": ((0, time(10, 0), 30), (2, time(19, 10), 20), (6, time(9, 40), 35)),
}


class Script:
    """Episodes, put into effect on the stations as their times come."""

    def __init__(self, stations: Mapping[str, Station[Any]]) -> None:
        self._stations = stations
        self._episodes: list[Episode] = []
        self._valid_ns = (0, 0)  # nothing begins or ends between these times

    def play(self, episodes: list[Episode]) -> None:
        """Replaces the episodes."""
        self._episodes, self._valid_ns = episodes, (0, 0)

    def apply(self, time_ns: int) -> None:
        if self._valid_ns[0] <= time_ns < self._valid_ns[1]:
            return
        edges = [edge for episode in self._episodes for edge in (episode.start_ns, episode.end_ns) if edge > time_ns]
        self._valid_ns = time_ns, min(edges, default=2**63)
        active = {
            (event, station) for event, station, start_ns, end_ns in self._episodes if start_ns <= time_ns < end_ns
        }
        for name in _FLUSHINGS:
            self._stations[name].network.local_loss_m = _HYDRANT_LOSS_M if (Event.HYDRANT, name) in active else 0.0
        pair: Any = self._stations["second-lift"]
        pair.network.works.paused = (Event.WORKS_PAUSE, "second-lift") in active
        pair.network.works.rush_total_m3h = _RUSH_TOTAL_M3H if (Event.WORKS_RUSH, "second-lift") in active else 0.0
        pair.controller.valve_left_open = (Event.VALVE_OPEN, "second-lift") in active
        pair.unsettled = True


def past_episodes(start_ns: int, end_ns: int, zone: ZoneInfo) -> list[Episode]:
    """A history's episodes. It ends quietly and with P2 at rest, ready for the live run's episode."""
    quiet_ns = end_ns - _QUIET_NS
    episodes = [Episode(Event.WORKS_PAUSE, "second-lift", quiet_ns, end_ns + DAY_NS)]
    for begin_ns, minutes in _weekly(_OPEN_STARTS, start_ns, end_ns, zone):
        if begin_ns + minutes * MINUTE_NS + _THROTTLED_NS <= quiet_ns:
            episodes += _open_start(begin_ns, minutes)
    for station, times in _FLUSHINGS.items():
        for begin_ns, minutes in _weekly(times, start_ns, end_ns, zone):
            if (finish_ns := begin_ns + minutes * MINUTE_NS) <= quiet_ns:
                episodes.append(Episode(Event.HYDRANT, station, begin_ns, finish_ns))
    return episodes


def live_episodes(now_ns: int) -> list[Episode]:
    """P2, at rest until now, starts with its valve open."""
    begin_ns = now_ns + _LIVE_DELAY_NS
    return [Episode(Event.WORKS_PAUSE, "second-lift", 0, begin_ns), *_open_start(begin_ns, _LIVE_OPEN_MINUTES)]


def _open_start(begin_ns: int, minutes: int) -> list[Episode]:
    throttled_ns = begin_ns + minutes * MINUTE_NS
    return [
        Episode(Event.VALVE_OPEN, "second-lift", begin_ns, throttled_ns),
        Episode(Event.WORKS_RUSH, "second-lift", begin_ns, throttled_ns + _THROTTLED_NS),
    ]


def _weekly(
    times: tuple[tuple[int, time, int], ...], start_ns: int, end_ns: int, zone: ZoneInfo
) -> Iterator[tuple[int, int]]:
    """The start and the minutes of each weekly entry, on the days that a period touches."""
    first, last = (datetime.fromtimestamp(edge_ns // SECOND_NS, zone).date() for edge_ns in (start_ns, end_ns))
    for day in (first + timedelta(days) for days in range((last - first).days + 1)):
        for weekday, clock, minutes in times:
            if day.weekday() == weekday:
                yield int(datetime.combine(day, clock, zone).timestamp()) * SECOND_NS, minutes
