"""The alarms that want attention, for the strip atop every page and the marks beside values."""

from collections import Counter, defaultdict
from functools import cached_property

from pumphouse_services.alarms._states import PRIORITIES, Alarm, Facts, State
from pumphouse_services.alarms._texts import Description, describe
from pumphouse_services.console._visit import Visit
from pumphouse_services.store._database import StoreUnavailableError
from pumphouse_services.store._health import Heartbeat

ANNUNCIATED = (State.UNACKNOWLEDGED, State.ACKNOWLEDGED, State.RETURNED)


class Annunciator:
    def __init__(self, visit: Visit) -> None:
        self._visit = visit

    @cached_property
    def _read(self) -> list[Alarm] | None:
        try:
            return self._visit.alarms
        except StoreUnavailableError:
            return None

    @property
    def known(self) -> bool:
        return self._read is not None

    @cached_property
    def watched(self) -> bool:
        """An empty list is good news only while something checks."""
        return bool(self._watchers)

    @property
    def impaired(self) -> bool:
        return any(beat.problem for beat in self._watchers)

    @cached_property
    def _watchers(self) -> list[Heartbeat]:
        return [beat for beat in self._visit.heartbeats[1] if beat.role == "scheduler" and beat.alive]

    @cached_property
    def alarms(self) -> list[Alarm]:
        """Worst first."""
        return [alarm for alarm in self._read or () if alarm.state in ANNUNCIATED]

    @cached_property
    def set_aside(self) -> list[Alarm]:
        return [alarm for alarm in self._read or () if alarm.state not in ANNUNCIATED]

    @property
    def counts(self) -> dict[str, int]:
        """Of active alarms."""
        found = Counter(alarm.priority for alarm in self.alarms if alarm.active)
        return {priority: found[priority] for priority in PRIORITIES}

    @property
    def unacknowledged(self) -> list[Alarm]:
        return [alarm for alarm in self.alarms if alarm.state != State.ACKNOWLEDGED]

    @property
    def signature(self) -> str:
        """Changes when a page must be drawn again at once."""
        return str(hash(tuple((alarm.id, alarm.state) for alarm in self._read or ())))

    @cached_property
    def _by_station(self) -> dict[str, list[Alarm]]:
        found = defaultdict(list)
        for alarm in sorted(self.alarms, key=lambda alarm: (not alarm.active, PRIORITIES.index(alarm.priority))):
            found[alarm.station].append(alarm)
        return found

    def of_station(self, station_id: str) -> list[Alarm]:
        """The active first, by priority."""
        return self._by_station.get(station_id, [])

    def on(self, subject: str) -> Alarm | None:
        """The worst active alarm on a pump or a point, with its signals, or on one signal."""
        own = self.of_station(subject.partition("/")[0])
        return next((alarm for alarm in own if alarm.active and f"{alarm.subject}/".startswith(f"{subject}/")), None)

    def describe(self, facts: Facts) -> Description:
        return describe(facts, self._visit.wording)
