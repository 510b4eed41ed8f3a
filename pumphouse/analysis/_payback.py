"""How much of a station's investment its savings have paid back."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from pumphouse._clock import to_datetime, to_ns
from pumphouse._readings import SECOND_NS
from pumphouse.analysis._results import Totals
from pumphouse.plant._stations import Station

_DAY_S = 86400
_YEAR_DAYS = 365.25
_FEWEST_DAYS = 7  # of priced time, before a pace means anything
_MOST_YEARS = 100


@dataclass(frozen=True)
class Payback:
    cost: float
    since: date
    coverage: float  # the share of the time since then whose saving is known and priced
    saved_money: float | None  # in that time alone; nothing is assumed of the rest
    repaid: float | None  # as a share of the cost; it may be negative, or above one
    saved_money_a_year: float | None  # at the pace of priced time
    payback_years: float | None  # the cost over that
    expected: date | None  # when the rest will be repaid at that pace; None if it is repaid, or never will be


def payback_start_ns(station: Station) -> int | None:
    """From when `payback` needs totals; None with no investment."""
    investment = station.investment
    return to_ns(datetime.combine(investment.since, time(), station.site.zone)) if investment else None


def payback(station: Station, totals: Totals, end_ns: int) -> Payback | None:
    """Simple payback, with no interest, from the totals of `payback_start_ns` up to `end_ns`."""
    investment, start_ns = station.investment, payback_start_ns(station)
    if investment is None or start_ns is None:
        return None
    row, cost = totals.station, investment.cost
    if end_ns <= start_ns or not row["priced_s"]:
        return Payback(cost, investment.since, 0.0, None, None, None, None, None)
    saved = row["baseline_money"] - row["actual_money"]
    coverage = min(row["priced_s"] * SECOND_NS / (end_ns - start_ns), 1.0)
    a_day = saved * _DAY_S / row["priced_s"]
    a_year = a_day * _YEAR_DAYS if row["priced_s"] >= _FEWEST_DAYS * _DAY_S else None
    years = cost / a_year if a_year and a_year * _MOST_YEARS > cost else None
    expected = None
    if years and saved < cost:
        expected = (to_datetime(end_ns, station.site.zone) + timedelta(days=(cost - saved) / a_day)).date()
    return Payback(cost, investment.since, coverage, saved, saved / cost, a_year, years, expected)
