"""A site with a row in every kind of table, and a way to compare two stores."""

import zipfile
from contextlib import closing
from datetime import UTC, datetime

import psycopg

from pumphouse._readings import DAY_NS, MINUTE_NS
from pumphouse_services.scheduler._refresh import refresh
from pumphouse_services.store._alarms import acknowledge
from pumphouse_services.store._database import Database
from pumphouse_services.store._samples import write_readings
from pumphouse_services.store._users import add_account, add_login, add_token
from support.alarms import put_alarm
from support.store import T0, small_plant, steady_readings

SAMPLES = 2 * 5 * 120


def fill(url, folder):
    """Two runs of samples, across the ends of partitions, with results, an alarm and accounts. Gives the plant."""
    plant = small_plant(folder)
    with closing(Database(url)) as database:
        for seed, start_ns in enumerate((T0 - 10 * MINUTE_NS, T0 + 9 * DAY_NS)):
            readings = steady_readings(start_ns=start_ns, seed=seed)
            readings["north/flow"].value[5] = float("nan")
            write_readings(database, readings)
        refresh(database, plant)
        acknowledge(database, put_alarm(database, at=datetime(2025, 6, 2, tzinfo=UTC)).id, "о'нил\t\\N")
        add_account(database, "ann", "engineer", "hash")
        add_login(database, "ann", "hash", b"\0\xff\n")
        add_token(database, "script", "viewer", b"\0\x01")
    return plant


def sql(url, text):
    """Without migrating, and without the name by which a restore knows a Pumphouse process."""
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute("SET search_path = pumphouse, public; SET timezone = 'UTC'")
        cursor = connection.execute(text)
        return cursor.fetchall() if cursor.description else None


def contents(url):
    """Every row of every table, as text, and every sequence."""
    [(names,)] = sql(
        url,
        "SELECT array_agg(relname::text) FROM pg_class WHERE relnamespace = 'pumphouse'::regnamespace"
        " AND relkind IN ('r', 'p') AND NOT relispartition AND relname <> 'schema_version'",
    )
    rows = " UNION ALL ".join(f"SELECT '{name}', each::text FROM {name} AS each" for name in names)
    numbers = "SELECT sequencename::text, last_value::text FROM pg_sequences WHERE schemaname = 'pumphouse'"
    return set(names), sorted(sql(url, f"{rows} UNION ALL {numbers}"), key=str)


def rewrite(source, target, member, change):
    """A well-formed ZIP in which one member is changed, or left out if `change` gives None."""
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            if (data := change(old.read(name)) if name == member else old.read(name)) is not None:
                new.writestr(name, data)
    return target
