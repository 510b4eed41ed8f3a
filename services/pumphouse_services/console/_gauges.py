"""The small pictures beside figures: a value against its band, and its recent course."""

from collections.abc import Sequence
from typing import NamedTuple

from pumphouse.analysis._present import PumpNow
from pumphouse.hydraulics._pump import Zone
from pumphouse.plant._stations import DictatingPoint, Pump

_MARGIN = 22.0  # of the bar, on either side of the band: the same in every bar, so that a column of them can be scanned


class Gauge(NamedTuple):
    """In percent of the bar."""

    start: float
    end: float
    pointer: float | None
    outside: bool


def zone_gauge(pump: Pump, now: PumpNow) -> Gauge:
    """The flow, brought to rated speed, against the working zone."""
    judged = now.zone != Zone.UNKNOWN
    rated_m3h = now.flow_m3h / now.speed if judged and now.flow_m3h is not None and now.speed else None
    return Gauge(_MARGIN, 100 - _MARGIN, _place(rated_m3h, *pump.model.zone_m3h), judged and now.zone != Zone.INSIDE)


def point_gauge(point: DictatingPoint, pressure_m: float | None, outside: bool) -> Gauge:
    high_m = point.min_m + max(abs(point.min_m), 10.0) if point.max_m is None else point.max_m
    return Gauge(
        _MARGIN, 100 if point.max_m is None else 100 - _MARGIN, _place(pressure_m, point.min_m, high_m), outside
    )


def _place(value: float | None, low: float, high: float) -> float | None:
    if value is None:
        return None
    return round(min(max(_MARGIN + (value - low) / (high - low) * (100 - 2 * _MARGIN), 2), 98), 1)


def sparkline(values: Sequence[float | None]) -> str:
    """An SVG path 100 wide and 20 high, from zero to the highest value. It breaks where one is unknown."""
    top, path, pen = max(filter(None, values), default=0.0), "", "M"
    for index, value in enumerate(values if top > 0 else ()):
        if value is not None:
            path += f"{pen}{100 * index / max(len(values) - 1, 1):.1f} {19 - 18 * max(value, 0) / top:.1f}h0"
        pen = "M" if value is None else "L"
    return path
