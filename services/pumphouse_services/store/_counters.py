"""Stored readings for results that counters have a part in: no more than reach to the counters' neighbouring ticks."""

from functools import partial

import psycopg

from pumphouse._clock import to_datetime
from pumphouse._readings import SECOND_NS, Series
from pumphouse.analysis._counter_window import CounterWindow, joined
from pumphouse.analysis._counters import Counter, counters_of, select
from pumphouse.analysis._timeline import with_spans
from pumphouse.plant._stations import Station
from pumphouse_services.store._fetch import fetch_readings, series_of, steps_near
from pumphouse_services.store._signals import StoredSignals

_PAGE = """SELECT array_send(array_agg(time)), array_send(array_agg(value)),
    array_send(array_agg(step_s)), array_send(array_agg(averaged))
FROM (
    SELECT time, value, step_s, averaged FROM sample
    WHERE signal = %s AND time >= %s AND time <= %s AND value <> ALL(%b::float8[]) ORDER BY time {order} LIMIT %s
) AS page"""


class StoredCounters:
    """One station's counters, for one transaction. What has been read of each is kept for the next question."""

    def __init__(self, connection: psycopg.Connection, station: Station, stored: StoredSignals) -> None:
        self._connection, self._station, self._stored = connection, station, stored
        self._counters = {name: counter for name, counter in counters_of(station).items() if name in stored.numbers}
        self._windows: dict[str, CounterWindow] = {}

    def affected(self, start_ns: int, end_ns: int) -> tuple[int, int]:
        """A period with new samples, widened to all that any counter may now count otherwise."""
        periods = [self._window(name, start_ns).affected(start_ns, end_ns) for name in self._counters]
        starts, ends = zip((start_ns, end_ns), *periods, strict=True)
        return min(starts), max(ends)

    def readings(self, start_ns: int, end_ns: int) -> dict[str, Series]:
        """All that `evaluate_period` needs for a period, of counters and of other signals."""
        windows = {name: self._window(name, start_ns) for name in self._counters}
        wide = with_spans([window.counted(start_ns, end_ns) for window in windows.values()], start_ns, end_ns)
        source = self._connection, self._station, self._stored
        readings = fetch_readings(*source, steps_near(*source, *wide), *wide, present_ns=end_ns)
        return readings | {name: _within(readings[name], windows[name].usable) for name in windows.keys() & readings}

    def _window(self, name: str, near_ns: int) -> CounterWindow:
        window = self._windows.get(name)
        if window is None or not window.is_near(near_ns):
            fetch = partial(self._page, self._stored.numbers[name], self._counters[name])
            window = self._windows[name] = CounterWindow(self._counters[name], fetch, near_ns)
        return window

    def _page(self, number: int, counter: Counter, first_ns: int, last_ns: int, most: int, newest: bool) -> Series:
        """A page back is sought nearby first: planning for the months that it may reach costs more than reading it."""
        near_ns = last_ns - round(2 * most * self._stored.longest_step_s * SECOND_NS)
        if (
            newest
            and near_ns > first_ns
            and len(page := self._read(number, counter, near_ns, last_ns, most, True)) == most
        ):
            return page
        return self._read(number, counter, first_ns, last_ns, most, newest)

    def _read(self, number: int, counter: Counter, first_ns: int, last_ns: int, most: int, newest: bool) -> Series:
        [columns] = self._connection.execute(
            _PAGE.format(order="DESC" if newest else "ASC"),
            # Times are kept to the microsecond, so the first is rounded up.
            [number, to_datetime(first_ns + 999), to_datetime(last_ns), list(counter.ceilings), most],
            binary=True,
            prepare=False,
        )
        return series_of(*columns)


def _within(near: Series, usable: Series) -> Series:
    """All readings near the period, good or not, between the usable ones further off."""
    if not len(near):
        return usable
    before, after = usable.time_ns < near.time_ns[0], usable.time_ns > near.time_ns[-1]
    return joined(select(usable, before), near, select(usable, after))
