"""The lowest discharge pressure that keeps every dictating point in band at each flow, and what it saves."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pumphouse._arrays import Floats, floats
from pumphouse._readings import HOUR_NS
from pumphouse.advice._past import MOMENT_NS, YEAR_H, fit_friction, gauge, moments, scatter
from pumphouse.advice._refused import RefusedError
from pumphouse.advice._table import least_power_kw
from pumphouse.analysis._learning import Parts
from pumphouse.analysis._state import StationState
from pumphouse.analysis._tariffs import prices
from pumphouse.plant._stations import DictatingPoint, Station

LEAKAGE_PER_M = (0.007, 0.009)  # the share by which leakage grows for each metre of head (Abakumov)
_MOMENT_H = MOMENT_NS / HOUR_NS
_LEAST_HOURS = 24.0
_LEAST_SPAN = 0.15  # of the highest flow: within less, friction cannot be told from lift
_MOST_SCATTER_M = 2.0
_COVERED = 0.95  # of the time: the margin covers this much of what the fit does not explain
_SAFETY_M = 0.5
_MODEL_DOUBT = 0.1  # of the saving, which is modelled on both sides
_GAUGE_DOUBT = 0.01  # of the head, and so of the power
_NEAR_LIMIT = 0.02
_LEAST_HEAD_M = 1.0
_ROWS = 9


@dataclass(frozen=True)
class PointFit:
    """The point's pressure is the discharge gauge's, less lift, less resistance·Q²."""

    point: DictatingPoint
    lift_m: float
    resistance: float
    scatter_m: float
    margin_m: float
    hours: float

    def loss_m(self, flow_m3h: ArrayLike) -> Floats:
        return self.lift_m + self.resistance * floats(flow_m3h) ** 2

    def needs_m(self, flow_m3h: ArrayLike) -> Floats:
        return self.loss_m(flow_m3h) + self.point.min_m + self.margin_m

    def bears_m(self, flow_m3h: ArrayLike) -> Floats:
        return self.loss_m(flow_m3h) + (np.inf if self.point.max_m is None else self.point.max_m)


@dataclass(frozen=True)
class PointResult:
    fit: PointFit
    dictates: float  # the share of time
    in_band_now: float
    in_band_on_curve: float  # had the history run on the curve, with all that the fit does not explain
    lowest_now_m: float
    lowest_on_curve_m: float


@dataclass(frozen=True)
class Row:
    flow_m3h: float
    setpoint_m: float
    present_m: float  # the median near this flow; NaN if the station never runs there
    dictating: str
    too_high: tuple[str, ...]  # points that the setpoint puts above their max: no pressure serves all
    in_zone: bool | None  # whether some set of pumps can give this inside its zones


@dataclass(frozen=True)
class SetpointCurve:
    points: Mapping[str, PointResult]
    rows: list[Row]
    lower_by_m: float  # on average while water flows; negative where the pressure has been too low
    saved_kwh_year: float  # NaN where it is unknown
    doubt_kwh_year: float  # at 90 % confidence
    saved_money_year: float
    coverage: float  # the share of the time with flow for which the saving is known

    @property
    def dictating(self) -> str:
        return max(self.points, key=lambda name: self.points[name].dictates)

    @property
    def leakage_saved(self) -> tuple[float, float]:
        """The least and the most, as shares of today's leakage."""
        least, most = sorted(1 - (1 + rate * 10) ** (-self.lower_by_m / 10) for rate in LEAKAGE_PER_M)
        return least, most


def setpoint_curve(station: Station, parts: Parts) -> SetpointCurve:
    """Learns each point's lift and friction from a period's readings. Raises `RefusedError` if it cannot."""
    if not station.dictating_points:
        raise RefusedError("no_points")
    if "discharge" not in station.signals:
        raise RefusedError("no_discharge")
    table = moments(station, parts, _read, 5 + len(station.dictating_points))
    known = ~np.isnan(table[0] + table[1]) | (table[4] > 0)
    flowing = known & (table[0] > 0) & (table[4] == 0)
    flow_m3h, discharge_m, head_m, price, _, *pressures_m = table[:, flowing]
    points = zip(station.dictating_points.values(), pressures_m, strict=True)
    fits = [_fit(point, flow_m3h, discharge_m - pressure_m) for point, pressure_m in points]

    needs_m = np.array([fit.needs_m(flow_m3h) for fit in fits])
    lower_by_m = discharge_m - needs_m.max(axis=0)
    present_kw = _present_kw(station, flow_m3h, head_m)
    saved_kw = present_kw - _power_kw(station, flow_m3h, head_m - lower_by_m)
    doubt_kw = np.hypot(_MODEL_DOUBT * saved_kw, _GAUGE_DOUBT * present_kw)
    results = {
        fit.point.id: PointResult(
            fit,
            float(np.mean(needs_m.argmax(axis=0) == index)),
            _in_band(fit.point, pressures_m[index]),
            _in_band(fit.point, pressures_m[index] - lower_by_m),
            float(np.nanmin(pressures_m[index])),
            float(np.nanmin(pressures_m[index] - lower_by_m)),
        )
        for index, fit in enumerate(fits)
    }
    return SetpointCurve(
        results,
        _rows(station, fits, flow_m3h, discharge_m, head_m),
        float(lower_by_m.mean()),
        _yearly(saved_kw, int(known.sum())),
        _yearly(doubt_kw, int(known.sum())),
        _yearly(saved_kw * price, int(known.sum())),
        float(np.mean(~np.isnan(saved_kw))),
    )


def _read(state: StationState) -> list[Floats]:
    station, timeline = state.station, state.timeline
    readings = {one.id: found for name, one in station.signals.items() if (found := timeline.series(station, name))}
    price = prices(station, timeline.starts_ns, readings).per_kwh
    pressures = (timeline.get(point, "pressure") for point in station.dictating_points.values())
    own = [state.flow_m3h, gauge(state, station, "discharge"), state.head_m, price, floats(state.stopped)]
    return [*own, *(timeline.unknown() if values is None else values for values in pressures)]


def _fit(point: DictatingPoint, flow_m3h: Floats, loss_m: Floats) -> PointFit:
    known = ~np.isnan(loss_m)
    flow_m3h, loss_m, hours = flow_m3h[known], loss_m[known], float(known.sum()) * _MOMENT_H
    if hours < _LEAST_HOURS:
        raise RefusedError("little_pressure", point=point.id, hours=hours, needed_hours=_LEAST_HOURS)
    low_m3h, high_m3h = np.quantile(flow_m3h, [0.02, 0.98]).tolist()
    if high_m3h - low_m3h < _LEAST_SPAN * high_m3h:
        raise RefusedError("narrow_flow", low_m3h=low_m3h, high_m3h=high_m3h)
    lift_m, resistance = fit_friction(flow_m3h, loss_m)
    errors_m = loss_m - lift_m - resistance * flow_m3h**2
    if scatter(errors_m) > _MOST_SCATTER_M:
        raise RefusedError("poor_fit", point=point.id, scatter_m=scatter(errors_m))
    margin_m = max(float(np.quantile(errors_m, _COVERED)), 0.0) + _SAFETY_M
    return PointFit(point, lift_m, resistance, scatter(errors_m), margin_m, hours)


def _power_kw(station: Station, flow_m3h: Floats, head_m: Floats) -> Floats:
    """Both sides are the best way to run, so that this saving does not count the avoidable energy again."""
    if not any(pump.in_service for pump in station.pumps.values()):
        return np.full(len(flow_m3h), np.nan)
    power_kw = least_power_kw(station, flow_m3h, np.maximum(head_m, _LEAST_HEAD_M))
    return np.where(np.isinf(power_kw), np.nan, power_kw)


def _present_kw(station: Station, flow_m3h: Floats, head_m: Floats) -> Floats:
    """Unknown just past the limit of a set: the pumps may well manage without the one that the model would add."""
    power_kw = _power_kw(station, flow_m3h, head_m)
    eased_kw = _power_kw(station, flow_m3h * (1 - _NEAR_LIMIT), head_m * (1 - _NEAR_LIMIT))
    regulated = any(pump.converter for pump in station.pumps.values())
    return np.where(regulated & ~(power_kw > eased_kw * (1 + 4 * _NEAR_LIMIT)), power_kw, np.nan)


def _yearly(rate: Floats, moments_known: int) -> float:
    """Time in which the rate is unknown claims nothing."""
    return np.nan if np.isnan(rate).all() else float(np.nansum(rate)) / moments_known * YEAR_H


def _in_band(point: DictatingPoint, pressure_m: Floats) -> float:
    low, high = point.out_of_band(pressure_m[~np.isnan(pressure_m)])
    return float(np.mean(~low & ~high))


def _rows(station: Station, fits: list[PointFit], flow_m3h: Floats, discharge_m: Floats, head_m: Floats) -> list[Row]:
    """Across the flows that were seen, and no further."""
    low_m3h, high_m3h = np.quantile(flow_m3h, [0.002, 0.998]).tolist()
    flows_m3h, rows = np.linspace(low_m3h, high_m3h, _ROWS), []
    for flow in flows_m3h.tolist():
        dictating = max(fits, key=lambda fit: float(fit.needs_m(flow)))
        setpoint_m = float(dictating.needs_m(flow))
        near = np.abs(flow_m3h - flow) <= (flows_m3h[1] - flows_m3h[0]) / 2
        present_m, suction_m = _median(discharge_m[near]), _median((discharge_m - head_m)[near | ~near.any()])
        power_kw = _power_kw(station, floats([flow]), floats([setpoint_m - suction_m]))[0]
        in_zone = None if np.isnan(suction_m) or not station.pumps else not np.isnan(power_kw)
        too_high = tuple(fit.point.id for fit in fits if setpoint_m > fit.bears_m(flow))
        rows.append(Row(flow, setpoint_m, present_m, dictating.point.id, too_high, in_zone))
    return rows


def _median(values: Floats) -> float:
    return np.nan if np.isnan(values).all() else float(np.nanmedian(values))
