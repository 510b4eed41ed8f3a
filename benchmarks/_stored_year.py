"""A year of results for many stations, made quickly: one station's day is evaluated, and copied to the rest by SQL."""

from _many_stations import add_old_chunks, readings, repeat_results, sum_weeks

from pumphouse._clock import to_datetime
from pumphouse._readings import DAY_NS, HOUR_NS, MINUTE_NS
from pumphouse.plant._plant import Plant
from pumphouse_services.scheduler._refresh import refresh
from pumphouse_services.store._database import Database
from pumphouse_services.store._description import describe_plant
from pumphouse_services.store._results import KINDS
from pumphouse_services.store._samples import write_readings

PERIOD_DAYS = (1, 7, 30, 365)
TRENDED = ("s0/flow", "s0/discharge", "s0/town/pressure")  # those that a station's page opens with

_ALARMS = """
INSERT INTO alarm (key, kind, station, subject, priority, state, active, stale, unit, parameters, text,
    raised_at, changed_at)
SELECT signal, 'bad', station, signal, 'medium', CASE WHEN random() < 0.02 THEN 'acknowledged' ELSE 'normal' END,
    true, false, '', '{}', repeat('word ', 40), now(), now() FROM plant_signal;
INSERT INTO alarm_journal (time, alarm, event, state, kind, station, subject, priority, unit, parameters, text)
SELECT now() - (n + random()) * interval '139 hours', id, (ARRAY['raised', 'returned'])[n % 2 + 1],
    'unacknowledged', kind, station, subject, priority, unit, parameters, text
FROM generate_series(0, 62) n, alarm ORDER BY 1"""


def fill_results(database: Database, plant: Plant, now_ns: int) -> None:
    """Hours, days and weeks cover 366 days, and minutes the last two of them.

    Older minutes exist where a timed period reads them: around its start, and wherever a pressure was low.
    """
    today_ns = now_ns // DAY_NS * DAY_NS
    day = today_ns, today_ns + DAY_NS
    add_old_chunks(database, today_ns)
    write_readings(database, readings([plant.stations["s0"]], today_ns - 3 * DAY_NS, day[1] + HOUR_NS, step_s=60))
    refresh(database, plant)
    describe_plant(database, plant)
    _copy_to_all_stations(database, day)
    year_ns = range(-365 * DAY_NS, 0, DAY_NS)
    for level in ("day", "hour"):
        repeat_results(database, level, day, year_ns)
    sum_weeks(database, plant, (today_ns - 365 * DAY_NS, day[1]))
    repeat_results(database, "minute", day, [-DAY_NS])
    edge = now_ns // HOUR_NS * HOUR_NS, (now_ns // HOUR_NS + 1) * HOUR_NS
    repeat_results(database, "minute", edge, [-days * DAY_NS for days in PERIOD_DAYS[1:]])
    low = today_ns + 6 * HOUR_NS, today_ns + 6 * HOUR_NS + 10 * MINUTE_NS
    other_days_ns = [shift_ns for shift_ns in year_ns if -shift_ns // DAY_NS not in PERIOD_DAYS]
    repeat_results(database, "minute", low, other_days_ns, kinds=KINDS[2:])
    repeat_results(database, "minute", low, other_days_ns, kinds=KINDS[:2], of="s0")  # so that every chunk exists
    with database.connection() as connection:
        connection.execute(_ALARMS)


def _copy_to_all_stations(database: Database, day: tuple[int, int]) -> None:
    with database.connection() as connection:
        for kind, level in ((kind, level) for kind in KINDS for level in ("minute", "hour", "day")):
            table, columns = f"{kind.name}_{level}", ", ".join(("time", *kind.keys, *kind.columns))
            connection.execute(f"DELETE FROM {table} WHERE time < %s OR time >= %s", list(map(to_datetime, day)))
            connection.execute(
                f"INSERT INTO {table} (station, {columns}) SELECT other, {columns} FROM {table},"
                " (SELECT station FROM plant_station WHERE station <> 's0') AS others (other) ORDER BY time, other"
            )


def fill_samples(database: Database, plant: Plant, now_ns: int) -> None:
    """One a second: a day of the trended signals, and twelve minutes of all. They go on for three minutes from now."""
    with database.connection() as connection:
        connection.execute("DELETE FROM sample WHERE time > %s", [to_datetime(now_ns - DAY_NS)])
    start_ns, end_ns = (now_ns // MINUTE_NS * MINUTE_NS + minutes * MINUTE_NS for minutes in (-8, 4))
    day = readings([plant.stations["s0"]], start_ns - DAY_NS, start_ns)
    write_readings(database, {name: day[name] for name in TRENDED})
    write_readings(database, readings(plant.stations.values(), start_ns, end_ns))
