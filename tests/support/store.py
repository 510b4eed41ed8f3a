"""A small utility for tests of the store, and a look into its tables."""

from datetime import UTC, datetime

import numpy as np
import pytest

from pumphouse._clock import to_ns
from pumphouse._readings import SECOND_NS, Quality, Series
from support.files import make_plant

# Midnight, at which partitions of both samples and minutes end. The night tariff begins 20 minutes before it.
T0 = to_ns(datetime(1970, 1, 1, tzinfo=UTC)) + 730 * 28 * 86400 * SECOND_NS

RANGES = {
    "flow": (150, 400),
    "head": (35, 55),
    "P1/frequency": (38, 50),
    "P1/power": (40, 80),
    "hill/pressure": (20, 40),
}


def small_plant(folder, stations=("north",), price=5.0, polled=False):
    def signal(unit, register):
        return {"unit": unit, "column": f"c{register}", **({"device": "plc", "register": register} if polled else {})}

    def station():
        pump = {"frequency": signal("Hz", 2), "power": signal("kW", 3)}
        return {
            "signals": {"flow": signal("m3/h", 0), "head": signal("m", 1)},
            "pumps": {"P1": {"type": "pump", "converter": {"efficiency": "97 %"}, "signals": pump}},
            "dictating_points": {"hill": {"min": "26 m", "signals": {"pressure": signal("m", 4)}}},
        }

    curve = {
        "flow": {"unit": "m3/h", "values": [100, 360, 500]},
        "head": {"unit": "m", "values": [77, 62, 46]},
        "efficiency": {"unit": "%", "values": [45, 81, 72]},
    }
    content = {
        "tariff": {"price": price, "zones": {"night": {"factor": 0.5, "hours": ["23:40-07:00"]}}},
        "pump_types": {"pump": {"curve": curve, "motor": {"power": "110 kW"}}},
        "devices": {"plc": {"modbus": "tcp://127.0.0.1:5020"}} if polled else {},
        "stations": {name: station() for name in stations},
    }
    return make_plant(folder, content)


def steady_readings(station="north", start_ns=T0, count=120, step_s=10, seed=0):
    random = np.random.default_rng(seed)
    time_ns = start_ns + np.arange(count) * step_s * SECOND_NS
    return {
        f"{station}/{name}": Series.of(time_ns, random.uniform(*limits, count), step_s=step_s)
        for name, limits in RANGES.items()
    }


def as_samples(readings):
    return [
        (name, time_ns, None, Quality.TIMEOUT, step_s)
        if np.isnan(value)
        else (name, time_ns, value, Quality.GOOD, step_s)
        for name, series in readings.items()
        for time_ns, value, step_s in zip(
            series.time_ns.tolist(), series.value.tolist(), series.step_s.tolist(), strict=True
        )
    ]


def query(database, text, *parameters):
    with database.connection() as connection:
        cursor = connection.execute(text, parameters or None)
        return cursor.fetchall() if cursor.description is not None else None


def assert_same_totals(found, expected):
    def flat(totals):
        groups = {
            "station": {"": totals.station},
            "pump": totals.pumps,
            "point": totals.points,
            "zone": totals.tariff_zones,
        }
        return {
            f"{kind} {name} {column}": value
            for kind, rows in groups.items()
            for name, row in rows.items()
            for column, value in row.items()
        }

    assert flat(found) == pytest.approx(flat(expected), rel=1e-9, abs=1e-9, nan_ok=True)
