"""How far a saving may be from the truth, at 90 % confidence."""

import math

from pumphouse.analysis._results import Row

_UNCHECKED_MODEL = 0.1  # a catalogue curve that no power meter has checked
_LEAST_MODEL = 0.02  # a curve that fits where the pumps ran may still be off at rated speed
_POWER_METER = 0.02
_FLOW = {"metered": 0.01, "estimated": 0.05}  # the share of baseline energy that an error of the flow moves


def model_error(row: Row) -> float | None:
    """Modelled over measured energy, minus one, where the pumps ran steadily."""
    return row["model_kwh"] / row["model_measured_kwh"] - 1 if row["model_measured_kwh"] else None


def saving_uncertainty_kwh(row: Row) -> float:
    """The model's bias in full, with the meters' errors. All are biases, so none shrinks with more samples."""
    error = model_error(row)
    bias = _UNCHECKED_MODEL if error is None else abs(error) / max(1 + error, 0.1)
    flow = _FLOW["estimated" if row["estimated_flow_s"] else "metered"]
    return math.hypot(row["baseline_kwh"] * math.hypot(bias, _LEAST_MODEL, flow), row["actual_kwh"] * _POWER_METER)
