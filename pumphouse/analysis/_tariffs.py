"""The price of a kWh at each moment."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from pumphouse._arrays import Floats, Ints
from pumphouse._clock import local_ns
from pumphouse._readings import DAY_NS, MINUTE_NS
from pumphouse.plant._stations import Station
from pumphouse.plant._tariff import STANDARD_ZONE


@dataclass(frozen=True)
class Prices:
    per_kwh: Floats  # NaN with no tariff
    zone: Ints  # an index into `zones`
    zones: tuple[str, ...]


def prices(station: Station, time_ns: Ints) -> Prices:
    """Zones follow the site's clock, so a night with a clock change is an hour longer or shorter."""
    tariff = station.tariff
    if tariff is None:
        return Prices(np.full(len(time_ns), np.nan), np.zeros(len(time_ns), np.int64), (STANDARD_ZONE,))
    day = _zone_of_minute(tuple(tuple(zone.hours) for zone in tariff.zones.values()))
    zone = day[local_ns(time_ns, station.site.zone) % DAY_NS // MINUTE_NS]
    factors = np.array([1.0, *(zone.factor for zone in tariff.zones.values())])
    return Prices(tariff.price * factors[zone], zone, (STANDARD_ZONE, *tariff.zones))


@cache
def _zone_of_minute(zones: tuple[tuple[tuple[int, int], ...], ...]) -> Ints:
    day = np.zeros(1440, np.int64)
    for number, spans in enumerate(zones, start=1):
        for start, end in spans:
            day[np.arange(start, end if end > start else end + 1440) % 1440] = number
    return day
