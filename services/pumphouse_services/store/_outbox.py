"""Notifications that wait to be sent, and what became of those that were."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import psycopg
from psycopg.rows import dict_row

from pumphouse_services.alarms._routing import Address, Posting
from pumphouse_services.alarms._states import State
from pumphouse_services.alarms._statistics import FLOOD_WINDOW_S
from pumphouse_services.store._journal import ENTRY_COLUMNS, Entry

_GIVE_UP_AFTER = timedelta(days=1)
_KEPT_FOR = timedelta(days=90)  # long enough to find out after an incident who was told


@dataclass(frozen=True)
class Waiting:
    id: int
    address: Address
    escalation: bool
    due_at: datetime
    tries: int
    entry: Entry
    state_now: State  # of the alarm
    active_now: bool


def post(connection: psycopg.Connection, entry: int, alarm: int, time: datetime, postings: Iterable[Posting]) -> None:
    """An alarm that comes and goes unanswered keeps the escalation that it already has."""
    for (route, index), after_s in postings:
        connection.execute(
            """INSERT INTO outbox (entry, route, address, escalation, due_at, next_try_at)
            SELECT %(entry)s, %(route)s, %(index)s, %(later)s, %(due)s, %(due)s WHERE NOT (%(later)s AND EXISTS (
                SELECT FROM outbox JOIN alarm_journal AS j ON j.id = entry
                WHERE outcome IS NULL AND escalation AND (route, address, alarm) = (%(route)s, %(index)s, %(alarm)s)
                    AND NOT EXISTS (SELECT FROM alarm_journal WHERE alarm = j.alarm AND id > j.id AND user_name <> '')
            ))""",
            {
                "entry": entry,
                "alarm": alarm,
                "route": route,
                "index": index,
                "later": after_s > 0,
                "due": time + timedelta(seconds=after_s),
            },
        )


def due(connection: psycopg.Connection, now: datetime) -> list[Waiting]:
    """Oldest first, without the addresses that are being tried or left alone, and without needless escalations."""
    times = {"now": now, "too_old": now - _GIVE_UP_AFTER}
    if not connection.execute(
        "SELECT FROM outbox WHERE outcome IS NULL AND next_try_at <= %(now)s LIMIT 1", times
    ).rowcount:
        return []
    connection.execute(
        """UPDATE outbox SET outcome = 'cancelled', done_at = %(now)s
        FROM alarm_journal AS j JOIN alarm ON alarm.id = j.alarm
        WHERE j.id = entry AND outcome IS NULL AND next_try_at <= %(now)s AND (due_at < %(too_old)s OR escalation AND (
            alarm.state <> 'unacknowledged'
            OR EXISTS (SELECT FROM alarm_journal WHERE alarm = j.alarm AND id > j.id AND user_name <> '')))""",
        times,
    )
    rows = connection.cursor(row_factory=dict_row).execute(
        f"""SELECT o.id AS number, route, address, escalation, due_at, tries, alarm.state AS state_now, active,
            {ENTRY_COLUMNS}
        FROM outbox AS o JOIN alarm_journal AS j ON j.id = entry JOIN alarm ON alarm.id = j.alarm
        WHERE outcome IS NULL AND next_try_at <= %(now)s AND (route, address) NOT IN (
            SELECT route, address FROM outbox WHERE outcome IS NULL AND tries > 0 AND next_try_at > %(now)s)
        ORDER BY o.id""",
        times,
    )
    waiting = []
    for row in rows:
        own = [row.pop(name) for name in ("number", "route", "address", "escalation", "due_at", "tries")]
        state, active = State(row.pop("state_now")), row.pop("active")
        waiting.append(Waiting(own[0], Address(own[1], own[2]), own[3], own[4], own[5], Entry(**row), state, active))
    return waiting


def told_lately(connection: psycopg.Connection, address: Address, now: datetime) -> tuple[int, datetime | None]:
    """How many alarms an address was told of in the last ten minutes, and when it last had a digest in them."""
    [(count, digest_at)] = connection.execute(
        """SELECT count(*), max(done_at) FILTER (WHERE outcome = 'digest') FROM outbox
        WHERE (route, address) = (%s, %s) AND outcome IN ('sent', 'digest') AND done_at > %s""",
        [*address, now - timedelta(seconds=FLOOD_WINDOW_S)],
    )
    return count, digest_at


def failing(connection: psycopg.Connection) -> dict[Address, datetime]:
    """The addresses that have refused more than once, and since when their oldest notification has waited."""
    query = "SELECT route, address, min(due_at) FROM outbox WHERE outcome IS NULL AND tries > 1 GROUP BY 1, 2"
    return {Address(route, index): since for route, index, since in connection.execute(query)}


def claim(connection: psycopg.Connection, ids: Sequence[int], until: datetime) -> None:
    """Committed before sending, so that a watch that takes over leaves these to the one that is sending them."""
    connection.execute("UPDATE outbox SET tries = tries + 1, next_try_at = %s WHERE id = ANY(%s)", [until, list(ids)])


def retry(connection: psycopg.Connection, ids: Sequence[int], at: datetime) -> None:
    connection.execute("UPDATE outbox SET next_try_at = %s WHERE id = ANY(%s)", [at, list(ids)])


def settle(connection: psycopg.Connection, ids: Sequence[int], outcome: str, now: datetime) -> None:
    connection.execute("UPDATE outbox SET outcome = %s, done_at = %s WHERE id = ANY(%s)", [outcome, now, list(ids)])


def prune(connection: psycopg.Connection, now: datetime) -> None:
    """Forgets notifications that were settled long ago. Their alarms stay in the journal."""
    connection.execute("DELETE FROM outbox WHERE done_at < %s", [now - _KEPT_FOR])
