"""Alarms for tests."""

from datetime import UTC, datetime

from pumphouse_services.alarms._states import Condition, follow
from pumphouse_services.store._alarms import locked, save


def condition(kind="zone_left", subject="second-lift/P1", *, active=True, priority="medium", **more):
    facts = {"value": 900.0, "limit": 1400.0, "unit": "m3/h", "parameters": {"place": subject.split("/")}, **more}
    station = facts.pop("station", subject.partition("/")[0])
    key = f"{kind}:{subject}"
    return Condition(key=key, kind=kind, station=station, subject=subject, priority=priority, active=active, **facts)


def put_alarm(database, *arguments, at=None, **facts):
    """Raises an alarm, or with active=False returns it, as the watch would; nobody is notified."""
    found, now = condition(*arguments, **facts), at or datetime.now(UTC)
    with database.connection() as connection, connection.transaction():
        return save(connection, follow(locked(connection, [found.key]).get(found.key), found, now), now)[0]
