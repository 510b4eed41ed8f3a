"""The price of a kWh at each moment, and its CO₂."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from pumphouse._arrays import Floats, Ints
from pumphouse._clock import local_ns
from pumphouse._readings import MINUTE_NS, Readings, Series
from pumphouse.plant._price_series import PriceSeries
from pumphouse.plant._stations import Station
from pumphouse.plant._tariff import STANDARD_ZONE, Tariff, Terms
from pumphouse.plant._tariff_zones import DAY_MINUTES, WEEKDAYS, day_of_year

_EPOCH = date(1970, 1, 1)


@dataclass(frozen=True)
class Prices:
    per_kwh: Floats  # NaN where there is no price; it may be negative
    zone: Ints  # an index into `zones`
    zones: tuple[str, ...]
    co2_kg_kwh: Floats  # NaN where there is no factor


def prices(station: Station, time_ns: Ints, readings: Readings | None = None) -> Prices:
    """At rising times, past or future. Only a price that is a signal needs `readings`.

    Zones follow the site's clock, so a night with a clock change is an hour longer or shorter.
    """
    tariff = station.tariff
    per_kwh, co2 = np.full(len(time_ns), np.nan), np.full(len(time_ns), np.nan)
    zone = np.zeros(len(time_ns), np.int64)
    if tariff is None:
        return Prices(per_kwh, zone, (STANDARD_ZONE,), co2)
    days, minutes = np.divmod(local_ns(time_ns, station.site.zone) // MINUTE_NS, DAY_MINUTES)
    in_force = np.searchsorted([(terms.since - _EPOCH).days for terms in tariff.terms], days, side="right") - 1
    for index in np.unique(in_force):
        terms, rows = tariff.terms[index], in_force == index
        distinct, which = np.unique(days[rows], return_inverse=True)
        table = np.array([_zones_of_day(tariff, terms, _EPOCH + timedelta(day)) for day in distinct.tolist()])
        zone[rows] = table[which, minutes[rows]]
        per_kwh[rows] = _base_price(terms.price, station, time_ns[rows], readings or {})
        co2[rows] = np.nan if terms.co2_kg_per_kwh is None else terms.co2_kg_per_kwh
        for name, stated in terms.zones.items():
            inside = rows & (zone == tariff.zone_names.index(name, 1))
            per_kwh[inside] = stated.price if stated.factor is None else per_kwh[inside] * stated.factor
    return Prices(per_kwh, zone, tariff.zone_names, co2)


def _zones_of_day(tariff: Tariff, terms: Terms, day: date) -> Ints:
    weekday = WEEKDAYS.index("sunday") if day in tariff.holidays else day.weekday()
    zones = np.zeros(DAY_MINUTES, np.int64)
    for name, cover in terms.covers:
        if weekday in cover.weekdays and day_of_year(day.month, day.day) in cover.days:
            zones[list(cover.minutes)] = tariff.zone_names.index(name, 1)
    return zones


def _base_price(price: float | PriceSeries, station: Station, time_ns: Ints, readings: Readings) -> Floats | float:
    if not isinstance(price, PriceSeries):
        return price
    if price.signal is None:
        # A listed price is for its own interval alone: a missing row has no price, however short the gap.
        return price.per_kwh(_at(price.rows, time_ns // MINUTE_NS * MINUTE_NS, most_steps=1.5))
    if (signal := station.signals.get(price.signal)) is None:
        return np.nan
    if signal.constant is not None:
        return price.per_kwh(np.full(len(time_ns), signal.constant))
    return price.per_kwh(_at(readings.get(signal.id, Series.empty()), time_ns))


def _at(series: Series, time_ns: Ints, most_steps: float = np.inf) -> Floats:
    near = series.around(int(time_ns[0]), int(time_ns[-1]) + 1)
    if not len(near):
        return np.full(len(time_ns), np.nan)
    ends, step_ns = near.hold_ends(), np.rint(near.step_s * 1e9).astype(np.int64)
    ends = np.where(ends - near.time_ns > most_steps * step_ns, near.time_ns + step_ns, ends)
    index = np.searchsorted(near.time_ns, time_ns, side="right") - 1
    return np.where((index >= 0) & (time_ns < ends[index]) & np.isfinite(near.value[index]), near.value[index], np.nan)
