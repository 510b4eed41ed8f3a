"""Each pump's head and efficiency against its calibration over time, and what the loss costs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from pumphouse._arrays import Floats
from pumphouse._readings import DAY_NS
from pumphouse.advice._past import YEAR_H, Hours, scatter
from pumphouse.advice._refused import RefusedError
from pumphouse.analysis._doubts import Z90
from pumphouse.analysis._learning import Source
from pumphouse.analysis.calibration._calibrate import fit_station
from pumphouse.analysis.calibration._points import Points, steady_points
from pumphouse.analysis.calibration._predict import predict
from pumphouse.hydraulics._pump import PumpModel
from pumphouse.plant._stations import Pump, Station

_WEEKLY_FROM_NS = 28 * DAY_NS  # a shorter period is judged day by day
_LONGEST_REFERENCE_NS = 14 * DAY_NS
_LEAST_HOURS = 2.0  # of steady running in a day or a week
_DRIFT = 0.02  # meters and gauges may move this much with no wear at all
_SCATTER = 0.01  # of head and power, from one hour to the next
_MOST_HOURS = 24.0  # errors persist, so more running than this tells no more
_LEAST_FOR_SWINGS = 5
_PRIOR_SIGMA = 0.2
_MOST_SIGMA = 0.015  # past this, the data does not tell one pump from those that ran with it


class Condition(NamedTuple):
    """Losses are shares of the reference, at the same flow and speed."""

    start_ns: int
    end_ns: int
    hours: float
    head_loss: float
    efficiency_loss: float
    doubt: float  # of either, at 90 % confidence


@dataclass(frozen=True)
class PumpWear:
    reference: str  # calibration, or first_days
    history: Sequence[Condition]
    kwh_year: float  # all that it takes, at the pace of the last weeks; NaN if unknown
    price: float

    @property
    def now(self) -> Condition:
        return self.history[-1]

    @property
    def worn(self) -> bool:
        """Wear lasts. A loss in the latest day or week alone may be a rag in the impeller, or air."""
        return sum(one.efficiency_loss > one.doubt for one in self.history[-2:]) == 2

    @property
    def unconfirmed(self) -> bool:
        return self.now.efficiency_loss > self.now.doubt and not self.worn

    @property
    def lost_kwh_year(self) -> float:
        """A loss within its doubt is not claimed."""
        return self.now.efficiency_loss * self.kwh_year if self.worn else 0.0

    @property
    def lost_money_year(self) -> float:
        return self.lost_kwh_year * self.price if self.worn else 0.0

    def payback_years(self, repair_price: float) -> tuple[float, float, float] | None:
        """The likely, the least and the most, if a repair restores the reference. None if it would save nothing."""
        if not self.lost_money_year > 0:
            return None
        years, share = repair_price / self.lost_money_year, self.now.doubt / self.now.efficiency_loss
        return years, years / (1 + share), years / (1 - share)


@dataclass(frozen=True)
class Wear:
    pumps: Mapping[str, PumpWear | RefusedError]
    first_days_ns: tuple[int, int]  # the reference of the pumps that have no calibration of their own


def wear(station: Station, source: Source, start_ns: int, end_ns: int, lately: Hours) -> Wear:
    """Over a period that has readings from end to end. `lately` gives each pump's yearly energy and its price.

    `source` must leave out each kWh counter whose owner has a power signal.
    """
    if not station.pumps:
        raise RefusedError("no_pumps")
    first_days_ns = start_ns, start_ns + min(_LONGEST_REFERENCE_NS, (end_ns - start_ns) // 2)
    models = _references(station, _points(station, source, first_days_ns, lately))
    step_ns = 7 * DAY_NS if end_ns - start_ns >= _WEEKLY_FROM_NS else DAY_NS
    histories: dict[str, list[Condition]] = {name: [] for name in station.pumps}
    hours = np.zeros(len(models))
    for last_ns in reversed(range(end_ns, start_ns, -step_ns)):
        window = max(last_ns - step_ns, start_ns), last_ns
        if points := _points(station, source, window, lately):
            hours = np.maximum(hours, _hours(points))
            for name, found in zip(station.pumps, _conditions(models, points, window), strict=True):
                histories[name] += [found] if found else []

    pumps: dict[str, PumpWear | RefusedError] = {}
    for (name, pump), model, most_h in zip(station.pumps.items(), models, hours, strict=True):
        own, history = _is_own(pump.model), histories[name]
        if not _is_measured(station, pump):
            pumps[name] = RefusedError("not_measured")
        elif most_h < _LEAST_HOURS:
            pumps[name] = RefusedError("little_running", needed_hours=_LEAST_HOURS)
        elif not history:
            pumps[name] = RefusedError("not_separable")
        elif not own and not (_is_own(model) and history[-1].start_ns >= first_days_ns[1]):
            pumps[name] = RefusedError("no_reference")
        else:
            pumps[name] = PumpWear("calibration" if own else "first_days", _with_swings(history), *_use(lately, name))
    return Wear(pumps, first_days_ns)


def _with_swings(history: list[Condition]) -> list[Condition]:
    """A pump whose efficiency comes and goes is known less well. A steady decline or a single step adds nothing."""
    if len(history) < _LEAST_FOR_SWINGS:
        return history
    swing = Z90 * scatter(np.diff([one.efficiency_loss for one in history])) / math.sqrt(2)
    return [one._replace(doubt=math.hypot(one.doubt, swing)) for one in history]


def _is_own(model: PumpModel) -> bool:
    return model.calibration is not None and not {"head", "power"} & set(model.calibration.undetermined)


def _is_measured(station: Station, pump: Pump) -> bool:
    has = station.signals.keys() | pump.signals.keys()
    return bool(
        {"flow", "volume"} & has and {"power", "energy"} & has and ("head" in has or {"suction", "discharge"} <= has)
    )


def _points(station: Station, source: Source, period: tuple[int, int], lately: Hours) -> Points | None:
    """A calibration goes by the kWh counters, so power signals are brought to their scale."""
    if not (points := steady_points(station, source(*period))):
        return None
    scales = np.array([[lately.counted[name]] for name in station.pumps])
    return replace(points, supply_kw=points.supply_kw * scales, station_kw=points.station_kw * lately.counted[None])


def _references(station: Station, points: Points | None) -> list[PumpModel]:
    """A catalogue is no reference: a new pump already differs from it by as much as wear would."""
    models = {name: pump.model for name, pump in station.pumps.items()}
    if not all(map(_is_own, models.values())) and points:
        pumps = {name: pump.model_copy() for name, pump in station.pumps.items()}
        for pump in pumps.values():
            pump._model = pump.model.catalogue or pump.model
        fitted = fit_station(station.model_copy(update={"pumps": pumps}), points).pumps
        models |= {
            name: models[name].with_calibration(fit) for name, fit in fitted.items() if not _is_own(models[name])
        }
    return list(models.values())


def _hours(points: Points) -> Floats:
    return (points.speed > 0) @ points.seconds / 3600


def _scaled(model: PumpModel, head: float, power: float) -> PumpModel:
    curve = replace(model.curve, heads_m=model.curve.heads_m * head, powers_kw=model.curve.powers_kw * power)
    return replace(model, curve=curve)


def _conditions(models: Sequence[PumpModel], points: Points, window: tuple[int, int]) -> list[Condition | None]:
    """Fits a factor of head and one of shaft power to every pump at once, as pumps may share their meters."""
    count, hours = len(models), _hours(points)
    weights = np.minimum(1, _MOST_HOURS / np.maximum(hours, 1e-9))
    weights = np.sqrt(np.vstack([*weights, *weights, weights.min()]) * points.seconds / 3600)
    measured = np.vstack([points.head_m, points.supply_kw, points.station_kw])

    def misses(logs: Floats) -> Floats:
        scaled = [
            _scaled(model, *factors) for model, factors in zip(models, np.exp(logs).reshape(2, -1).T, strict=True)
        ]
        with np.errstate(divide="ignore", invalid="ignore"):
            return predict(scaled, points).errors(points) / measured / _SCATTER

    known = np.isfinite(misses(np.zeros(2 * count)))

    def residuals(logs: Floats) -> Floats:
        miss = np.nan_to_num(misses(logs)[known], posinf=0, neginf=0)
        softened = miss * np.sqrt(2 / (1 + np.hypot(1, miss)))  # a wild point counts by its size, not its square
        return np.append(softened * weights[known], logs / _PRIOR_SIGMA)

    fit = least_squares(residuals, np.zeros(2 * count), bounds=(-1, 1), ftol=1e-5, max_nfev=30)
    covariance, found = np.linalg.inv(fit.jac.T @ fit.jac), []
    for index, model in enumerate(models):
        head, power = fit.x[index], fit.x[count + index]
        (of_head, shared), (_, of_power) = covariance[index::count, index::count]
        sigma = math.sqrt(max(of_head, of_head + of_power - 2 * shared))
        own = (model.calibration.head_doubt, model.calibration.power_doubt) if model.calibration else ()
        doubt = math.hypot(_DRIFT, Z90 * sigma, *own)
        condition = Condition(*window, float(hours[index]), 1 - math.exp(head), 1 - math.exp(head - power), doubt)
        found.append(condition if hours[index] >= _LEAST_HOURS and sigma <= _MOST_SIGMA else None)
    return found


def _use(lately: Hours, name: str) -> tuple[float, float]:
    """A pump's kWh a year, and the mean price of them."""
    power_kw = lately.pumps_kw[name]
    priced = ~np.isnan(power_kw + lately.price)
    price = float(np.average(lately.price[priced], weights=power_kw[priced])) if power_kw[priced].any() else np.nan
    return (np.nan if np.isnan(power_kw).all() else float(np.nanmean(power_kw)) * YEAR_H), price
