"""Who is told of an alarm, and when. Pure."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from pumphouse.plant._notifications import Route
from pumphouse_services.alarms._states import PRIORITIES, SET_ASIDE, Event, Facts, Step
from pumphouse_services.alarms._statistics import FLOOD_ABOVE, FLOOD_WINDOW_S

_GATHER_S = 30.0  # a flood's first digest waits for the rest of the burst
_URGENT_DIGEST_S = 60.0
_FIRST_RETRY_S, _LONGEST_RETRY_S = 2.0, 300.0


class Address(NamedTuple):
    """A URL is a secret, so it goes by its route and its place in that route's list."""

    route: str
    position: int

    def __str__(self) -> str:
        return f"{self.route}, URL {self.position + 1}"


class Posting(NamedTuple):
    address: Address
    after_s: float


def postings(routes: Mapping[str, Route], step: Step) -> list[Posting]:
    returned = step.event == Event.RETURNED and step.alarm.state not in SET_ASIDE
    return [
        Posting(Address(name, position), route.after_s)
        for name, route in routes.items()
        if (step.wakes or (returned and route.returns)) and _takes(route, step.alarm)
        for position in range(len(route.urls))
    ]


def _takes(route: Route, facts: Facts) -> bool:
    """An alarm that names no station concerns them all."""
    stations = {facts.station} if facts.station else set(facts.parameters.get("stations", ()))
    concerned = not route.stations or not stations or not stations.isdisjoint(route.stations)
    return concerned and PRIORITIES.index(facts.priority) <= PRIORITIES.index(route.priority)


def batch_size(priorities: Sequence[str], waited_s: float, told_lately: int, since_digest_s: float | None) -> int:
    """How many of an address's waiting alarms go in its next message now: one, or in a flood none or all."""
    if told_lately + len(priorities) <= FLOOD_ABOVE:
        return 1
    rest_s = _URGENT_DIGEST_S if "high" in priorities else FLOOD_WINDOW_S
    ready = waited_s >= _GATHER_S and (since_digest_s is None or since_digest_s >= rest_s)
    return len(priorities) if ready else 0


def retry_after_s(tries: int) -> float:
    return min(_FIRST_RETRY_S * 2.0 ** min(tries - 1, 16), _LONGEST_RETRY_S)
