"""The table of signals: their numbers, and a summary of each one's samples that spares searching them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np
import psycopg
from numpy.typing import NDArray

from pumphouse._clock import to_ns
from pumphouse._readings import DAY_NS, MINUTE_NS
from pumphouse.plant._stations import Station
from pumphouse_services.store._locks import Lock, take

NEVER = 2**62  # later than any sample, in ns

# A signal's summary, as numbers that only ever grow, so that one comparison tells whether the table must change.
_IMPORTED, _MINUS_FIRST_POLLED_MINUTE, _LAST_DAY, _LONGEST_STEP_S = range(4)


class Summaries(NamedTuple):
    numbers: NDArray[np.int32]
    rows: NDArray[np.float64]


class Catalogue:
    """What this process knows to be committed to the table, so that most writes leave it alone."""

    def __init__(self) -> None:
        self.stations: dict[int, str] = {}  # by signal number
        self._numbers: dict[str, int] = {}
        self._noted = np.empty((0, 4))  # by signal number

    def numbers(self, connection: psycopg.Connection, names: Sequence[str]) -> NDArray[np.int32]:
        """Each signal's number, registering new ones. Not for use inside a transaction, which might roll back."""
        try:
            return np.fromiter(map(self._numbers.__getitem__, names), np.int32, len(names))
        except KeyError:
            self._register(connection, list(set(names) - self._numbers.keys()))
        return np.fromiter(map(self._numbers.__getitem__, names), np.int32, len(names))

    def _register(self, connection: psycopg.Connection, names: list[str]) -> None:
        connection.execute(
            "INSERT INTO signal (name, station) SELECT name, split_part(name, '/', 1)"
            " FROM (SELECT unnest(%s::text[]) EXCEPT SELECT name FROM signal) AS new (name)"
            " ORDER BY name ON CONFLICT DO NOTHING",
            [names],
        )
        query = "SELECT id, name, station FROM signal WHERE name = ANY(%s)"
        for number, name, station in connection.execute(query, [names]):
            self.stations[number] = station
            self._numbers[name] = number

    def note(
        self, connection: psycopg.Connection, signal: NDArray, time_ns: NDArray, step_s: NDArray, *, imported: bool
    ) -> Summaries:
        """Takes new samples, in order of signal and time, into the table. Pass the result to `committed`."""
        numbers, firsts, counts = np.unique(signal, return_index=True, return_counts=True)
        rows = np.empty((len(numbers), 4))
        rows[:, _IMPORTED] = imported
        rows[:, _MINUS_FIRST_POLLED_MINUTE] = -np.inf if imported else -(time_ns[firsts] // MINUTE_NS)
        rows[:, _LAST_DAY] = time_ns[firsts + counts - 1] // DAY_NS
        rows[:, _LONGEST_STEP_S] = np.maximum.reduceat(step_s, firsts)
        grown = (rows > self._room_for(numbers)[numbers]).any(axis=1)
        if grown.any():
            take(connection, Lock.SIGNALS)  # two updates of many rows could deadlock
            connection.execute(
                """UPDATE signal SET
                    imported = signal.imported OR new.imported = 1,
                    polled_since = least(polled_since, to_timestamp(nullif(-new.minute, 'Infinity') * 60)),
                    last_day = greatest(last_day, to_timestamp(new.day * 86400)),
                    longest_step_s = greatest(longest_step_s, new.step_s)
                FROM unnest(%b::integer[], %b::float8[], %b::float8[], %b::float8[], %b::float8[])
                    AS new (id, imported, minute, day, step_s)
                WHERE signal.id = new.id""",
                [numbers[grown].tolist(), *rows[grown].T.tolist()],
            )
        return Summaries(numbers[grown], rows[grown])

    def committed(self, summaries: Summaries) -> None:
        # Threads that race here can only forget something, which costs one needless update.
        noted = self._room_for(summaries.numbers)
        noted[summaries.numbers] = np.maximum(noted[summaries.numbers], summaries.rows)

    def _room_for(self, numbers: NDArray) -> NDArray[np.float64]:
        noted = self._noted
        if (more := int(numbers.max(initial=-1)) + 1 - len(noted)) > 0:
            self._noted = noted = np.vstack([noted, np.full((more, 4), -np.inf)])
        return noted


@dataclass(frozen=True)
class Sensors:
    """Which of a station's sensors exist, and when: one that is absent is not the same as one that is silent.

    Until a collector first polled the station, those exist that some import holds, as in an audit of the files.
    From then on, those exist that a device polls or that have any sample.
    """

    polled_since_ns: int
    imported: frozenset[str]
    sampled: frozenset[str]

    def present(self, station: Station, end_ns: int) -> set[str]:
        """The ids of the signals that exist just before a time."""
        signals = (signal for signal in station.all_signals() if signal.constant is None)
        if end_ns <= self.polled_since_ns and self.imported:
            return {signal.id for signal in signals if signal.id in self.imported}
        return {signal.id for signal in signals if signal.device or signal.id in self.sampled}

    def differences(self, earlier: Self, station: Station) -> Iterable[tuple[int, int]]:
        """The periods in which other sensors exist than `earlier` held."""
        edges = sorted({0, self.polled_since_ns, earlier.polled_since_ns, NEVER})
        periods = pairwise(edges)
        return [(start, end) for start, end in periods if self.present(station, end) != earlier.present(station, end)]


@dataclass(frozen=True)
class StoredSignals:
    """One station's rows of the table."""

    numbers: dict[str, int]
    longest_step_s: float
    sensors: Sensors
    steps_by_hours: dict[tuple[int, int], list[Any]] = field(default_factory=dict)  # what `steps_near` has read

    @classmethod
    def read(cls, connection: psycopg.Connection, station: Station) -> Self:
        rows = connection.execute(
            "SELECT name, id, imported, polled_since, longest_step_s FROM signal"
            " WHERE station = %s AND last_day IS NOT NULL",
            [station.id],
        ).fetchall()
        numbers = {name: number for name, number, *_ in rows}
        since_ns = min((to_ns(since) for *_, since, _ in rows if since), default=NEVER)
        imported = frozenset(name for name, _, imported, *_ in rows if imported)
        return cls(
            numbers, max((row[-1] for row in rows), default=0.0), Sensors(since_ns, imported, frozenset(numbers))
        )
