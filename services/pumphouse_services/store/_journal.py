"""Reading the alarm journal: its pages, and its statistics."""

from dataclasses import dataclass
from datetime import UTC, datetime

from psycopg.rows import dict_row

from pumphouse._errors import InputError
from pumphouse_services.alarms._states import Event, Facts, State
from pumphouse_services.alarms._statistics import Statistics, statistics
from pumphouse_services.store._alarms import present_alarms
from pumphouse_services.store._database import Database

LARGEST_PAGE = 1000
ENTRY_COLUMNS = (
    "j.id, j.time, j.alarm AS alarm_id, j.event, j.state, j.user_name AS user, j.note, j.kind, j.station, j.subject,"
    ' j.priority, j.value, j.limit_value AS "limit", j.unit, j.parameters, j.shelved_until'
)


@dataclass(frozen=True, kw_only=True)
class Entry(Facts):
    id: int
    time: datetime
    alarm_id: int
    event: Event
    state: State  # after the event
    user: str | None  # None for the watch
    note: str | None  # a person's reason, or what suppressed the alarm
    shelved_until: datetime | None

    def __post_init__(self) -> None:
        object.__setattr__(self, "event", Event(self.event))
        object.__setattr__(self, "state", State(self.state))


def journal(
    database: Database,
    *,
    start: datetime | None = None,
    end: datetime | None = None,
    before: int | None = None,
    limit: int = 100,
    station: str | None = None,
    priority: str | None = None,
    kind: str | None = None,
    event: str | None = None,
    user: str | None = None,
    alarm_id: int | None = None,
) -> list[Entry]:
    """A page of entries, the last written first. For the next page, pass its last entry's id as `before`."""
    if not 1 <= limit <= LARGEST_PAGE:
        raise InputError(f"a page holds from 1 to {LARGEST_PAGE} entries, not {limit}")
    tests = {
        "time >=": start,
        "time <": end,
        "id <": before,
        "station =": station,
        "priority =": priority,
        "kind =": kind,
        "event =": event,
        "user_name =": user,
        "alarm =": alarm_id,
    }
    given = {test: value for test, value in tests.items() if value is not None}
    if any("\0" in value for value in given.values() if isinstance(value, str)):
        return []  # PostgreSQL neither holds nor accepts such a text
    where = " AND ".join(["true", *(f"{test} %s" for test in given)])
    query = f"SELECT {ENTRY_COLUMNS} FROM alarm_journal AS j WHERE {where} ORDER BY id DESC LIMIT %s"
    with database.connection() as connection:
        rows = connection.cursor(row_factory=dict_row).execute(query, [*given.values(), limit], prepare=False)
        return [Entry(**row) for row in rows]


def alarm_statistics(database: Database, start: datetime, end: datetime, station: str | None = None) -> Statistics:
    """Of the alarms raised to an operator in a period, which leaves out those shelved or out of service."""
    with database.connection() as connection:
        rows = connection.execute(
            """SELECT alarm, array_agg(extract(epoch FROM time)::float8), max(id) FROM alarm_journal
            WHERE event = 'raised' AND state = 'unacknowledged' AND time >= %s AND time < %s
                AND station = coalesce(%s, station)
            GROUP BY alarm""",
            [start, end, station],
        ).fetchall()
        query = f"SELECT {ENTRY_COLUMNS} FROM alarm_journal AS j WHERE id = ANY(%s)"
        found = connection.cursor(row_factory=dict_row).execute(query, [[last for *_, last in rows]])
        latest = {row["alarm_id"]: Entry(**row) for row in found}
    raised = [(number, latest[number], times_s) for number, times_s, _ in rows]
    return statistics(raised, present_alarms(database, station), start, end, datetime.now(UTC))
