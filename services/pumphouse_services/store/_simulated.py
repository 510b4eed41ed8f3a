"""Keeping the demo out of a real site's database, and its readings out of a signed report."""

from collections.abc import Collection

import psycopg

from pumphouse._errors import InputError
from pumphouse_services.store._database import Database
from pumphouse_services.store._schema import tables_with_data


def claim_for_demo(database: Database, stations: Collection[str]) -> None:
    """Marks an empty database as the demo's. One that it refuses is not even migrated."""
    with database.unmigrated() as connection:
        if not _is_free(connection, stations):
            raise InputError("the store holds data that is not the demo's; give the demo a new --data or --database")
    with database.connection() as connection:
        connection.execute("INSERT INTO simulated SELECT unnest(%s::text[]) ON CONFLICT DO NOTHING", [list(stations)])


def simulated_among(database: Database, stations: Collection[str]) -> list[str]:
    with database.connection() as connection:
        query = "SELECT station FROM simulated WHERE station = ANY(%s) ORDER BY 1"
        return [station for (station,) in connection.execute(query, [list(stations)])]


def _is_free(connection: psycopg.Connection, stations: Collection[str]) -> bool:
    filled = tables_with_data(connection)
    if "simulated" not in filled:
        return not filled
    # Someone may have gone on from the demo to real stations in the same database.
    return not connection.execute("SELECT FROM signal WHERE station <> ALL(%s) LIMIT 1", [list(stations)]).rowcount
