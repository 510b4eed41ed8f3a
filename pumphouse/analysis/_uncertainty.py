"""How far a saving may be from the truth, at 90 % confidence, from any row of summed results."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from pumphouse.analysis._columns import DOUBTS
from pumphouse.analysis._doubts import UNCHECKED_POWER

COMPONENTS = {"bias": "the model's measured error against the power meters, in full", **DOUBTS}

_ONE_SIDED = 0.78  # 1.282 σ over 1.645 σ: past a known bias, only one tail is left to cover


@dataclass(frozen=True)
class Uncertainty:
    """Half-widths of the band."""

    kwh: float
    money: float | None
    components: dict[str, float]  # in kWh, by the names of COMPONENTS; those that are zero are left out


def model_error(row: Mapping[str, float]) -> float | None:
    """Modelled over measured energy, minus one, where the pumps ran steadily."""
    return row["model_kwh"] / row["model_measured_kwh"] - 1 if row["model_measured_kwh"] else None


def uncertainty(row: Mapping[str, float]) -> Uncertainty:
    """Of the chosen baseline's saving. Only the regression's part shrinks with a longer period; the rest is bias."""
    components = {name: abs(row[f"doubt_{name}_kwh"]) for name in DOUBTS}
    components["regression"] = _over_root_of_time(components["regression"], row["compared_s"])
    spread_kwh, bias_kwh = math.hypot(*components.values()), _bias(row) * row["curves_kwh"]
    kwh = _band(bias_kwh, spread_kwh)
    components = {name: value for name, value in {"bias": bias_kwh, **components}.items() if value}
    return Uncertainty(kwh, in_money(row, kwh), components)


def other_uncertainty_kwh(row: Mapping[str, float], kind: str) -> float:
    """Of a baseline beside the chosen one. Its errors were joined before they were summed, so it errs wide."""
    if kind == "measured":
        spread_kwh = _over_root_of_time(row["measured_doubt_kwh"], row["measured_s"])
        return math.hypot(spread_kwh, row["measured_meter_kwh"])
    return _band(_bias(row) * row[f"{kind}_kwh"], row[f"{kind}_doubt_kwh"])


def in_money(row: Mapping[str, float], kwh: float) -> float | None:
    """An error is spread over time as the energy is, so it costs the mean price. The price itself is exact."""
    energy_kwh = row["baseline_kwh"] + row["actual_kwh"]
    if not row["priced_s"]:
        return None
    return kwh * abs(row["baseline_money"] + row["actual_money"]) / energy_kwh if energy_kwh else 0.0


def _band(bias_kwh: float, spread_kwh: float) -> float:
    return max(spread_kwh, bias_kwh + _ONE_SIDED * spread_kwh)


def _bias(row: Mapping[str, float]) -> float:
    """As a share of the baseline."""
    if (error := model_error(row)) is not None:
        return abs(error) / max(1 + error, 0.1)
    return 0.0 if row["modelled_kwh"] or row["calibrated_s"] else UNCHECKED_POWER


def _over_root_of_time(doubt_kwh: float, seconds: float) -> float:
    return doubt_kwh / math.sqrt(seconds / 3600) if seconds else 0.0
