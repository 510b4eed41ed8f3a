"""A calibration as plain data, and in words: its outliers, and what the measurements could not determine."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from pumphouse._clock import to_datetime
from pumphouse._errors import Notice
from pumphouse.analysis.calibration._calibrate import LEAST_HOURS, LEAST_POINTS, StationFit
from pumphouse.analysis.calibration._fit import HEAD, LEAST_FLOW_SPAN, LEAST_SPEED_SPAN, POWER
from pumphouse.analysis.calibration._predict import predict
from pumphouse.plant._calibration import MOST_DEPARTURE, beyond_wear

_MOST_OUTLIERS = 0.1  # of the time
_MOST_EFFICIENCY = 0.93


def describe(found: StationFit) -> dict[str, Any]:
    """One station of `calibrate --json`."""
    points, zone = found.points, found.catalogue.site.zone
    pumps = {
        name: {**asdict(found.pumps[name]), "left_out_error_kw": None if found.pumps[name].borrowed else error_kw}
        if name in found.pumps
        else None
        for index, name in enumerate(found.catalogue.pumps)
        for error_kw in [found.left_out_kw(index)]
    }
    return {
        "from": to_datetime(points.time_ns[0], zone).isoformat(),
        "to": to_datetime(points.time_ns[-1], zone).isoformat(),
        "points": len(points),
        "catalogue_error": _energy_error(
            found, predict([p.model for p in found.catalogue.pumps.values()], points).errors(points)
        ),
        "left_out_error": _energy_error(found, found.fit.left_out_errors),
        "resistance": found.resistance,
        "pumps": pumps,
        "outliers": list(_outliers(found)),
    }


def _energy_error(found: StationFit, errors: np.ndarray) -> float | None:
    """Modelled over measured energy, minus one. Outliers count: their energy was drawn too."""
    points = found.points
    shared = ~np.isnan(errors[-1])
    errors_kw = np.vstack([np.where(shared, np.nan, errors[len(points.speed) : -1]), errors[-1]])
    measured = np.nansum((np.vstack([points.supply_kw, points.station_kw]) + 0 * errors_kw) * points.seconds)
    return float(np.nansum(errors_kw * points.seconds) / measured) if measured else None


def _outliers(found: StationFit) -> Iterator[dict[str, Any]]:
    points, names = found.points, list(found.catalogue.pumps)
    measured = np.vstack([points.head_m, points.supply_kw, points.station_kw])
    labels = [*((name, "head_m") for name in names), *((name, "power_kw") for name in names), (None, "power_kw")]
    for point, row in np.argwhere(found.fit.outlying.T):
        yield {
            "time": to_datetime(points.time_ns[point], found.catalogue.site.zone).isoformat(),
            "pump": labels[row][0],
            "quantity": labels[row][1],
            "measured": float(measured[row, point]),
            "expected": float(measured[row, point] + found.fit.errors[row, point]),
        }


def findings(found: StationFit) -> list[Notice]:
    """Pumps with the same finding share a sentence."""
    named: dict[tuple[str, str], list[str]] = {}
    for index, name in enumerate(found.catalogue.pumps):
        for finding in _of_pump(found, index, name):
            named.setdefault(finding, []).append(name)
    station = found.catalogue.id
    notices = [Notice(code, f"{station}, {', '.join(names)}: {text}") for (code, text), names in named.items()]
    if (share := float(np.average(~found.kept, weights=found.points.seconds))) > _MOST_OUTLIERS:
        text = f"{share * 100:.0f} % of the time is outliers. Look for a repair or a failed sensor, and fit after it."
        notices.append(Notice("many_outliers", f"{station}: {text}"))
    baseline = found.catalogue.baseline
    if baseline.kind == "on_off" and not baseline.has_system_curve and found.resistance is None:
        text = "the head does not follow one system curve. Give the baseline its static_head or friction."
        notices.append(Notice("undetermined_system_curve", f"{station}: {text}"))
    return notices


def _of_pump(found: StationFit, index: int, name: str) -> Iterator[tuple[str, str]]:
    own, free = found.pumps.get(name), found.fit.free[index]
    if own is None or own.borrowed:
        little = f"under {LEAST_HOURS * 60:.0f} minutes or {LEAST_POINTS} points of steady running could be checked"
        if own:
            yield "borrowed", f"{little}, so the mean of the type is borrowed, with a wider band."
        else:
            yield "not_calibrated", f"{little}, and no pump of the type was fitted, so the catalogue curve stays."
        return
    blurred = "is only loosely determined: it scatters, or the pump seldom ran alone. Run it alone for an hour."
    reasons = {
        "head": f"the head curve {blurred}"
        if free[HEAD]
        else "the head curve is not determined. It needs a flow meter and, on line, a gauge ahead of the valve.",
        "power": f"the power curve {blurred}"
        if free[POWER]
        else "the power curve is not determined. It needs a power meter on the pump or the station.",
        "shape": "the curves keep the catalogue's shape. Fitting it needs measured flows that span"
        f" {LEAST_FLOW_SPAN * 100:.0f} % of best-efficiency flow and, on a converter, speeds that span"
        f" {LEAST_SPEED_SPAN['shape'] * 100:.0f} %.",
        "fixed_loss": "the losses stay as the plant file gives them. Fitting them needs speeds that span"
        f" {LEAST_SPEED_SPAN['fixed_loss'] * 100:.0f} % of rated speed.",
    }
    for what in own.undetermined:
        yield f"undetermined_{what}", reasons[what]
    model = found.catalogue.pumps[name].model.with_calibration(own)
    if model.curve.best_efficiency > _MOST_EFFICIENCY:
        yield (
            "implausible",
            "the fit is more efficient than a pump can be. Check the meters, their units and measured_at.",
        )
    elif beyond_wear(model):
        text = f"the fit is over {MOST_DEPARTURE * 100:.0f} % from the catalogue. Check the type, units and elevations."
        yield "far_from_catalogue", text
