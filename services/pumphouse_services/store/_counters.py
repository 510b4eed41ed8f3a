"""Stored readings for results that counters have a part in: no more than reach to the counters' neighbouring ticks."""

from functools import partial

import psycopg

from pumphouse._clock import to_datetime
from pumphouse._readings import SECOND_NS, Series
from pumphouse.analysis._counter_window import CounterWindow, first_look, joined
from pumphouse.analysis._counters import Counted, counters_of, select
from pumphouse.analysis._evaluate import evaluate_period
from pumphouse.analysis._results import Minutes
from pumphouse.analysis._timeline import with_spans
from pumphouse.plant._stations import Station
from pumphouse_services.store._fetch import fetch_readings, series_of, steps_near
from pumphouse_services.store._signals import StoredSignals

_PAGES = """SELECT found.* FROM (VALUES {counters}) AS counter (place, number, ceilings), LATERAL (
    SELECT array_send(array_agg(time)), array_send(array_agg(value)),
        array_send(array_agg(step_s)), array_send(array_agg(averaged))
    FROM (
        SELECT time, value, step_s, averaged FROM sample
        WHERE signal = number AND time >= %s AND time <= %s AND value <> ALL(ceilings) ORDER BY time {order} LIMIT %s
    ) AS page
) AS found ORDER BY place"""


class StoredCounters:
    """One station's counters, for one transaction. What has been read of each is kept for the next question."""

    def __init__(self, connection: psycopg.Connection, station: Station, stored: StoredSignals) -> None:
        self._connection, self._station, self._stored = connection, station, stored
        self._counters = {name: counter for name, counter in counters_of(station).items() if name in stored.numbers}
        self._windows: dict[str, CounterWindow] = {}

    def affected(self, start_ns: int, end_ns: int) -> tuple[int, int]:
        """A period with new samples, widened to all that any counter may now count otherwise."""
        periods = [window.affected(start_ns, end_ns) for window in self._windows_near(start_ns).values()]
        starts, ends = zip((start_ns, end_ns), *periods, strict=True)
        return min(starts), max(ends)

    def readings(self, start_ns: int, end_ns: int) -> dict[str, Series]:
        """All that `evaluate_period` needs for a period, of counters and of other signals."""
        return self._gathered(start_ns, end_ns)[0]

    def evaluated(self, start_ns: int, end_ns: int) -> Minutes:
        readings, counted = self._gathered(start_ns, end_ns)
        return evaluate_period(self._station, readings, start_ns, end_ns, counted)

    def _gathered(self, start_ns: int, end_ns: int) -> tuple[dict[str, Series], dict[str, Counted]]:
        windows = self._windows_near(start_ns)
        counted = {name: window.counted(start_ns, end_ns) for name, window in windows.items()}
        wide = with_spans(counted.values(), start_ns, end_ns)
        source = self._connection, self._station, self._stored
        readings = fetch_readings(*source, steps_near(*source, *wide), *wide, present_ns=end_ns)
        readings |= {name: _within(readings[name], windows[name].usable) for name in windows.keys() & readings}
        return readings, counted

    def _windows_near(self, time_ns: int) -> dict[str, CounterWindow]:
        kept = {name for name, window in self._windows.items() if window.is_near(time_ns)}
        if names := [name for name in self._counters if name not in kept]:
            for name, page in zip(names, self._read(names, *first_look(time_ns), False), strict=True):
                self._windows[name] = CounterWindow(self._counters[name], partial(self._page, name), time_ns, page)
        return self._windows

    def _page(self, name: str, first_ns: int, last_ns: int, most: int, newest: bool) -> Series:
        """A page back is sought nearby first: planning for the months that it may reach costs more than reading it."""
        near_ns = last_ns - round(2 * most * self._stored.longest_step_s * SECOND_NS)
        if newest and near_ns > first_ns and len(page := self._read([name], near_ns, last_ns, most, True)[0]) == most:
            return page
        return self._read([name], first_ns, last_ns, most, newest)[0]

    def _read(self, names: list[str], first_ns: int, last_ns: int, most: int, newest: bool) -> list[Series]:
        counters = ", ".join(f"({place}, %s::integer, %b::float8[])" for place in range(len(names)))
        values = [one for name in names for one in (self._stored.numbers[name], list(self._counters[name].ceilings))]
        rows = self._connection.execute(
            _PAGES.format(counters=counters, order="DESC" if newest else "ASC"),
            # Times are kept to the microsecond, so the first is rounded up.
            [*values, to_datetime(first_ns + 999), to_datetime(last_ns), most],
            binary=True,
            prepare=False,
        )
        return [series_of(*columns) for columns in rows]


def _within(near: Series, usable: Series) -> Series:
    """All readings near the period, good or not, between the usable ones further off."""
    if not len(near):
        return usable
    before, after = usable.time_ns < near.time_ns[0], usable.time_ns > near.time_ns[-1]
    return joined(select(usable, before), near, select(usable, after))
