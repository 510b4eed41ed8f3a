"""Present alarms, and what people and the watch do to them. A change and its journal entry commit together."""

from collections.abc import Callable, Collection
from dataclasses import fields, replace
from datetime import UTC, datetime
from typing import Any

import psycopg
from psycopg.rows import dict_row
from psycopg.types.json import Jsonb

from pumphouse_services.alarms import _states as states
from pumphouse_services.alarms._states import PRIORITIES, Alarm, RefusedError, State, Step
from pumphouse_services.alarms._texts import english
from pumphouse_services.store._database import Database

_COLUMNS = {field.name: "limit_value" if field.name == "limit" else field.name for field in fields(Alarm)}
_SELECT = "SELECT " + ", ".join(f'{column} AS "{name}"' for name, column in _COLUMNS.items()) + " FROM alarm"
_WRITTEN = {name: column for name, column in _COLUMNS.items() if name != "id"} | {"text": "text"}
_INTO, _VALUES = ", ".join(_WRITTEN.values()), ", ".join(f"%({name})s" for name in _WRITTEN)
_URGENCY = (
    *(State.UNACKNOWLEDGED, State.ACKNOWLEDGED, State.RETURNED),
    *(State.SHELVED, State.SUPPRESSED, State.OUT_OF_SERVICE),
)


def present_alarms(database: Database, station: str | None = None) -> list[Alarm]:
    """Every alarm that is not normal, worst first: by state, then priority, then the newest."""
    with database.connection() as connection:
        alarms = [alarm for alarm in not_normal(connection) if station in (None, alarm.station)]
    return sorted(
        alarms, key=lambda a: (_URGENCY.index(a.state), PRIORITIES.index(a.priority), -a.raised_at.timestamp())
    )


def acknowledge(database: Database, alarm_id: int, user: str) -> Alarm:
    """This and the other actions give the alarm as it then is, or raise `RefusedError`."""
    return _act(database, alarm_id, user, lambda alarm, now: states.acknowledge(alarm, user, now))


def shelve(database: Database, alarm_id: int, user: str, reason: str, until: datetime) -> Alarm:
    return _act(database, alarm_id, user, lambda alarm, now: states.shelve(alarm, user, reason, until, now))


def unshelve(database: Database, alarm_id: int, user: str) -> Alarm:
    return _act(database, alarm_id, user, states.unshelve)


def take_out_of_service(database: Database, alarm_id: int, user: str, reason: str) -> Alarm:
    return _act(database, alarm_id, user, lambda alarm, now: states.take_out_of_service(alarm, user, reason, now))


def return_to_service(database: Database, alarm_id: int, user: str) -> Alarm:
    return _act(database, alarm_id, user, states.return_to_service)


def _act(database: Database, alarm_id: int, user: str, action: Callable[[Alarm, datetime], Step]) -> Alarm:
    with database.connection() as connection, connection.transaction():
        found = _read(connection, "WHERE id = %s FOR UPDATE", alarm_id) if 0 < alarm_id < 2**31 else []
        if not found:
            raise RefusedError("no_alarm", f"there is no alarm {alarm_id}; reload the list")
        now = datetime.now(UTC)
        step = action(found[0], now)
        return save(connection, step, now, user)[0] if step.event else step.alarm


def not_normal(connection: psycopg.Connection) -> list[Alarm]:
    return _read(connection, "WHERE state <> 'normal'")


def locked(connection: psycopg.Connection, keys: Collection[str]) -> dict[str, Alarm]:
    """These alarms by key, which nobody else can change until the transaction ends."""
    return {alarm.key: alarm for alarm in _read(connection, "WHERE key = ANY(%s) ORDER BY id FOR UPDATE", list(keys))}


def save(
    connection: psycopg.Connection, step: Step, time: datetime, user: str | None = None
) -> tuple[Alarm, int | None]:
    """Stores a step, inside the caller's transaction. Gives the alarm with its id, and its journal entry's id."""
    alarm = step.alarm
    row: dict[str, Any] = {**vars(alarm), "parameters": Jsonb(alarm.parameters), "text": english(alarm)}
    if alarm.id:
        connection.execute(f"UPDATE alarm SET ({_INTO}) = ({_VALUES}) WHERE id = %(id)s", row)
    else:
        [(number,)] = connection.execute(f"INSERT INTO alarm ({_INTO}) VALUES ({_VALUES}) RETURNING id", row)
        alarm = replace(alarm, id=number)
    if step.event is None:
        return alarm, None
    note = alarm.suppressed_by if step.event == states.Event.SUPPRESSED else alarm.reason if user else None
    copied = "state, kind, station, subject, priority, value, limit_value, unit, parameters, text, shelved_until"
    [(entry,)] = connection.execute(
        f"INSERT INTO alarm_journal (time, event, user_name, note, alarm, {copied})"
        f" SELECT %s, %s, %s, %s, id, {copied} FROM alarm WHERE id = %s RETURNING id",
        [time, step.event, user, note, alarm.id],
    )
    return alarm, entry


def _read(connection: psycopg.Connection, where: str, *parameters: object) -> list[Alarm]:
    rows = connection.cursor(row_factory=dict_row).execute(f"{_SELECT} {where}", parameters)
    return [Alarm(**{**row, "state": State(row["state"])}) for row in rows]
