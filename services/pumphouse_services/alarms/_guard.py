"""The alarms that must be told without the database: that it is away, and that the spool is filling meanwhile."""

import logging
import socket
import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from pumphouse._clock import to_datetime
from pumphouse._readings import SECOND_NS
from pumphouse.plant._plant import Plant
from pumphouse_services.alarms._delivery import deliver, wording_for
from pumphouse_services.alarms._messages import News, single
from pumphouse_services.alarms._routing import Address, postings, retry_after_s
from pumphouse_services.alarms._rules import make_rule
from pumphouse_services.alarms._states import Alarm, Event, Step, follow
from pumphouse_services.alarms._timer import Verdict, judge
from pumphouse_services.alarms._watched import Report, Watched
from pumphouse_services.store._alarms import not_normal
from pumphouse_services.store._database import Database, StoreUnavailableError
from pumphouse_services.store._health import Heartbeat
from pumphouse_services.store._watch import record

_log = logging.getLogger(__name__)
_HANGS_AFTER_S = 20.0


@dataclass
class _Unwritten:
    report: Report
    told: bool = False  # directly, so that the outbox must not tell it again


@dataclass
class _Letter:
    address: Address
    news: News
    key: str
    due_ns: int
    tries: int = 0


class Guard:
    """`probe` may hang on the database, so it runs in one thread and `tick` in another."""

    def __init__(self, plant: Plant, database: Database, local: Callable[[], Sequence[Heartbeat]], now_ns: int) -> None:
        self._plant, self._database, self._local, self._ticked_ns = plant, database, local, now_ns
        self._host = socket.gethostname()
        self._reach = Watched(make_rule("database_unreachable", "", self._host, [self._host], [plant.alarms]), {})
        self._spools: dict[str, Watched] = {}
        self._stored: dict[str, Alarm] = {}  # as they were when the database first answered
        self._answered = False
        self._failed, self._probed_at = False, time.monotonic()
        self._unwritten: deque[_Unwritten] = deque()
        self._letters: list[_Letter] = []

    def probe(self) -> None:
        """Tries the database, and catches its journal up."""
        try:
            with self._database.connection() as connection:
                if not self._answered:
                    self._stored, self._answered = {alarm.key: alarm for alarm in not_normal(connection)}, True
                while self._unwritten:
                    report, routes = (
                        self._unwritten[0].report,
                        {} if self._unwritten[0].told else self._plant.notifications,
                    )
                    record(connection, [(to_datetime(report.time_ns), report.condition)], routes)
                    self._unwritten.popleft()
            self._failed = False
        except StoreUnavailableError:
            self._failed = True
        self._probed_at = time.monotonic()

    def tick(self, now_ns: int) -> None:
        away = self._failed or time.monotonic() - self._probed_at > _HANGS_AFTER_S
        start_ns, self._ticked_ns = min(self._ticked_ns, now_ns - 1), now_ns
        reports = self._resumed(self._reach).take_one(start_ns, now_ns, Verdict.BEYOND if away else Verdict.CLEAR)
        self._unwritten += [_Unwritten(report, self._tell(report)) for report in reports if report.turned]
        for report in self._look_at_spools(start_ns, now_ns):
            if report.turned or not away:
                self._unwritten.append(_Unwritten(report))
        for unwritten in list(self._unwritten) if away else ():
            unwritten.told = unwritten.told or self._tell(unwritten.report)
        self._send(now_ns, away)

    def _look_at_spools(self, start_ns: int, now_ns: int) -> list[Report]:
        reports = []
        for beat in self._local():
            if beat.spool is None:
                continue
            if beat.instance not in self._spools:
                place = {"place": [beat.host], "stations": beat.stations}
                rule = make_rule("spool_filling", "", beat.instance, [], [self._plant.alarms], parameters=place)
                self._spools[beat.instance] = Watched(rule, {})
            watched = self._resumed(self._spools[beat.instance])
            share, limit = 1.0 if beat.spool.spool_problem else beat.spool.spool_share, watched.rule.limit or 0.0
            verdict = Verdict(judge(np.array([share - limit]), watched.rule.dead_band)[0])
            reports += watched.take_one(start_ns, now_ns, verdict, value=share, limit=limit)
        return reports

    def _resumed(self, watched: Watched) -> Watched:
        """An alarm that an earlier process left active must be able to return."""
        if (alarm := self._stored.pop(watched.rule.key, None)) and alarm.active:
            watched.resume(alarm)
        return watched

    def _tell(self, report: Report) -> bool:
        if report.turned:
            moment, condition = to_datetime(report.time_ns), report.condition
            alarm, event = follow(None, condition, moment).alarm, Event.RAISED if condition.active else Event.RETURNED
            step = Step(alarm, event)
            for letter in self._letters:
                if letter.key == condition.key:
                    letter.news = letter.news._replace(active_now=condition.active)
            for address, after_s in postings(self._plant.notifications, step):
                news, due_ns = News(condition, event, moment, after_s > 0), report.time_ns + round(after_s * SECOND_NS)
                self._letters.append(_Letter(address, news, condition.key, due_ns))
        return True

    def _send(self, now_ns: int, away: bool) -> None:
        """Nobody can acknowledge while the database is away, so an escalation goes out if it stays away that long."""
        for letter in [letter for letter in self._letters if letter.due_ns <= now_ns]:
            if not letter.news.escalation or (away and letter.news.active_now):
                message = single(letter.news, wording_for(self._plant, letter.address))
                if failure := deliver(self._plant, letter.address, message):
                    letter.tries += 1
                    letter.due_ns = now_ns + round(retry_after_s(letter.tries) * SECOND_NS)
                    if letter.tries == 1:
                        _log.error(
                            "A notification to %s was not sent, and will be tried again: %s", letter.address, failure
                        )
                    continue
            self._letters.remove(letter)
