"""Results cut down in the database to what one chart or list needs, however long the period."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from pumphouse._arrays import Ints
from pumphouse._clock import to_datetime, to_ns
from pumphouse._readings import HOUR_NS
from pumphouse.analysis._ledger import Table
from pumphouse_services.store._binary import array_of, times_of
from pumphouse_services.store._database import Database
from pumphouse_services.store._results import LEVELS, _pieces

_ENERGY = ("compared_s", "actual_kwh", "baseline_kwh")
_BEYOND = ("low_s", "high_s", "lowest_m", "highest_m")


def energy_between(database: Database, stations: Sequence[str], edges_ns: Sequence[int]) -> Table:
    """These stations' compared time and energy together, from each edge to the next. Edges are whole minutes."""
    pieces = [(slot, *piece) for slot, ends in enumerate(pairwise(edges_ns)) for piece in _pieces(*ends, list(LEVELS))]
    sums = np.zeros((len(edges_ns) - 1, len(_ENERGY)))
    with database.connection() as connection:
        for level in LEVELS:
            if not (own := [piece for piece in pieces if piece[1] == level]):
                continue
            slots, _, starts_ns, ends_ns = zip(*own, strict=True)
            rows = connection.execute(
                f"""SELECT slot, found.* FROM unnest(%s::integer[], %s::timestamptz[], %s::timestamptz[])
                    AS piece (slot, since, until), LATERAL (
                    SELECT {", ".join(f"coalesce(sum({name}), 0)" for name in _ENERGY)} FROM station_{level}
                    WHERE station = ANY(%s) AND time >= since AND time < until
                ) AS found""",
                [list(slots), list(map(to_datetime, starts_ns)), list(map(to_datetime, ends_ns)), list(stations)],
                prepare=False,
            )
            for slot, *values in rows:
                sums[slot] += values
    return dict(zip(_ENERGY, sums.T, strict=True))


def minutes_out_of_band(database: Database, station: str, point: str, start_ns: int, end_ns: int) -> tuple[Ints, Table]:
    """What `pressure_episodes` needs. These minutes have an index of their own."""
    arrays = ", ".join(f"array_send(array_agg(coalesce({name}, 'NaN')))" for name in _BEYOND)
    with database.connection() as connection:
        [(times, *columns)] = connection.execute(
            f"SELECT array_send(array_agg(time)), {arrays} FROM point_minute"
            " WHERE station = %s AND point = %s AND (low_s > 0 OR high_s > 0) AND time >= %s AND time < %s",
            [station, point, to_datetime(start_ns), to_datetime(end_ns)],
            binary=True,
            prepare=False,
        )
    order = np.argsort(time_ns := times_of(times))
    return time_ns[order], {name: array_of(sent, "f8")[order] for name, sent in zip(_BEYOND, columns, strict=True)}


def hourly_flows(database: Database, stations: Sequence[str], end_ns: int, hours: int) -> dict[str, list[float | None]]:
    """Each station's mean flow in the UTC hours up to a time, the last of which may be unfinished."""
    first_ns = ((end_ns - 1) // HOUR_NS - hours + 1) * HOUR_NS
    flows_m3h: dict[str, list[float | None]] = {station: [None] * hours for station in stations}
    with database.connection() as connection:
        for station, hour, flow_m3h in connection.execute(
            "SELECT station, time, 3600 * sum(volume_m3) / nullif(sum(flow_s), 0) FROM station_hour"
            " WHERE station = ANY(%s) AND time >= %s AND time < %s GROUP BY 1, 2",
            [list(stations), to_datetime(first_ns), to_datetime(end_ns)],
            prepare=False,
        ):
            flows_m3h[station][(to_ns(hour) - first_ns) // HOUR_NS] = flow_m3h
    return flows_m3h
