"""Advice in the public shapes that `--json` and the API share. An unknown number is None."""

from collections.abc import Collection
from dataclasses import asdict
from typing import Any

import numpy as np

from pumphouse._readings import Readings
from pumphouse.advice._advise import Advice
from pumphouse.advice._alternatives import other_sets, valves_open
from pumphouse.advice._live import LiveAdvice
from pumphouse.advice._regime import Regime, Setting
from pumphouse.advice._regime_map import RegimeMap
from pumphouse.analysis._tariffs import prices
from pumphouse.plant._stations import Station

Shape = dict[str, Any]

_FIGURES = ("frequency_hz", "flow_m3h", "valve_loss_m", "power_kw", "current_a")


def price_at(station: Station, time_ns: int, readings: Readings | None = None) -> float | None:
    """The price of a kWh at one moment."""
    price = float(prices(station, np.array([time_ns]), readings).per_kwh[0])
    return price if np.isfinite(price) else None


def duty_shape(station: Station, advice: Advice, price: float | None, without: Collection[str] = ()) -> Shape:
    """Advice for a given duty, with its cost at a price for one kWh, and the other ways to run that duty."""

    def compared(regime: Regime) -> Shape:
        extra_kw = regime.power_kw - advice.regime.power_kw
        return {**regime_shape(station, regime), "extra_kw": extra_kw, "extra_money_per_hour": _cost(extra_kw, price)}

    shape, unthrottled = advice_shape(station, advice), valves_open(station, advice)
    return {
        **shape,
        "currency": station.tariff.currency if station.tariff else None,
        "money_per_hour": _cost(shape["power_kw"], price),
        "valves_open": unthrottled and compared(unthrottled),
        "other_sets": [compared(regime) for regime in other_sets(station, advice, without)],
    }


def live_shape(station: Station, live: LiveAdvice, price: float | None) -> Shape:
    return {
        **advice_shape(station, live.advice),
        "followed": live.followed,
        "saving_kw": live.saving_kw,
        "saving_money_per_hour": _cost(live.saving_kw, price),
        "currency": station.tariff.currency if station.tariff else None,
        "holds": [asdict(hold) for hold in live.holds],
        "overridden": [asdict(hold) for hold in live.overridden],
        "low_points": list(live.low_points),
        "unavailable": list(live.unavailable),
    }


def advice_shape(station: Station, advice: Advice) -> Shape:
    """Where the duty is not feasible, nothing is known of `pumps`, and `nearest` gives the most that can be had."""
    shape = regime_shape(station, advice.regime)
    unknown = {"in_zone": False, "power_kw": None, "pumps": {n: dict.fromkeys(p) for n, p in shape["pumps"].items()}}
    return {
        "feasible": advice.feasible,
        **shape,
        **({} if advice.feasible else unknown),
        "flow_m3h": advice.flow_m3h,
        "head_m": advice.head_m,
        "nearest": None if advice.feasible else shape,
        "if_trips": {name: advice_shape(station, other) for name, other in advice.if_trips.items()},
    }


def regime_shape(station: Station, regime: Regime) -> Shape:
    return {
        "in_zone": regime.in_zone,
        "flow_m3h": regime.flow_m3h,
        "power_kw": regime.power_kw,
        "pumps": {
            name: _pump(regime.pumps.get(name), pump.converter is not None) for name, pump in station.pumps.items()
        },
    }


def map_shape(station: Station, regimes: RegimeMap) -> Shape:
    bands = [
        {
            "from_m3h": band.low_m3h,
            "to_m3h": band.high_m3h,
            "service": band.service,
            "pumps": list(band.pumps),
            "points": [{"head_m": point.head_m, **regime_shape(station, point.regime)} for point in band.points],
        }
        for band in regimes.bands
    ]
    return {"without": list(regimes.without), "bands": bands, "switches": [asdict(one) for one in regimes.switches]}


def _pump(setting: Setting | None, regulated: bool) -> Shape:
    return {
        "running": setting is not None,
        **{name: getattr(setting, name) if setting else 0.0 for name in _FIGURES},
        "zone": setting.zone.label if setting else None,
        "outside": setting.outside if setting else 0.0,
        "regulated": regulated,
    }


def _cost(power_kw: float | None, price: float | None) -> float | None:
    return None if power_kw is None or price is None else power_kw * price
