"""What the views need of the plant file: titles, bands, zone edges, time zone and currency."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
from psycopg.types.json import Jsonb

from pumphouse.plant._plant import Plant
from pumphouse.plant._stations import Pump, Station
from pumphouse_services.store._database import Database
from pumphouse_services.store._locks import Lock, take
from pumphouse_services.store._reference import learned_from_store
from pumphouse_services.store._views import install_views

Row = dict[str, Any]

_CURVE_POINTS = 21
_SITE = """
INSERT INTO plant_site (name, timezone, currency, density_kg_m3) VALUES (%s, %s, %s, %s)
ON CONFLICT (only_row) DO UPDATE SET name = excluded.name, timezone = excluded.timezone,
    currency = excluded.currency, density_kg_m3 = excluded.density_kg_m3
"""
_REMOVE = """
DELETE FROM {table} AS old
WHERE old::text NOT IN (SELECT new::text FROM jsonb_populate_recordset(NULL::{table}, %s) AS new)
"""
_ADD = "INSERT INTO {table} SELECT * FROM jsonb_populate_recordset(NULL::{table}, %s) ON CONFLICT DO NOTHING"


def describe_plant(database: Database, plant: Plant) -> None:
    """Replaces the stored description where it differs, and sees that the views are there."""
    site, tables = plant.site, _tables(database, plant)
    with database.connection() as connection:
        with connection.transaction():
            take(connection, Lock.MIGRATION, "description")
            currency = plant.tariff.currency if plant.tariff else None
            connection.execute(_SITE, [site.name, site.timezone, currency, site.density_kg_m3])
            for table, rows in tables.items():
                connection.execute(_REMOVE.format(table=table), [Jsonb(rows)])
                connection.execute(_ADD.format(table=table), [Jsonb(rows)])
        install_views(connection)


def _tables(database: Database, plant: Plant) -> dict[str, list[Row]]:
    stations = list(plant.stations.values())
    pumps = [
        {"station": station.id, "pump": pump.id, "title": f"{station.title}: {pump.title}", **_zone(pump)}
        for station in stations
        for pump in station.pumps.values()
    ]
    points = [
        {"station": station.id, "point": point.id, "title": f"{station.title}: {point.title}"}
        | {"min_m": point.min_m, "max_m": point.max_m}
        for station in stations
        for point in station.dictating_points.values()
    ]
    return {
        "plant_station": list(_listed([_station(database, station) for station in stations], "station")),
        "plant_pump": list(_listed(pumps, "station", "pump")),
        "plant_point": list(_listed(points, "station", "point")),
        "plant_signal": [
            {"signal": signal.id, "station": station.id, "device": signal.device, "unit": signal.inner_unit}
            for station in stations
            for signal in station.all_signals()
            if signal.device
        ],
    }


def _listed(rows: list[Row], *ids: str) -> Iterator[Row]:
    """In the plant file's order, with no title twice: Grafana would drop the second from a variable's list."""
    counts = Counter(row["title"] for row in rows)
    for position, row in enumerate(rows):
        suffix = f" ({'/'.join(row[name] for name in ids)})" if counts[row["title"]] > 1 else ""
        yield row | {"title": row["title"] + suffix, "position": position}


def _station(database: Database, station: Station) -> Row:
    measured = station.baseline.kind == "measured" and bool(station.pumps)
    learned = (learned_from_store(database, station) if measured else station).baseline.learned
    return {
        "station": station.id,
        "title": station.title,
        "baseline": station.baseline.kind,
        "fitted": measured and learned.regression is not None,
        "refusal": learned.refusal.code if measured and learned.refusal else None,
    }


def _zone(pump: Pump) -> Row:
    """At rated speed."""
    curve, (left_m3h, right_m3h) = pump.model.curve, pump.model.zone_m3h
    flows_m3h = np.linspace(0, min(1.25 * right_m3h, curve.flows_m3h[-1]), _CURVE_POINTS)
    return {
        "left_m3h": left_m3h,
        "left_m": float(curve.head_m(left_m3h)),
        "right_m3h": right_m3h,
        "right_m": float(curve.head_m(right_m3h)),
        "curve_m3h": flows_m3h.tolist(),
        "curve_m": curve.head_m(flows_m3h).tolist(),
    }
