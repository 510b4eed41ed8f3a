"""A station's past in the two forms that planning learns from: whole hours, and single moments."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from pumphouse._arrays import Floats, Ints, ratio
from pumphouse._readings import HOUR_NS, MINUTE_NS
from pumphouse.analysis._learning import Parts, states
from pumphouse.analysis._results import Minutes
from pumphouse.analysis._state import StationState
from pumphouse.plant._stations import Measured, Station

YEAR_H = 8760.0
MOMENT_NS = 5 * MINUTE_NS
_WHOLE_S = 0.9 * 3600  # of an hour must be known for it to count
_MAD_TO_SIGMA = 1.4826
_SUMMED = {
    *("volume_m3", "flow_s", "actual_kwh", "compared_s", "actual_money", "priced_s"),
    *("energy_kwh", "power_s", "counter_kwh", "counter_power_kwh"),
}


@dataclass(frozen=True)
class Hours:
    """Means over each UTC hour of a period, with no hour left out. NaN is unknown."""

    time_ns: Ints
    flow_m3h: Floats
    power_kw: Floats
    price: Floats  # paid for a kWh
    pumps_kw: Mapping[str, Floats]
    counted: Mapping[str | None, float]  # a kWh counter over its power signal, by pump and None for the station's

    @classmethod
    def of(cls, station: Station, results: Iterable[Minutes], start_ns: int, end_ns: int) -> Self:
        """From results by the minute or the hour, between two whole hours."""
        time_ns = np.arange(start_ns, end_ns, HOUR_NS, dtype=np.int64)
        sums: dict[tuple[str | None, str], Floats] = defaultdict(lambda: np.zeros(len(time_ns)))
        for part in results:
            hour = (part.time_ns - start_ns) // HOUR_NS
            for owner, table in [(None, part.station), *part.pumps.items()]:
                for name in _SUMMED & table.keys():
                    sums[owner, name] += np.bincount(hour, table[name], len(time_ns))

        def mean(total: str, known: str, owner: str | None = None) -> Floats:
            seconds = sums[owner, known]
            return np.where(seconds >= _WHOLE_S, ratio(sums[owner, total] * 3600, seconds), np.nan)

        power_kw = mean("actual_kwh", "compared_s")
        price = ratio(mean("actual_money", "priced_s"), power_kw)
        pumps_kw = {name: mean("energy_kwh", "power_s", name) for name in station.pumps}
        counted = {
            owner: float(ratio(sums[owner, "counter_kwh"].sum(), sums[owner, "counter_power_kwh"].sum(), 1.0))
            for owner in (None, *station.pumps)
        }
        return cls(time_ns, mean("volume_m3", "flow_s"), power_kw, price, pumps_kw, counted)


def moments(station: Station, parts: Parts, read: Callable[[StationState], list[Floats]], count: int) -> Floats:
    """`count` values every five minutes, as the rows of a table: what `read` gives for each interval of a state."""
    found = [np.empty((count, 0))]
    for state in states(station, parts):
        starts_ns = state.timeline.starts_ns
        rows = np.arange(len(starts_ns))[state.timeline.period]
        found.append(np.array(read(state))[:, rows[starts_ns[rows] % MOMENT_NS == 0]])
    return np.hstack(found)


def gauge(state: StationState, owner: Measured, name: str) -> Floats:
    """A signal as its gauge shows it, without its elevation."""
    values = state.timeline.get(owner, name)
    return state.timeline.unknown() if values is None else values - owner.signals[name].elevation_m


def scatter(errors: Floats) -> float:
    """A standard deviation that a few wild values do not move."""
    return _MAD_TO_SIGMA * float(np.median(np.abs(errors - np.median(errors))))


def fit_friction(flow_m3h: Floats, head_m: Floats) -> tuple[float, float]:
    """Lift, and resistance in m per (m³/h)², by least absolute error: an open hydrant does not bend the curve."""
    top_m3h = float(flow_m3h.max())
    design, weights = np.column_stack([np.ones(len(head_m)), (flow_m3h / top_m3h) ** 2]), np.ones(len(head_m))
    for _ in range(30):
        terms = np.linalg.lstsq(design * weights[:, None], head_m * weights)[0]
        weights = np.maximum(np.abs(head_m - design @ terms), 0.02) ** -0.5
    return (float(terms[0]), float(terms[1]) / top_m3h**2) if terms[1] > 0 else (float(np.median(head_m)), 0.0)
