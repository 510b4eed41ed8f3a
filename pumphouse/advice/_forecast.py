"""A station's demand for the next day, how well such forecasts have done lately, and the energy that follows."""

from dataclasses import dataclass
from datetime import tzinfo

import numpy as np

from pumphouse._arrays import Floats, Ints, ratio
from pumphouse._clock import local_ns
from pumphouse._readings import GAP_STEPS, HOUR_NS, SECOND_NS, Series
from pumphouse.advice._forecast_method import WEEK, day_ahead
from pumphouse.advice._past import Hours
from pumphouse.advice._refused import RefusedError

_LEAST_HOURS = 72
_STALE_HOURS = 48
_LEAST_TRIED_HOURS = 24
_MONDAY_H = 4 * 24  # 1970 began on a Thursday
_NEAR_HOURS = 12  # an hour's power is the mean of this many past hours, the nearest in flow
_LATELY_HOURS = 4 * WEEK


@dataclass(frozen=True)
class Forecast:
    """The errors are those of the same forecast, made on each of the last 14 days. NaN while there are too few."""

    time_ns: Ints  # when each hour begins
    demand_m3h: Floats
    doubt_m3h: float  # nine hours in ten were within this
    error_m3h: float  # mean absolute
    against_last_week: float  # that error over the error of "the same hour last week"


def demand_m3h(hours: Hours, level: Series, area_m2: float) -> Floats:
    """What was drawn from a reservoir in each hour: the inflow, less what the level shows was stored."""
    edges_ns = np.append(hours.time_ns, hours.time_ns[-1:] + HOUR_NS)
    return hours.flow_m3h - np.diff(_level_at(level, edges_ns)) * area_m2


def _level_at(level: Series, time_ns: Ints) -> Floats:
    """Between neighbouring readings, and never across a gap. An average is the level in the middle of its step."""
    if not len(level):
        return np.full(len(time_ns), np.nan)
    read_s, at_s = level.time_ns / SECOND_NS + level.averaged * level.step_s / 2, time_ns / SECOND_NS
    before = np.maximum(np.searchsorted(read_s, at_s, side="right") - 1, 0)
    after, age_s = np.minimum(before + 1, len(level) - 1), at_s - read_s[before]
    gap_s = read_s[after] - read_s[before]
    joined = (gap_s > 0) & (gap_s <= GAP_STEPS * level.step_s[before]) & (age_s > 0)
    held = np.where((age_s >= 0) & (age_s <= np.minimum(level.step_s[before], 60)), level.value[before], np.nan)
    between = level.value[before] + (level.value[after] - level.value[before]) * ratio(age_s, gap_s)
    return np.where(joined, between, held)


def forecast(past_m3h: Floats, start_ns: int, zone: tzinfo, hours: int = 24, tried_days: int = 14) -> Forecast:
    """From `start_ns`, a whole hour at which the hourly `past_m3h` ends. Raises `RefusedError` on too little."""
    known = np.flatnonzero(~np.isnan(past_m3h))
    if len(known) < _LEAST_HOURS:
        raise RefusedError("little_demand", hours=len(known), needed_hours=_LEAST_HOURS)
    if (silent_h := len(past_m3h) - 1 - int(known[-1])) > _STALE_HOURS:
        raise RefusedError("stale_demand", hours=silent_h)
    time_ns = start_ns + np.arange(-len(past_m3h), hours) * HOUR_NS
    clock_h = local_ns(time_ns, zone) // HOUR_NS  # people draw water by the clock, whose hour may repeat or be skipped
    places, ahead = np.split(clock_h - clock_h[0], [len(past_m3h)])
    origin = int(ahead[0])
    size = max(origin, int(places.max()) + 1)
    past = ratio(np.bincount(places[known], past_m3h[known], size), np.bincount(places[known], minlength=size))[:origin]

    def made_at(at: int, count: int) -> Floats:
        return day_ahead(past[:at], (int(clock_h[0]) + at - _MONDAY_H) % WEEK, count)

    demand = made_at(origin, int(ahead.max()) - origin + 1)[ahead - origin]
    if np.isnan(demand).any():
        raise RefusedError("little_demand", hours=len(known), needed_hours=_LEAST_HOURS)
    tried = np.full(origin, np.nan)
    for at in range(origin - 24, max(origin - 24 * tried_days, int(places[known[0]]) + _LEAST_HOURS) - 1, -24):
        tried[at : at + 24] = made_at(at, 24)
    return Forecast(time_ns[-hours:], demand, *_errors(past, tried))


def _errors(past: Floats, tried: Floats) -> tuple[float, float, float]:
    errors = np.abs(tried - past)
    if (~np.isnan(errors)).sum() < _LEAST_TRIED_HOURS:
        return np.nan, np.nan, np.nan
    naive = np.abs(np.append(np.full(WEEK, np.nan), past)[: len(past)] - past)
    both = ~np.isnan(errors + naive)
    against = float(ratio(errors[both].sum(), naive[both].sum())) if both.sum() >= _LEAST_TRIED_HOURS else np.nan
    return float(np.nanquantile(errors, 0.9)), float(np.nanmean(errors)), against


def power_as_lately_kw(hours: Hours, flow_m3h: Floats) -> Floats:
    """What the station would draw for each flow if it ran as in the last four weeks. NaN with no such history."""
    flows_m3h, powers_kw = hours.flow_m3h[-_LATELY_HOURS:], hours.power_kw[-_LATELY_HOURS:]
    known = ~np.isnan(flows_m3h + powers_kw)
    if known.sum() < _NEAR_HOURS:
        return np.full(len(flow_m3h), np.nan)
    flows_m3h, powers_kw = flows_m3h[known], powers_kw[known]
    near = np.argsort(np.abs(flows_m3h - flow_m3h[:, None]), axis=1, kind="stable")[:, :_NEAR_HOURS]
    near_m3h, near_kw = flows_m3h[near].mean(axis=1), powers_kw[near].mean(axis=1)
    kwh_m3 = float(ratio(powers_kw.sum(), flows_m3h.sum(), 0.0))
    return np.maximum(near_kw + (flow_m3h - near_m3h) * kwh_m3, 0.0)


def cost_per_m3(hours: Hours) -> tuple[float, float]:
    """The kWh and the money that a cubic metre took in the last week. NaN where that is unknown."""
    flow_m3h, power_kw = hours.flow_m3h[-WEEK:], hours.power_kw[-WEEK:]
    money = np.where(power_kw == 0, 0.0, power_kw * hours.price[-WEEK:])
    energy, paid = (ratio(np.nansum(rate + 0 * flow_m3h), np.nansum(flow_m3h + 0 * rate)) for rate in (power_kw, money))
    return float(energy), float(paid)
