"""The measured baseline: a regression of energy on water before the retrofit, judged by ASHRAE Guideline 14.

Both its terms add up over time, so a regression on hours or days can be applied to any piece of one.
"""

import math
from functools import cache

import numpy as np

from pumphouse._arrays import Flags, Floats, Ints
from pumphouse.analysis._state import StationState
from pumphouse.plant._learned import Learned, Refusal, Regression
from pumphouse.plant._stations import Station

LEAST_POINTS = {"hour": 168, "day": 28}  # a week holds the weekly cycle
INTERVAL_S = {"hour": 3600.0, "day": 86400.0}
_MOST_CV_RMSE = 0.25
_MOST_NMBE = 0.005
_BEYOND_SEEN = 0.1  # the regression holds this far past the least and the greatest flow that it saw


def guideline_14_kwh(
    points: float, independent_points: float, cv_rmse: float, reported_points: float, t: float, baseline_kwh: float
) -> float:
    """U = 1.26·t·CV·E·√((n/n′)(1 + 2/n′)/m).

    >>> round(guideline_14_kwh(256, 30.866, 0.07779, 128, 1.6509, 139_104.4))
    5912
    """
    inflation = points / independent_points * (1 + 2 / independent_points)
    return 1.26 * t * cv_rmse * baseline_kwh * math.sqrt(inflation / reported_points)


def doubt_per_kwh(station: Station) -> float:
    """The uncertainty of one hour's baseline, as a share of it. Over h hours it is this over √h."""
    if (fit := station.baseline.learned.regression) is None:
        return 0.0
    t = _student_t(fit.points - (2 if fit.running_kw else 1))
    return guideline_14_kwh(fit.points, fit.independent_points, fit.cv_rmse, 3600 / fit.interval_s, t, 1.0)


@cache
def _student_t(degrees: int) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(degrees, 0.95))


def flowing(station: Station, flow_m3h: Floats) -> Flags:
    """By the flow alone: before the retrofit there was no drive to say that it ran."""
    return flow_m3h > min(
        ((pump.model.catalogue or pump.model).no_flow_m3h for pump in station.pumps.values()), default=0
    )


def predicted_kw(state: StationState) -> Floats:
    """Unknown until the reference period has ended, at a flow that it never saw, and where the fit was refused."""
    fit, flow_m3h = state.station.baseline.learned.regression, state.flow_m3h
    if fit is None:
        return state.timeline.unknown()
    power_kw = fit.running_kw * flowing(state.station, flow_m3h) + fit.kwh_m3 * flow_m3h
    return np.where(_in_force(state) & ~outside_reference(state), power_kw, np.nan)


def outside_reference(state: StationState) -> Flags:
    fit, flow_m3h = state.station.baseline.learned.regression, state.flow_m3h
    if fit is None:
        return np.zeros(len(flow_m3h), bool)
    unseen = (flow_m3h < fit.least_m3h) | (flow_m3h > fit.most_m3h)
    return _in_force(state) & flowing(state.station, flow_m3h) & unseen


def _in_force(state: StationState) -> Flags:
    baseline, starts_ns = state.station.baseline, state.timeline.starts_ns
    if baseline.reference is None or baseline.learned.refusal:
        return np.zeros(len(starts_ns), bool)
    return starts_ns >= baseline.reference.period_ns(state.station.site.zone)[1]


def regress(
    interval: str, numbers: Ints, power_kw: Floats, running: Floats, flow_m3h: Floats, seen_m3h: tuple[float, float]
) -> Learned:
    """From each interval's number, mean power, share of time with flow, and mean flow."""
    count, least = len(numbers), LEAST_POINTS[interval]
    if count < least or not power_kw.any() or not flow_m3h.any():
        message = (
            f"the reference period has {count} whole {interval}s of measured power and flow, and needs {least} with the"
            " pumps at work. Give readings that cover it, or a longer period."
        )
        return Learned(refusal=Refusal("reference_too_short", message, {"points": count, "least_points": least}))

    (running_kw, kwh_m3), *_ = np.linalg.lstsq(np.column_stack([running, flow_m3h]), power_kw)
    errors_kw = running_kw * running + kwh_m3 * flow_m3h - power_kw
    # Pumps that cycled at one flow tell nothing of time apart from water. Their kWh/m³ holds for any lower mean flow.
    plain = power_kw.sum() / flow_m3h.sum()
    plain_kw = plain * flow_m3h - power_kw
    cycled = running.mean() < 0.95 and plain_kw.std() <= max(1.25 * errors_kw.std(), 0.02 * power_kw.mean())
    if cycled:
        running_kw, kwh_m3, errors_kw = 0.0, plain, plain_kw
    scale_kw, degrees = float(power_kw.mean()), count - (1 if cycled else 2)
    fit = Regression(
        running_kw=float(running_kw),
        kwh_m3=float(kwh_m3),
        least_m3h=0.0 if cycled else seen_m3h[0] * (1 - _BEYOND_SEEN),
        most_m3h=seen_m3h[1] * (1 + _BEYOND_SEEN),
        interval_s=INTERVAL_S[interval],
        points=count,
        independent_points=_independent(numbers, errors_kw),
        cv_rmse=math.sqrt(float(errors_kw @ errors_kw) / degrees) / scale_kw,
        nmbe=float(errors_kw.sum()) / degrees / scale_kw,
    )
    return Learned(regression=fit, refusal=_poor_fit(fit))


def _independent(numbers: Ints, errors: Floats) -> float:
    """n′ = n(1 − ρ)/(1 + ρ), with ρ between neighbours in time. A negative ρ earns nothing."""
    adjacent, centred = np.diff(numbers) == 1, errors - errors.mean()
    rho = 0.0
    if adjacent.any() and centred.any():
        rho = float(np.clip(np.mean((centred[1:] * centred[:-1])[adjacent]) / centred.var(), 0.0, 1.0))
    return max(len(errors) * (1 - rho) / (1 + rho), 1.0)


def _poor_fit(fit: Regression) -> Refusal | None:
    if fit.cv_rmse <= _MOST_CV_RMSE and abs(fit.nmbe) <= _MOST_NMBE:
        return None
    message = (
        f"the water pumped does not explain the reference period's energy: CV(RMSE) is {fit.cv_rmse * 100:.1f} %"
        f" (at most {_MOST_CV_RMSE * 100:g}) and NMBE {fit.nmbe * 100:z.1f} % (at most ±{_MOST_NMBE * 100:g})."
        " Choose a period with one way of running, or interval: day."
    )
    evidence = {"cv_rmse": fit.cv_rmse, "most_cv_rmse": _MOST_CV_RMSE, "nmbe": fit.nmbe, "most_nmbe": _MOST_NMBE}
    return Refusal("poor_fit", message, evidence)
