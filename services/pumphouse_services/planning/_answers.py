"""Setpoints and wear from a station's record, in the public shapes that `--json` and the API share."""

import math
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from pumphouse._clock import to_datetime
from pumphouse._errors import InputError
from pumphouse._readings import DAY_NS, HOUR_NS
from pumphouse.advice._refused import RefusedError
from pumphouse.advice._setpoints import PointResult, SetpointCurve, setpoint_curve
from pumphouse.advice._shapes import Shape
from pumphouse.advice._wear import Condition, PumpWear, Wear, wear
from pumphouse.analysis._learning import source_of
from pumphouse.plant._stations import Station
from pumphouse_services.planning._records import Record, period
from pumphouse_services.planning._refusals import refusal_shape

SETPOINT_DAYS, WEAR_DAYS, _USE_DAYS = 28, 182, 28


def answered(station: Station, work: Callable[[], Shape]) -> Shape:
    """The answer with `refusal` null, or else the refusal alone. An unknown number is None."""
    try:
        shape: Shape = _plain({"refusal": None, **work()})
    except RefusedError as refused:
        return refusal_shape(refused, station.site)
    return shape


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value


def stamp(station: Station, time_ns: int) -> str:
    return to_datetime(time_ns, station.site.zone).isoformat(timespec="seconds")


def between(station: Station, start_ns: int, end_ns: int) -> Shape:
    return {"from": stamp(station, start_ns), "to": stamp(station, end_ns)}


def currency(station: Station) -> Shape:
    return {"currency": station.tariff.currency if station.tariff else None}


def setpoints(record: Record, start_ns: int | None = None, end_ns: int | None = None) -> Shape:
    station, span = record.station, period(record, start_ns, end_ns, SETPOINT_DAYS)

    def work() -> Shape:
        readings = record.sampled(*span) if station.dictating_points else {}
        return between(station, *span) | _curve_shape(
            station, setpoint_curve(station, source_of(station, readings)(*span))
        )

    return answered(station, work)


def _curve_shape(station: Station, curve: SetpointCurve) -> Shape:
    return {
        "dictating": curve.dictating,
        "lower_by_m": curve.lower_by_m,
        "saved_kwh_per_year": curve.saved_kwh_year,
        "saved_uncertainty_kwh_per_year": curve.doubt_kwh_year,
        "saved_money_per_year": curve.saved_money_year,
        **currency(station),
        "coverage": curve.coverage,
        "leakage_saved": dict(zip(("least", "most"), curve.leakage_saved, strict=True)),
        "dictating_points": {name: _point_shape(point) for name, point in curve.points.items()},
        "curve": [asdict(row) for row in curve.rows],
    }


def _point_shape(point: PointResult) -> Shape:
    fit = {name: getattr(point.fit, name) for name in ("lift_m", "resistance", "scatter_m", "margin_m", "hours")}
    return fit | {
        "dictates": point.dictates,
        "compliance": point.in_band_now,
        "compliance_on_curve": point.in_band_on_curve,
        "lowest_m": point.lowest_now_m,
        "lowest_on_curve_m": point.lowest_on_curve_m,
    }


def find_wear(record: Record, start_ns: int | None = None, end_ns: int | None = None) -> Wear | RefusedError:
    """The slow part, which no price of a repair changes."""
    station, span = record.station, period(record, start_ns, end_ns, WEAR_DAYS)
    last_ns = span[1] // HOUR_NS * HOUR_NS
    lately = record.hours(max(last_ns - _USE_DAYS * DAY_NS, span[0] // HOUR_NS * HOUR_NS), last_ns)
    try:
        return wear(station, source_of(station, record.sampled(*span)), *span, lately)
    except RefusedError as refused:
        return refused


def check_repair_price(price: float | None) -> None:
    if price is not None and not 0 < price < 1e15:
        raise InputError(f"a repair cannot cost {price:g}; give a price above zero, in the tariff's currency")


def wear_shape(station: Station, found: Wear | RefusedError, repair_price: float | None) -> Shape:
    if isinstance(found, RefusedError):
        return refusal_shape(found, station.site)
    pumps = {
        name: refusal_shape(one, station.site)
        if isinstance(one, RefusedError)
        else _pump_shape(station, one, repair_price)
        for name, one in found.pumps.items()
    }
    shape = {"first_days": between(station, *found.first_days_ns), "repair_price": repair_price, "pumps": pumps}
    return answered(station, lambda: shape | currency(station))


def _pump_shape(station: Station, pump: PumpWear, repair_price: float | None) -> Shape:
    def condition(one: Condition) -> Shape:
        figures = {name: getattr(one, name) for name in ("hours", "head_loss", "efficiency_loss", "doubt")}
        return between(station, one.start_ns, one.end_ns) | figures

    years = pump.payback_years(repair_price) if repair_price else None
    return {
        "refusal": None,
        "reference": pump.reference,
        "worn": pump.worn,
        "unconfirmed": pump.unconfirmed,
        **condition(pump.now),
        "lost_kwh_per_year": pump.lost_kwh_year,
        "lost_money_per_year": pump.lost_money_year,
        "payback_years": years and dict(zip(("likely", "least", "most"), years, strict=True)),
        "history": [condition(one) for one in pump.history],
    }
