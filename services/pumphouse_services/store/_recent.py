"""The last moments of many signals, in one query."""

from collections.abc import Mapping

import numpy as np

from pumphouse._clock import to_datetime
from pumphouse._readings import Series
from pumphouse_services.store._binary import array_of, times_of
from pumphouse_services.store._database import Database


def read_recent(database: Database, since_ns: Mapping[str, int]) -> dict[str, Series]:
    """Each of these signals' samples from its own time on."""
    if not since_ns:
        return {}
    starts = [to_datetime(time_ns) for time_ns in since_ns.values()]
    with database.connection() as connection:
        rows = connection.execute(
            """SELECT name, found.* FROM unnest(%b::text[], %b::timestamptz[]) AS wanted (name, since)
            JOIN signal USING (name), LATERAL (
                SELECT array_send(array_agg(time)), array_send(array_agg(coalesce(value, 'NaN'))),
                    array_send(array_agg(step_s)), array_send(array_agg(averaged))
                FROM sample WHERE sample.signal = signal.id AND time >= since AND time >= %s
            ) AS found""",
            [list(since_ns), starts, min(starts)],
            binary=True,
            prepare=False,  # a plan for this very time opens only its partitions
        ).fetchall()
    return {name: _series(*arrays) for name, *arrays in rows}


def _series(times: bytes, values: bytes, steps: bytes, averaged: bytes) -> Series:
    order = np.argsort(time_ns := times_of(times), kind="stable")
    return Series(
        time_ns[order], array_of(values, "f8")[order], array_of(steps, "f8")[order], array_of(averaged, "?")[order]
    )
