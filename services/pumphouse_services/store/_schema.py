"""What the schema holds, as PostgreSQL's catalogue tells it, so that no list of tables has to be kept up."""

from dataclasses import dataclass
from graphlib import TopologicalSorter

import psycopg
from psycopg.sql import SQL, Identifier

# A service writes these by itself, before there is anything to lose.
_BOOKKEEPING = frozenset(
    {"heartbeat", "device_heartbeat", "plant_site", "plant_station", "plant_pump", "plant_point", "plant_signal"}
)


@dataclass(frozen=True)
class Table:
    name: str
    columns: dict[str, str]  # the type of each
    partitioned: bool
    hypertable: bool


def tables(connection: psycopg.Connection) -> list[Table]:
    """All but `schema_version`, each after those that it refers to."""
    rows = connection.execute(
        """SELECT relname, relkind = 'p', names, types, ARRAY(
            SELECT other.relname::text FROM pg_constraint JOIN pg_class AS other ON other.oid = confrelid
            WHERE conrelid = own.oid AND confrelid <> own.oid)
        FROM pg_class AS own, LATERAL (
            SELECT array_agg(attname::text ORDER BY attnum) AS names,
                array_agg(format_type(atttypid, atttypmod) ORDER BY attnum) AS types
            FROM pg_attribute WHERE attrelid = own.oid AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
        ) AS columns
        WHERE relnamespace = to_regnamespace('pumphouse') AND relkind IN ('r', 'p') AND NOT relispartition
            AND relname <> 'schema_version' AND names IS NOT NULL
        ORDER BY relname"""
    ).fetchall()
    hypertables = _hypertables(connection)
    found = {
        name: Table(name, dict(zip(columns, types, strict=True)), partitioned, name in hypertables)
        for name, partitioned, columns, types, _ in rows
    }
    order = TopologicalSorter({name: parents for name, *_, parents in rows}).static_order()
    return [found[name] for name in order if name in found]


def sequences(connection: psycopg.Connection) -> dict[str, int | None]:
    """The last number that each has given, if any."""
    query = "SELECT sequencename, last_value FROM pg_sequences WHERE schemaname = 'pumphouse'"
    return dict(connection.execute(query).fetchall())


def tables_with_data(connection: psycopg.Connection) -> list[str]:
    """Those that hold something of a site."""
    query = SQL("SELECT FROM {} LIMIT 1")
    names = sorted(table.name for table in tables(connection) if table.name not in _BOOKKEEPING)
    return [name for name in names if connection.execute(query.format(Identifier(name))).rowcount]


def drop_everything(connection: psycopg.Connection) -> None:
    """Leaves the schema itself, which its owner may have no right to make again."""
    objects = connection.execute(
        """SELECT type, identity FROM pg_depend, pg_identify_object(classid, objid, objsubid)
        WHERE refclassid = 'pg_namespace'::regclass AND refobjid = to_regnamespace('pumphouse') AND deptype = 'n'
            AND type <> 'extension'
        ORDER BY type <> 'table'"""
    )
    for kind, quoted_name in objects.fetchall():
        connection.execute(f"DROP {kind} IF EXISTS {quoted_name} CASCADE")


def _hypertables(connection: psycopg.Connection) -> set[str]:
    if not connection.execute("SELECT FROM pg_extension WHERE extname = 'timescaledb'").rowcount:
        return set()
    query = "SELECT hypertable_name FROM timescaledb_information.hypertables WHERE hypertable_schema = 'pumphouse'"
    return {name for (name,) in connection.execute(query)}
