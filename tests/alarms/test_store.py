from datetime import UTC, datetime, timedelta

import psycopg
import pytest
from support.alarms import put_alarm

from pumphouse_services.alarms._states import RefusedError
from pumphouse_services.store import _alarms as alarms
from pumphouse_services.store._journal import alarm_statistics, journal

HOUR = timedelta(hours=1)
NOON = datetime(2025, 6, 2, 12, tzinfo=UTC)


def test_each_action_is_journalled_with_its_user(database):
    number = put_alarm(database).id
    assert alarms.acknowledge(database, number, "ann").state == "acknowledged"
    assert alarms.acknowledge(database, number, "bob").changed_by == "ann"
    until = datetime.now(UTC) + HOUR
    alarms.shelve(database, number, "bob", "valve'; --  <b>stuck", until)
    [shelved] = alarms.present_alarms(database)
    assert (shelved.state, shelved.reason, shelved.shelved_until) == ("shelved", "valve'; -- <b>stuck", until)
    assert alarms.unshelve(database, number, "ann").state == "unacknowledged"
    assert alarms.take_out_of_service(database, number, "cy", "overhaul").state == "out_of_service"
    assert alarms.return_to_service(database, number, "cy").state == "unacknowledged"
    assert [(entry.event, entry.user, entry.note) for entry in reversed(journal(database))] == [
        ("raised", None, None),
        ("acknowledged", "ann", None),
        ("shelved", "bob", "valve'; -- <b>stuck"),
        ("unshelved", "ann", None),
        ("out_of_service", "cy", "overhaul"),
        ("in_service", "cy", None),
    ]


@pytest.mark.parametrize(
    ("number", "reason", "hours", "code"),
    [
        (1, " ", 1, "bad_reason"),
        (1, "a\0", 1, "bad_reason"),
        (1, "x", -1, "bad_expiry"),
        (1, "x", 200, "bad_expiry"),
        (2, "x", 1, "no_alarm"),
        (10**30, "x", 1, "no_alarm"),
    ],
)
def test_a_bad_shelf_is_refused_and_leaves_no_trace(database, number, reason, hours, code):
    put_alarm(database)
    with pytest.raises(RefusedError) as refusal:
        alarms.shelve(database, number, "ann", reason, datetime.now(UTC) + hours * HOUR)
    assert refusal.value.code == code
    assert [entry.event for entry in journal(database)] == ["raised"]


def test_the_database_itself_keeps_the_journal_from_change(database):
    put_alarm(database)
    statements = ("UPDATE alarm_journal SET user_name = 'x'", "DELETE FROM alarm_journal", "TRUNCATE alarm CASCADE")
    for statement in (*statements, "TRUNCATE alarm_journal"):
        with database.connection() as connection, pytest.raises(psycopg.Error, match="only be appended"):
            connection.execute(statement)
    assert len(journal(database)) == 1


def test_pages_and_filters(database):
    for index in range(7):
        put_alarm(database, subject=f"s{index % 2}/P{index}", at=NOON + index * HOUR)
    first = journal(database, limit=4)
    assert [entry.id for entry in first + journal(database, before=first[-1].id)] == [7, 6, 5, 4, 3, 2, 1]
    assert [entry.id for entry in journal(database, station="s1", start=NOON + HOUR, end=NOON + 5 * HOUR)] == [4, 2]
    assert journal(database, event="shelved") == journal(database, user="\0") == []
    assert len(alarms.present_alarms(database, "s0")) == 4


def test_statistics_of_a_day_with_a_flood_and_a_chatterer(database):
    minute = timedelta(minutes=1)
    for index in range(12):
        put_alarm(database, subject=f"a/P{index}", priority="high", at=NOON + index * minute / 2)
    for index in range(4):
        for active in (True, False):
            put_alarm(database, subject="b/P1", active=active, at=NOON + 2 * HOUR + index * 3 * minute)
    found = alarm_statistics(database, NOON - 12 * HOUR, NOON + 12 * HOUR)
    assert (found.raised, found.per_hour, found.most_in_10_min) == (16, pytest.approx(16 / 24), 12)
    assert found.by_priority == {"high": 12, "medium": 4, "low": 0}
    assert [(flood.start, flood.end, flood.count) for flood in found.floods] == [(NOON, NOON + 10 * minute, 12)]
    assert found.flood_share == pytest.approx(1 / 144)
    assert (len(found.worst), found.worst[0].facts.subject, found.worst[0].share) == (10, "b/P1", 0.25)
    assert [offender.facts.subject for offender in found.chattering] == ["b/P1"]
    assert {alarm.subject for alarm in found.standing} == {f"a/P{index}" for index in range(12)}
    assert alarm_statistics(database, NOON, NOON + HOUR, "b").raised == 0
