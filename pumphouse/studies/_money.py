"""What a kWh costs, and what an investment is worth."""

import math
from collections.abc import Sequence
from datetime import date, datetime, time
from functools import cached_property
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from pumphouse._arrays import Floats, floats, ratio
from pumphouse._clock import local_ns, to_ns
from pumphouse._readings import DAY_NS, MINUTE_NS
from pumphouse.analysis._tariffs import Prices, prices
from pumphouse.plant._fields import FaultError, Section, Share
from pumphouse.plant._stations import Station
from pumphouse.plant._tariff import Tariff
from pumphouse.studies._quantities import Money, Number, Years, within
from pumphouse.studies._study import Result, Study

DAY_MINUTES = 1440
_ANY_YEAR = date(2025, 1, 1)  # for a tariff that has no dates of its own


class Investment(Section):
    converter: Money | None = None  # the price of one
    installation_factor: Annotated[Number, within(1, 5, "it multiplies the price, usually by 1.1 to 1.3")] = 1.2
    discount_rate: Share = 0.1
    life: Annotated[Years, within(1, 50, "savings are discounted year by year over it", "years")] = 10.0

    def appraise(self, price: float | None, saved_a_year: float, count: int = 1) -> Result:
        """Simple payback and net present value. A payback that never comes is unknown."""
        cost = math.nan if price is None else price * count * self.installation_factor
        return {
            "saved_money_a_year": saved_a_year,
            "investment": cost,
            "payback_years": cost / saved_a_year if saved_a_year > 0 else math.nan,
            "net_present_value": saved_a_year * annuity(self.discount_rate, self.life) - cost,
        }


def annuity(rate: float, years: ArrayLike) -> Floats:
    """The worth today of 1 at the end of each year.

    >>> round(float(annuity(0.1, 10)), 4)
    6.1446
    """
    return (1 - (1 + rate) ** -floats(years)) / rate if rate > 1e-9 else floats(years)


class PricedStudy(Study):
    """A study that counts money. With no tariff of its own it takes its plant file's."""

    tariff: Tariff | None = None
    investment: Investment = Investment.model_construct()

    @property
    def terms(self) -> Result:
        """What every sum of money in the result rests on."""
        return {
            "currency": self._tariff.currency if self._tariff else "",
            "discount_rate": self.investment.discount_rate,
            "life_years": self.investment.life,
        }

    @cached_property
    def day_prices(self) -> Floats:
        """The price of a kWh in each minute of the site's day, averaged over a year of the newest terms."""
        if self._tariff is None:
            return np.full(DAY_MINUTES, np.nan)
        year, minute = self.year_prices
        known = ~np.isnan(year.per_kwh)
        sums, counts = (np.bincount(minute[known], weights, DAY_MINUTES) for weights in (year.per_kwh[known], None))
        if not counts.all():
            raise FaultError("the tariff has no price for some hours; give the study a tariff with a price", "tariff")
        return ratio(sums, counts)

    @cached_property
    def year_prices(self) -> tuple[Prices, np.ndarray]:
        """A year of prices, and the minute of the site's day to which each belongs."""
        if (tariff := self._tariff) is None:
            raise FaultError("this needs a tariff; add tariff:, or plant: with a plant file that has one")
        if self.tariff:
            try:
                tariff.bind(self._folder, self.site.zone, {})
            except FaultError as fault:
                raise FaultError(str(fault), "tariff", *fault.place) from None
        newest = tariff.terms[-1]
        start_ns = to_ns(datetime.combine(max(newest.since, _ANY_YEAR), time(), self.site.zone))
        if not isinstance(newest.price, int | float) and len(listed := newest.price.rows):
            start_ns = int(listed.time_ns[-1]) // DAY_NS * DAY_NS - 364 * DAY_NS
        flat = isinstance(newest.price, int | float) and not newest.zones
        time_ns = start_ns + np.arange((1 if flat else 365) * DAY_MINUTES, dtype=np.int64) * MINUTE_NS
        station = Station()
        station._site, station._tariff = self.site, tariff
        return prices(station, time_ns), local_ns(time_ns, self.site.zone) // MINUTE_NS % DAY_MINUTES

    def step_prices(self, hours: Sequence[float]) -> Floats:
        """The mean price in each of some steps that follow one another from midnight."""
        edges = 60 * np.cumsum([0.0, *hours])
        paid = np.interp(edges, np.arange(DAY_MINUTES + 1), np.cumsum([0.0, *self.day_prices]))
        return ratio(np.diff(paid), np.diff(edges))

    @property
    def mean_price(self) -> float:
        return float(self.day_prices.mean())

    @property
    def _tariff(self) -> Tariff | None:
        return self.tariff or (self._plant.tariff if self._plant else None)
