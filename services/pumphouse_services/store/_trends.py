"""A signal's samples, thinned in the database to what a chart can show."""

from datetime import timedelta
from typing import NamedTuple

from pumphouse._clock import to_datetime, to_ns
from pumphouse._readings import GAP_STEPS
from pumphouse_services.store._database import Database


class Bucket(NamedTuple):
    """The samples of one slice of time. Its extremes are None where none of them is good."""

    first_ns: int
    last_ns: int
    lowest: float | None
    highest: float | None
    gap: bool  # a bad sample or a silence lies inside it
    gap_before: bool  # a silence lies between it and the bucket before


def read_trend(database: Database, signal_id: str, start_ns: int, end_ns: int, buckets: int) -> list[Bucket]:
    """At most so many buckets, in order of time. No peak and no gap is lost, however narrow."""
    width = timedelta(microseconds=-(-(end_ns - start_ns) // (1000 * buckets)))
    start, end = to_datetime(start_ns), to_datetime(end_ns)
    with database.connection() as connection:
        rows = connection.execute(
            """SELECT min(time), max(time), min(value), max(value), count(value) < count(*),
                min(time) FILTER (WHERE resumed), max(time) FILTER (WHERE resumed)
            FROM (
                SELECT time, value, time > lag(time + %s * step_s * interval '1 s') OVER (ORDER BY time) AS resumed
                FROM sample WHERE signal = (SELECT id FROM signal WHERE name = %s) AND time >= %s AND time < %s
            ) AS samples GROUP BY date_bin(%s, time, %s) ORDER BY 1""",
            [GAP_STEPS, signal_id, start, end, width, start],
            binary=True,
            prepare=False,  # a plan for these very times opens only their partitions
        )
        return [
            Bucket(to_ns(first), to_ns(last), lowest, highest, bad or latest not in (None, first), earliest == first)
            for first, last, lowest, highest, bad, earliest, latest in rows
        ]
