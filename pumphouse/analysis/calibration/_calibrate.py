"""From a plant's measurements to each pump's calibration, with what the data could and could not tell."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from pumphouse._arrays import Flags, Floats
from pumphouse.analysis._doubts import CATALOGUE_HEAD, UNCHECKED_POWER, Z90
from pumphouse.analysis._learning import Parts
from pumphouse.analysis.calibration._fit import FLOW, HEAD, LOSS, POWER, TILT, Fit, as_calibration, fit_pumps
from pumphouse.analysis.calibration._points import Points, steady_points
from pumphouse.hydraulics._calibration import Calibration
from pumphouse.plant._calibration import calibrated
from pumphouse.plant._stations import Station

LEAST_HOURS, LEAST_POINTS = 0.5, 10  # of steady running, for a fit of a pump's own
_MOST_SIGMA = 0.015  # past this, the data does not tell one pump from those that ran with it
_LEAST_DOUBT = {HEAD: 0.01, POWER: 0.005}
_BORROWED_DOUBT = 0.05  # like pumps wear differently
_FACTORS = ("head_factor", "power_factor", "flow_factor", "power_tilt", "fixed_loss_kw")
_ALL = ("head", "power", "shape", "fixed_loss")


@dataclass(frozen=True)
class StationFit:
    catalogue: Station
    points: Points
    fit: Fit
    pumps: dict[str, Calibration]  # a pump that is not here keeps its catalogue curve
    resistance: float | None

    @property
    def station(self) -> Station:
        return calibrated(self.catalogue, self.pumps, self.resistance)

    @property
    def kept(self) -> Flags:
        return self.fit.kept

    def left_out_kw(self, index: int) -> float | None:
        """The root mean square error of a pump's power, or else the station's, on time that the fit had not seen."""
        errors, known = _own_errors(self.fit, self.points, index, POWER)[0], self.kept
        known = known & ~np.isnan(errors)
        return math.sqrt(np.average(errors[known] ** 2, weights=self.points.seconds[known])) if known.any() else None


def calibrate(stations: Mapping[str, Station], parts: Mapping[str, Parts]) -> dict[str, StationFit]:
    """Fits uncalibrated stations. One in which no pump ran steadily is left out."""
    fits = {}
    for name, station in stations.items():
        if station.pumps and (points := steady_points(station, parts[name])):
            fits[name] = fit_station(station, points)
    lenders: dict[str, list[Calibration]] = {}
    for found in fits.values():
        for name, own in found.pumps.items():
            lenders.setdefault(found.catalogue.pumps[name].type, []).append(own)
    for found in fits.values():
        for name, pump in found.catalogue.pumps.items():
            if name not in found.pumps and pump.type in lenders:
                found.pumps[name] = _borrowed(lenders[pump.type])
    return fits


def fit_station(station: Station, points: Points) -> StationFit:
    """Only the pumps with enough data of their own get a calibration."""
    fit = fit_pumps([pump.model for pump in station.pumps.values()], points)
    kept, pumps = fit.kept, {}
    for index, (name, pump) in enumerate(station.pumps.items()):
        heads, powers = (~np.isnan(_own_errors(fit, points, index, kind)[0]) for kind in (HEAD, POWER))
        seconds = points.seconds[kept & (heads | powers)]
        hours = float(seconds.sum()) / 3600
        if hours >= LEAST_HOURS and (len(seconds) >= LEAST_POINTS or hours >= 3):
            known = [*(fit.sigmas[index] <= _MOST_SIGMA), fit.free[index, [FLOW, TILT]].any(), fit.free[index, LOSS]]
            pumps[name] = replace(
                as_calibration(pump.model, fit.values[index]),
                head_doubt=_doubt(fit, points, index, HEAD, CATALOGUE_HEAD),
                power_doubt=_doubt(fit, points, index, POWER, UNCHECKED_POWER),
                hours=hours,
                undetermined=tuple(what for what, told in zip(_ALL, known, strict=True) if not told),
            )
    return StationFit(station, points, fit, pumps, _resistance(station, points[kept]))


def _own_errors(fit: Fit, points: Points, index: int, kind: int) -> tuple[Floats, Floats]:
    """A pump's left-out errors of head or power, and what was measured. The station's meter stands in for its own."""
    if kind == HEAD:
        return fit.left_out_errors[index], points.head_m[index]
    own, station = fit.left_out_errors[len(points.speed) + index], fit.left_out_errors[-1]
    shared = np.isnan(own) & (points.speed[index] > 0)
    return np.where(shared, station, own), np.where(shared, points.station_kw, points.supply_kw[index])


def _doubt(fit: Fit, points: Points, index: int, kind: int, unfitted: float) -> float:
    """Joins the fit's own doubt with how far it missed whole blocks of time that it had not seen."""
    errors, measured = _own_errors(fit, points, index, kind)
    rows = ~np.isnan(errors) & fit.kept
    blocks, seconds = fit.blocks[rows].astype(int), points.seconds[rows]
    misses, totals = (np.bincount(blocks, values[rows] * seconds) for values in (errors, measured))
    seen = totals > 0
    if not fit.free[index, kind] or not seen.any():
        return unfitted
    miss = math.sqrt(np.average((misses[seen] / totals[seen]) ** 2, weights=totals[seen]))
    return min(math.hypot(_LEAST_DOUBT[kind], Z90 * fit.sigmas[index, kind], Z90 * miss), 1.0)


def _borrowed(lenders: list[Calibration]) -> Calibration:
    def doubt(name: str) -> float:
        spread = float(np.std([getattr(lender, f"{name}_factor") for lender in lenders]))
        return min(math.hypot(_BORROWED_DOUBT, Z90 * spread, max(getattr(own, f"{name}_doubt") for own in lenders)), 1)

    head, power, flow, tilt, loss = np.mean([[getattr(own, name) for name in _FACTORS] for own in lenders], 0).tolist()
    return Calibration(head, power, flow, tilt, loss, doubt("head"), doubt("power"), borrowed=True, undetermined=_ALL)


def _resistance(station: Station, points: Points) -> float | None:
    """The network's friction, for the on/off baseline, where the head clearly follows one system curve."""
    baseline = station.baseline
    if baseline.has_system_curve or not (baseline.kind == "on_off" or "level" in station.signals):
        return None
    own_m3h = np.where(points.speed > 0, points.flow_m3h, 0.0).sum(axis=0)
    flow_m3h = np.where(np.isnan(points.station_m3h), own_m3h, points.station_m3h)
    terms = [flow_m3h**2, np.ones(len(points)), *([points.level_m] if not np.isnan(points.level_m).all() else [])]
    known = ~np.isnan(sum(terms, points.station_m)) & (flow_m3h > 0)
    if known.sum() < LEAST_POINTS or np.ptp(flow_m3h[known]) < 0.1 * flow_m3h[known].mean():
        return None
    design, head_m = np.column_stack(terms)[known], points.station_m[known]
    solved = np.linalg.lstsq(design, head_m)[0]
    explained = (design @ solved - head_m).var() <= 0.2 * head_m.var()
    return float(solved[0]) if explained and solved[0] > 0 else None
