"""Results by the site's own days and months. A day with a clock change has 23 or 25 hours."""

from datetime import date, datetime, time, timedelta, tzinfo

import numpy as np

from pumphouse._arrays import Ints
from pumphouse._clock import local_ns, to_ns
from pumphouse._readings import DAY_NS
from pumphouse.analysis._ledger import Table
from pumphouse.analysis._results import roll_up

_FIRST_DAY = date(1970, 1, 1)


def by_day(time_ns: Ints, table: Table, zone: tzinfo) -> tuple[list[date], Table]:
    """The local days that have rows, and their sums. Give it minutes: not every local day begins on a UTC hour."""
    numbers, sums = roll_up(table, day_numbers(time_ns, zone))
    return [date_of(number) for number in numbers.tolist()], sums


def by_month(days: list[date], table: Table) -> tuple[list[date], Table]:
    """What `by_day` gave, by the first day of each month."""
    numbers, sums = roll_up(table, np.array([day.year * 12 + day.month - 1 for day in days], np.int64))
    return [date(number // 12, number % 12 + 1, 1) for number in numbers.tolist()], sums


def day_numbers(time_ns: Ints, zone: tzinfo) -> Ints:
    """Local days since 1970. They never fall, even where a clock goes back over midnight."""
    return np.maximum.accumulate(local_ns(time_ns, zone) // DAY_NS)


def date_of(day_number: int) -> date:
    return _FIRST_DAY + timedelta(days=day_number)


def midnight_ns(day: date, zone: tzinfo) -> int:
    """When a local day begins."""
    return to_ns(datetime.combine(day, time(), zone))


def next_month(day: date) -> date:
    return (day.replace(day=1) + timedelta(days=31)).replace(day=1)
