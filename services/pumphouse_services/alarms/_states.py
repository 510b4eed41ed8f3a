"""The states of an alarm, after ISA-18.2. Pure: each function takes an alarm and a time, and gives the next step."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from enum import StrEnum
from typing import Any, NamedTuple

from pumphouse._errors import InputError

LONGEST_SHELF = timedelta(days=7)
LONGEST_REASON = 500
PRIORITIES = ("high", "medium", "low")


class State(StrEnum):
    NORMAL = "normal"
    UNACKNOWLEDGED = "unacknowledged"
    ACKNOWLEDGED = "acknowledged"
    RETURNED = "returned"  # to normal, before anyone acknowledged it
    SHELVED = "shelved"
    SUPPRESSED = "suppressed"
    OUT_OF_SERVICE = "out_of_service"


class Event(StrEnum):
    RAISED = "raised"
    RETURNED = "returned"
    ACKNOWLEDGED = "acknowledged"
    SHELVED = "shelved"
    UNSHELVED = "unshelved"
    SHELF_EXPIRED = "shelf_expired"
    SUPPRESSED = "suppressed"
    OUT_OF_SERVICE = "out_of_service"
    IN_SERVICE = "in_service"
    RETIRED = "retired"  # the plant file no longer has it


SET_ASIDE = (State.SHELVED, State.OUT_OF_SERVICE)  # by a person: the condition is followed, and wakes nobody


class RefusedError(InputError):
    """What a person asked cannot be done. `code` is no_alarm, wrong_state, bad_reason or bad_expiry."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


@dataclass(frozen=True, kw_only=True)
class Facts:
    """What an alarm says. Its text, in any language and units, follows from these."""

    kind: str
    station: str  # empty where it concerns no one station
    subject: str  # the id of a station, pump, dictating point, signal or device
    priority: str
    value: float | None = None
    limit: float | None = None
    unit: str = ""  # of both, as used inside
    parameters: Mapping[str, Any] = field(default_factory=dict)

    def facts(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in Facts.__dataclass_fields__}


@dataclass(frozen=True, kw_only=True)
class Condition(Facts):
    """What the checks find of one alarm, after its delays. With no value, the alarm keeps the last that it had."""

    key: str
    active: bool
    suppressed_by: str | None = None  # stop or link; a suppressed condition is not active
    stale: bool = False


@dataclass(frozen=True, kw_only=True)
class Alarm(Facts):
    id: int = 0
    key: str
    state: State = State.NORMAL
    active: bool = False
    stale: bool = False  # its data is lost, and `value` is the last known
    raised_at: datetime
    changed_at: datetime
    changed_by: str | None = None  # who acknowledged it, shelved it or took it out of service
    suppressed_by: str | None = None
    shelved_until: datetime | None = None
    reason: str | None = None  # why it is shelved or out of service


class Step(NamedTuple):
    alarm: Alarm
    event: Event | None = None  # for the journal

    @property
    def wakes(self) -> bool:
        """Whether people are to be told."""
        return self.event is not None and self.alarm.state == State.UNACKNOWLEDGED


def follow(alarm: Alarm | None, condition: Condition, now: datetime) -> Step:
    """Brings an alarm into line with its condition."""
    if alarm is None:
        alarm = Alarm(**condition.facts(), key=condition.key, raised_at=now, changed_at=now)
    if condition.active and alarm.active:
        facts = {} if condition.stale or condition.value is None else condition.facts()
        return Step(replace(alarm, **facts, stale=condition.stale))
    if condition.active:
        raised = replace(alarm, **condition.facts(), active=True, stale=False, suppressed_by=None, raised_at=now)
        return _unless_set_aside(raised, State.UNACKNOWLEDGED, Event.RAISED, now)
    ended = replace(alarm, active=False, stale=False, suppressed_by=condition.suppressed_by)
    if condition.suppressed_by:
        return _unless_set_aside(ended, State.SUPPRESSED, Event.SUPPRESSED, now) if alarm.active else Step(alarm)
    if not alarm.active and not alarm.suppressed_by:
        return Step(alarm)
    state = State.RETURNED if alarm.state == State.UNACKNOWLEDGED else State.NORMAL
    return _unless_set_aside(ended, state, Event.RETURNED, now)


def acknowledge(alarm: Alarm, user: str, now: datetime) -> Step:
    """A second acknowledgement changes nothing, since two people may answer one alarm."""
    if alarm.state not in (State.UNACKNOWLEDGED, State.RETURNED):
        return Step(alarm)
    return Step(_enter(alarm, State.ACKNOWLEDGED if alarm.active else State.NORMAL, now, user), Event.ACKNOWLEDGED)


def shelve(alarm: Alarm, user: str, reason: str, until: datetime, now: datetime) -> Step:
    if alarm.state == State.OUT_OF_SERVICE:
        raise RefusedError("wrong_state", "this alarm is out of service; return it to service before shelving it")
    if not now < until <= now + LONGEST_SHELF:
        message = f"shelve an alarm for up to {LONGEST_SHELF.days} days from now; for longer, take it out of service"
        raise RefusedError("bad_expiry", message)
    shelved = replace(_enter(alarm, State.SHELVED, now, user), reason=_checked(reason), shelved_until=until)
    return Step(shelved, Event.SHELVED)


def unshelve(alarm: Alarm, now: datetime) -> Step:
    return Step(_resumed(alarm, now), Event.UNSHELVED) if alarm.state == State.SHELVED else Step(alarm)


def expire(alarm: Alarm, now: datetime) -> Step:
    due = alarm.shelved_until is not None and alarm.shelved_until <= now
    return Step(_resumed(alarm, now), Event.SHELF_EXPIRED) if due else Step(alarm)


def take_out_of_service(alarm: Alarm, user: str, reason: str, now: datetime) -> Step:
    return Step(replace(_enter(alarm, State.OUT_OF_SERVICE, now, user), reason=_checked(reason)), Event.OUT_OF_SERVICE)


def return_to_service(alarm: Alarm, now: datetime) -> Step:
    return Step(_resumed(alarm, now), Event.IN_SERVICE) if alarm.state == State.OUT_OF_SERVICE else Step(alarm)


def retire(alarm: Alarm, now: datetime) -> Step:
    """Nothing checks it any more, so nothing else would ever end it."""
    if alarm.state == State.NORMAL:
        return Step(alarm)
    ended = replace(alarm, active=False, stale=False, suppressed_by=None)
    return Step(_enter(ended, State.NORMAL, now), Event.RETIRED)


def _unless_set_aside(alarm: Alarm, state: State, event: Event, now: datetime) -> Step:
    return Step(alarm if alarm.state in SET_ASIDE else _enter(alarm, state, now), event)


def _resumed(alarm: Alarm, now: datetime) -> Alarm:
    quiet = State.SUPPRESSED if alarm.suppressed_by else State.NORMAL
    return _enter(alarm, State.UNACKNOWLEDGED if alarm.active else quiet, now)


def _enter(alarm: Alarm, state: State, now: datetime, user: str | None = None) -> Alarm:
    return replace(alarm, state=state, changed_at=now, changed_by=user, shelved_until=None, reason=None)


def _checked(reason: str) -> str:
    words = " ".join(reason.split())
    if not words or len(words) > LONGEST_REASON or not words.isprintable():
        raise RefusedError("bad_reason", f"give a reason, in plain text of up to {LONGEST_REASON} characters")
    return words
