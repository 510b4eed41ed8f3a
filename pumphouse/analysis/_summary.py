"""Totals in the public shape that `audit --json` and the API share. An unknown number is None."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

from pumphouse._clock import to_datetime
from pumphouse._errors import Notice
from pumphouse._readings import SECOND_NS
from pumphouse.analysis._results import Row, Totals
from pumphouse.analysis._savings import NO_SAVING, saving, savings_by_baseline
from pumphouse.analysis._uncertainty import model_error, uncertainty
from pumphouse.analysis._warnings import warnings
from pumphouse.hydraulics._pump import Zone
from pumphouse.plant._plant import Plant
from pumphouse.plant._stations import Station

Summary = dict[str, Any]


def summarise_plant(
    plant: Plant, totals: Mapping[str, Totals], start_ns: int, end_ns: int, notices: Iterable[Notice] = ()
) -> Summary:
    """The whole answer for a period: each station in `totals`, and the warnings."""
    period_s = (end_ns - start_ns) / SECOND_NS
    stations = {name: totals[name].owner or plant.stations[name] for name in totals}
    found = [notice for name in totals for notice in warnings(stations[name], totals[name], period_s)]
    return {
        "from": to_datetime(start_ns, plant.site.zone).isoformat(),
        "to": to_datetime(end_ns, plant.site.zone).isoformat(),
        "currency": plant.tariff.currency if plant.tariff else None,
        "stations": {name: summarise(totals[name], period_s, stations[name]) for name in totals},
        "warnings": [asdict(notice) for notice in (*notices, *found)],
    }


def summarise(totals: Totals, period_s: float, station: Station | None = None) -> Summary:
    row, station = totals.station, totals.owner or station
    baselines = savings_by_baseline(station, row, period_s) if station else {}
    refused = any(baseline["chosen"] and baseline["refusal"] for baseline in baselines.values())
    claim = (lambda _: dict(NO_SAVING)) if refused else saving
    return {
        "coverage": 0.0 if refused else _share(row["compared_s"], period_s) or 0.0,
        "volume_m3": _if(row["flow_s"], row["volume_m3"]),
        **claim(row),
        "uncertainty_components_kwh": {} if refused else uncertainty(row).components,
        "saved_co2_kg": None if refused else _if(row["co2_s"], row["saved_co2_kg"]),
        "priced_share": _share(row["priced_s"], row["compared_s"]),
        "baseline": station.baseline.kind if station else None,
        "baselines": baselines,
        "calibrated": _share(row["calibrated_s"], row["compared_s"]),
        "avoidable_kwh": _if(row["advised_s"], row["avoidable_kwh"]),
        "avoidable_money": _if(row["advised_s"] and row["priced_s"], row["avoidable_money"]),
        "metered_kwh": _if(row["metered_s"], row["metered_kwh"]),
        "model_error": model_error(row),
        "specific_energy_kwh_m3": _over(row["paired_kwh"], row["paired_m3"]),
        "flow_mismatch": _over(row["curves_m3"] - row["meter_m3"], row["meter_m3"]),
        "tariff_zones": {name: claim(zone) for name, zone in sorted(totals.tariff_zones.items())},
        "pumps": {name: _pump(pump) for name, pump in totals.pumps.items()},
        "dictating_points": {name: _point(point, period_s) for name, point in totals.points.items()},
    }


def _pump(row: Row) -> Summary:
    return {
        "running_hours": _if(row["known_s"], row["running_s"] / 3600),
        "starts": round(row["starts"]) if row["known_s"] else None,
        "energy_kwh": _if(row["power_s"], row["energy_kwh"]),
        "volume_m3": _if(row["flow_s"], row["volume_m3"]),
        "zone_hours": {zone.label: row[f"{zone.label}_s"] / 3600 for zone in Zone},
    }


def _point(row: Row, period_s: float) -> Summary:
    return {
        "compliance": _share(row["known_s"] - row["low_s"] - row["high_s"], row["known_s"]),
        "hours_low": row["low_s"] / 3600,
        "hours_high": row["high_s"] / 3600,
        "hours_unknown": max(period_s - row["known_s"], 0.0) / 3600,
        "lowest_m": _if(row["known_s"], row["lowest_m"]),
        "mean_excess_m": _over(row["excess_ms"], row["known_s"]),
    }


def _if(known_s: float, value: float) -> float | None:
    return value if known_s and math.isfinite(value) else None


def _over(top: float, bottom: float) -> float | None:
    return _if(bottom, top / (bottom or 1.0))


def _share(part: float, whole: float) -> float | None:
    """Sums of seconds round, and a share must not pass its bounds for that."""
    return min(max(part / whole, 0.0), 1.0) if whole else None
