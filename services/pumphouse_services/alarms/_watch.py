"""One term of the watch: from taking the lock until losing it. It holds only what the database can give again."""

import logging
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from datetime import datetime

import psycopg

from pumphouse._clock import to_datetime
from pumphouse._readings import GAP_STEPS, SECOND_NS, Series
from pumphouse.analysis._present import held_until
from pumphouse.plant._plant import Plant
from pumphouse_services.alarms._delivery import addresses
from pumphouse_services.alarms._link_monitor import LinkMonitor
from pumphouse_services.alarms._rules import make_rule
from pumphouse_services.alarms._signal_checks import Links
from pumphouse_services.alarms._states import Alarm, Step, expire, retire
from pumphouse_services.alarms._station_monitor import StationMonitor
from pumphouse_services.alarms._timer import Verdict
from pumphouse_services.alarms._watched import Report, Watched
from pumphouse_services.store._alarms import locked, not_normal
from pumphouse_services.store._database import Database
from pumphouse_services.store._health import BEAT_S, read_heartbeats
from pumphouse_services.store._outbox import failing
from pumphouse_services.store._watch import Recent, commit_step, expired_shelves, recent_readings, record

_log = logging.getLogger(__name__)
_LONGEST_CATCH_UP_NS = 60 * SECOND_NS  # what is older is history, and wakes nobody
_MOST_STATIONS_A_TICK = 50
_IN_TRANSIT_S = 6.0


@dataclass
class _Post:
    """A station, and when it was and is to be looked at."""

    monitor: StationMonitor
    context_ns: dict[str, int]  # how far before a period each signal must be read
    looked_ns: int
    due_ns: int
    seen: bool = False


class Watch:
    def __init__(self, plant: Plant, database: Database, connection: psycopg.Connection, now_ns: int) -> None:
        self._plant, self._database, self._connection = plant, database, connection
        stored = {alarm.key: alarm for alarm in not_normal(connection)}
        monitors = [StationMonitor(plant, station, stored) for station in plant.stations.values()]
        monitors = [monitor for monitor in monitors if monitor.steps_s]
        self._posts = [  # spread out, so that each tick has a like share of the work
            _Post(monitor, _context_ns(monitor), now_ns, now_ns + int(monitor.pause_s * SECOND_NS * n / len(monitors)))
            for n, monitor in enumerate(monitors)
        ]
        self._links = LinkMonitor(plant, stored)
        self._routes = {
            address: Watched(
                make_rule("notification_failing", "", str(address), [str(address)], [plant.alarms]), stored
            )
            for address in addresses(plant)
        }
        self._edit = Watched(make_rule("plant_refused", "", "", [], [plant.alarms]), stored)
        self._edit_refused = False
        self._ticked_ns, self._heard_ns = now_ns, 0
        self.failures: dict[str, str] = {}  # by station
        self._retire_unwatched(stored.values(), now_ns)

    def tick(self, now_ns: int) -> None:
        if abs(now_ns - self._heard_ns) >= BEAT_S * SECOND_NS / 2:
            beats = read_heartbeats(self._database)
            self._links.hear(beats)
            self._edit_refused = any(beat.alive and beat.plant_problem for beat in beats)
            self._heard_ns = now_ns
        reports = self._look_at_stations(now_ns)
        start_ns, self._ticked_ns = _resumed_ns(self._ticked_ns, now_ns), now_ns
        if all(post.seen for post in self._posts):  # or a collector that is still silent would seem to be back
            unheard = {device for post in self._posts for device in post.monitor.signals.unheard}
            reports += self._links.look(start_ns, now_ns, unheard)
        refusing = failing(self._connection) if self._routes else {}
        for address, watched in self._routes.items():
            reports += watched.take_one(start_ns, now_ns, Verdict.BEYOND if address in refusing else Verdict.CLEAR)
        reports += self._edit.take_one(start_ns, now_ns, Verdict.BEYOND if self._edit_refused else Verdict.CLEAR)
        if reports:
            found = [(to_datetime(report.time_ns), report.condition) for report in reports]
            record(self._connection, found, self._plant.notifications)
        self._change(expired_shelves(self._connection, to_datetime(now_ns)), expire, now_ns)

    def _look_at_stations(self, now_ns: int) -> list[Report]:
        due = [post for post in self._posts if post.due_ns <= now_ns or post.looked_ns > now_ns]
        due = sorted(due, key=lambda post: post.due_ns)[:_MOST_STATIONS_A_TICK]
        if not due:
            return []
        for post in due:
            post.looked_ns = _resumed_ns(post.looked_ns, now_ns)
        since_ns = {signal: post.looked_ns - span for post in due for signal, span in post.context_ns.items()}
        recent, down = recent_readings(self._connection, since_ns, now_ns), self._links.down
        return [report for post in due for report in self._look(post, recent, down, now_ns)]

    def _look(self, post: _Post, recent: dict[str, Recent], down: frozenset[str], now_ns: int) -> list[Report]:
        monitor, name = post.monitor, post.monitor.station.id
        own = {signal: recent[signal] for signal in monitor.steps_s if signal in recent}
        readings = {
            signal: held_until(Series.of(found.time_ns, found.value, step_s=monitor.steps_s[signal]), now_ns)
            for signal, found in own.items()
        }
        links = Links(down, {signal: found.quality for signal, found in own.items() if found.quality})
        try:
            reports = monitor.look(readings, post.looked_ns, now_ns, links)
            self.failures.pop(name, None)
        except Exception as error:  # one station's surprise must not blind the others
            if name not in self.failures:
                _log.exception("The alarms of station %s cannot be checked", name)
            reports, self.failures[name] = [], str(error)
        post.looked_ns, post.due_ns, post.seen = now_ns, monitor.due_ns(now_ns), True
        return reports

    def _retire_unwatched(self, stored: Iterable[Alarm], now_ns: int) -> None:
        stations = (one for post in self._posts for one in post.monitor.watched)
        watched = (*stations, *self._links.watched, *self._routes.values(), self._edit)
        keys = {one.rule.key for one in watched if one.rule.enabled}
        keys |= {f"spool_filling:{beat.instance}" for beat in read_heartbeats(self._database)}
        gone = [alarm.key for alarm in stored if alarm.key not in keys and alarm.kind != "database_unreachable"]
        self._change(gone, retire, now_ns)

    def _change(self, keys: Collection[str], change: Callable[[Alarm, datetime], Step], now_ns: int) -> None:
        if not keys:
            return
        now = to_datetime(now_ns)
        with self._connection.transaction():
            for alarm in locked(self._connection, keys).values():
                if (step := change(alarm, now)).event:
                    commit_step(self._connection, step, now, self._plant.notifications)


def _resumed_ns(last_ns: int, now_ns: int) -> int:
    """Where to go on from. After a long pause or a step of the clock, the time between is left unjudged."""
    return last_ns if 0 < now_ns - last_ns <= _LONGEST_CATCH_UP_NS else now_ns - 1000


def _context_ns(monitor: StationMonitor) -> dict[str, int]:
    """Far enough back for the reading that still holds and, for a pump, for a start whose ramp is not over."""
    pumps = monitor.station.pumps.items()
    ramps_s = {signal.id: monitor.settle_s[name] for name, pump in pumps for signal in pump.signals.values()}
    return {
        signal: round((GAP_STEPS * step_s + _IN_TRANSIT_S + ramps_s.get(signal, 0.0)) * SECOND_NS)
        for signal, step_s in monitor.steps_s.items()
    }
