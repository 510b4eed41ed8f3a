"""Totals in the public shape that `audit --json` and the API share. An unknown number is None."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

from pumphouse._clock import to_datetime
from pumphouse._errors import Notice
from pumphouse._readings import SECOND_NS
from pumphouse.analysis._results import Row, Totals
from pumphouse.analysis._uncertainty import model_error, saving_uncertainty_kwh
from pumphouse.analysis._warnings import warnings
from pumphouse.hydraulics._pump import Zone
from pumphouse.plant._plant import Plant

Summary = dict[str, Any]


def summarise_plant(
    plant: Plant, totals: Mapping[str, Totals], start_ns: int, end_ns: int, notices: Iterable[Notice] = ()
) -> Summary:
    """The whole answer for a period: each station in `totals`, and the warnings."""
    period_s = (end_ns - start_ns) / SECOND_NS
    found = [notice for name in totals for notice in warnings(plant.stations[name], totals[name], period_s)]
    return {
        "from": to_datetime(start_ns, plant.site.zone).isoformat(),
        "to": to_datetime(end_ns, plant.site.zone).isoformat(),
        "currency": plant.tariff.currency if plant.tariff else None,
        "stations": {name: summarise(station_totals, period_s) for name, station_totals in totals.items()},
        "warnings": [asdict(notice) for notice in (*notices, *found)],
    }


def summarise(totals: Totals, period_s: float) -> Summary:
    row = totals.station
    return {
        "coverage": _share(row["compared_s"], period_s) or 0.0,
        "volume_m3": _if(row["flow_s"], row["volume_m3"]),
        **_saving(row),
        "saved_uncertainty_kwh": _if(row["compared_s"], saving_uncertainty_kwh(row)),
        "metered_kwh": _if(row["metered_s"], row["metered_kwh"]),
        "model_error": model_error(row),
        "specific_energy_kwh_m3": _over(row["paired_kwh"], row["paired_m3"]),
        "flow_mismatch": _over(row["curves_m3"] - row["meter_m3"], row["meter_m3"]),
        "tariff_zones": {name: _saving(zone) for name, zone in sorted(totals.tariff_zones.items())},
        "pumps": {name: _pump(pump) for name, pump in totals.pumps.items()},
        "dictating_points": {name: _point(point, period_s) for name, point in totals.points.items()},
    }


def _saving(row: Row) -> Summary:
    return {
        "actual_kwh": _if(row["compared_s"], row["actual_kwh"]),
        "baseline_kwh": _if(row["compared_s"], row["baseline_kwh"]),
        "saved_kwh": _if(row["compared_s"], row["baseline_kwh"] - row["actual_kwh"]),
        "saved_money": _if(row["priced_s"], row["baseline_money"] - row["actual_money"]),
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
