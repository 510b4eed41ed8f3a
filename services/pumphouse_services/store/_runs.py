"""When pumps last started and stopped, from their stored minutes."""

import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from pumphouse._clock import to_datetime, to_ns
from pumphouse._readings import HOUR_NS, MINUTE_NS, SECOND_NS
from pumphouse.plant._stations import Station
from pumphouse_services.store._database import Database


class Lately(NamedTuple):
    """Times count from the end of a minute, so they are never too long. They are infinite for long ago."""

    starts: int = 0  # in the last hour
    since_rest_s: float = math.inf
    since_run_s: float = math.inf


def read_lately(database: Database, stations: Sequence[Station], now_ns: int) -> dict[str, dict[str, Lately]]:
    """By station and pump, as far back as the stations' least run and rest times reach."""
    back_s = max((max(station.advice.min_run_s, station.advice.min_rest_s) for station in stations), default=0.0)
    hour_ns, first_ns = (now_ns - back_ns - MINUTE_NS for back_ns in (HOUR_NS, max(HOUR_NS, round(back_s * SECOND_NS))))
    with database.connection() as connection:
        rows = connection.execute(
            "SELECT station, pump, coalesce(sum(starts) FILTER (WHERE time > %s), 0),"
            " max(time) FILTER (WHERE starts > 0 OR known_s > running_s + 0.001),"
            " max(time) FILTER (WHERE running_s > 0)"
            " FROM pump_minute WHERE station = ANY(%s) AND time > %s AND time <= %s GROUP BY 1, 2",
            [to_datetime(hour_ns), [station.id for station in stations], to_datetime(first_ns), to_datetime(now_ns)],
            prepare=False,
        ).fetchall()

    def since_s(minute: datetime | None) -> float:
        return math.inf if minute is None else max(now_ns - to_ns(minute) - MINUTE_NS, 0) / SECOND_NS

    found: dict[str, dict[str, Lately]] = defaultdict(dict)
    for station, pump, starts, rested, ran in rows:
        found[station][pump] = Lately(round(starts), since_s(rested), since_s(ran))
    return found
