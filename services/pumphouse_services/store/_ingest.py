"""One repeatable write of samples, with the marks that tell the scheduler of them."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np
import psycopg
from numpy.typing import NDArray

from pumphouse._arrays import Flags, Floats, Ints
from pumphouse._readings import DAY_NS, HOUR_NS
from pumphouse_services.store._binary import Field, array_of, copy_in, nullable, times_of, timestamps
from pumphouse_services.store._partitions import ensure_partitions
from pumphouse_services.store._signals import Catalogue

_MICROSECONDS = "'epoch'::timestamptz + interval '1 microsecond' *"
_ADD = "INSERT INTO sample SELECT * FROM incoming ON CONFLICT DO NOTHING"
# A standby collector that cannot reach a device must not hide what the one beside the device has spooled meanwhile.
_MEND = """INSERT INTO sample SELECT * FROM incoming WHERE quality = 0
    AND (SELECT quality FROM sample WHERE signal = incoming.signal AND time = incoming.time) <> 0
ON CONFLICT (signal, time) DO UPDATE SET value = excluded.value, quality = 0, step_s = excluded.step_s, averaged = false
WHERE sample.quality <> 0"""


@dataclass(frozen=True)
class Batch:
    signal: NDArray[np.int32]
    time_ns: Ints  # whole microseconds
    value: Floats
    quality: NDArray[np.int16]
    step_s: Floats
    averaged: Flags

    def in_key_order(self) -> Self:
        """With the first of any duplicates. Writers that overlap cannot deadlock when they keep one order."""
        order = np.lexsort((self.time_ns, self.signal))
        distinct = np.append(True, (np.diff(self.signal[order]) != 0) | (np.diff(self.time_ns[order]) != 0))
        order = order[distinct]
        return type(self)(*(getattr(self, field.name)[order] for field in fields(self)))


def ingest(
    connection: psycopg.Connection, catalogue: Catalogue, batch: Batch, *, imported: bool, partitioned: bool
) -> int:
    """Stores the samples that are new, in one transaction, and returns how many they are."""
    batch = batch.in_key_order()
    if partitioned:
        ensure_partitions(connection, ["sample"], batch.time_ns)
    with connection.transaction():
        signal, time_ns, step_s = _insert(connection, batch, mend=not imported)
        if not len(signal):
            return 0
        summaries = catalogue.note(connection, signal, time_ns, step_s, imported=imported)
        _mark(connection, catalogue, signal, time_ns, step_s)
    catalogue.committed(summaries)
    return len(signal)


def _insert(connection: psycopg.Connection, batch: Batch, *, mend: bool) -> tuple[NDArray, Ints, Floats]:
    """The signal, time and step of each new row. Duplicates are rare, so the quick way is tried first."""
    columns = {
        "time": timestamps(batch.time_ns),
        "value": nullable(batch.value),
        "step_s": Field(batch.step_s),
        "signal": Field(batch.signal),
        "quality": Field(batch.quality),
        "averaged": Field(batch.averaged),
    }
    try:
        with connection.transaction():
            copy_in(connection, "sample", columns)
        return batch.signal, batch.time_ns, batch.step_s
    except psycopg.errors.UniqueViolation:
        connection.execute("CREATE TEMPORARY TABLE IF NOT EXISTS incoming (LIKE sample) ON COMMIT DELETE ROWS")
    copy_in(connection, "incoming", columns)
    written = [_written_by(connection, statement) for statement in ((_ADD, _MEND) if mend else (_ADD,))]
    signal, time_ns, step_s = (np.concatenate(column) for column in zip(*written, strict=True))
    order = np.lexsort((time_ns, signal))
    return signal[order], time_ns[order], step_s[order]


def _written_by(connection: psycopg.Connection, statement: str) -> tuple[NDArray, Ints, Floats]:
    [(signals, times, steps)] = connection.execute(
        f"""WITH new AS ({statement} RETURNING signal, time, step_s)
        SELECT array_send(array_agg(signal)), array_send(array_agg(time)), array_send(array_agg(step_s)) FROM new""",
        binary=True,
        prepare=False,
    )
    return array_of(signals, "i4"), times_of(times), array_of(steps, "f8")


def _mark(connection: psycopg.Connection, catalogue: Catalogue, signal: NDArray, time_ns: Ints, step_s: Floats) -> None:
    """One changed range for each station and UTC day, so that a stray time never makes a range of years."""
    numbers, inverse = np.unique(signal, return_inverse=True)
    names: dict[str, int] = {}
    station = np.array([names.setdefault(catalogue.stations[number], len(names)) for number in numbers.tolist()])[
        inverse
    ]
    keys = station.astype(np.int64) << 32 | time_ns // HOUR_NS
    order = np.argsort(keys, kind="stable")
    firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    time_us, step_s, stations = time_ns[order] // 1000, step_s[order], list(names)
    connection.execute(
        f"""WITH new AS (
            SELECT station, {_MICROSECONDS} first_us AS first_time, {_MICROSECONDS} last_us AS last_time,
                {_MICROSECONDS} (first_us - first_us %% {HOUR_NS // 1000}) AS hour, first_us / {DAY_NS // 1000} AS day,
                shortest, longest
            FROM unnest(%b::text[], %b::bigint[], %b::bigint[], %b::float8[], %b::float8[])
                AS given (station, first_us, last_us, shortest, longest)
        ), hours AS (
            INSERT INTO sampled_hour AS old SELECT station, hour, shortest, longest FROM new
            WHERE (SELECT shortest_step_s <= shortest AND longest_step_s >= longest FROM sampled_hour
                WHERE station = new.station AND time = hour) IS NOT TRUE
            ORDER BY station, hour
            ON CONFLICT (station, time) DO UPDATE SET
                shortest_step_s = least(old.shortest_step_s, excluded.shortest_step_s),
                longest_step_s = greatest(old.longest_step_s, excluded.longest_step_s)
        )
        INSERT INTO changed
        SELECT station, min(first_time), max(last_time), max(longest) FROM new GROUP BY station, day""",
        [
            [stations[index] for index in station[order[firsts]].tolist()],
            *(
                end.reduceat(values, firsts).tolist()
                for values in (time_us, step_s)
                for end in (np.minimum, np.maximum)
            ),
        ],
        prepare=False,
    )
