"""A station as it is now: the checks of `evaluate`, on the latest readings."""

import math
from dataclasses import dataclass, replace

import numpy as np

from pumphouse._arrays import Floats
from pumphouse._readings import GAP_STEPS, SECOND_NS, Readings, Series
from pumphouse.analysis._baselines import baseline_power
from pumphouse.analysis._energy import actual_power
from pumphouse.analysis._state import observe
from pumphouse.analysis._timeline import Timeline
from pumphouse.hydraulics._pump import Zone
from pumphouse.plant._stations import Station

_IN_TRANSIT_S = 5.0  # a reading's way from the device to the store


@dataclass(frozen=True)
class PumpNow:
    running: bool | None
    zone: Zone
    speed: float | None  # relative
    flow_m3h: float | None
    head_m: float | None
    power_kw: float | None
    ramping: bool = False  # starting or stopping


@dataclass(frozen=True)
class PointNow:
    pressure_m: float | None
    low: bool
    high: bool


@dataclass(frozen=True)
class Present:
    """None is unknown."""

    flow_m3h: float | None
    head_m: float | None
    power_kw: float | None
    baseline_kw: float | None
    pumps: dict[str, PumpNow]
    points: dict[str, PointNow]


def present(station: Station, readings: Readings, now_ns: int) -> Present:
    """`readings` must reach back by `reach_ns`, so that a pump that has just started is seen to be on its ramp."""
    fresh = {signal: held_until(series, now_ns) for signal, series in readings.items()}
    timeline = Timeline(station, fresh, now_ns, now_ns + 1)
    row = timeline.period.start
    state = observe(station, timeline)
    actual = actual_power(state)

    def now(values: Floats | None) -> float | None:
        return None if values is None or math.isnan(values[row]) else float(values[row])

    pumps = {}
    for name, pump in state.pumps.items():
        running = bool(pump.runs.running[row]) if pump.runs.running[row] or pump.runs.stopped[row] else None
        speed, flow, head, power = pump.runs.speed, pump.flow_m3h, pump.head_m, actual.pumps_kw[name]
        ramping = bool(pump.runs.ramping[row])
        pumps[name] = PumpNow(running, Zone(pump.zone[row]), now(speed), now(flow), now(head), now(power), ramping)
    points = {}
    for name, point in station.dictating_points.items():
        pressure_m = now(timeline.get(point, "pressure"))
        low, high = point.out_of_band(np.array(pressure_m, float))
        points[name] = PointNow(pressure_m, bool(low), bool(high))
    baseline_kw = baseline_power(state, actual.power_kw).power_kw
    return Present(now(state.flow_m3h), now(state.head_m), now(actual.power_kw), now(baseline_kw), pumps, points)


def trails(station: Station, readings: Readings, start_ns: int, end_ns: int) -> dict[str, tuple[Floats, Floats]]:
    """Each pump's flows and heads through a period, oldest first; NaN where it did not run steadily."""
    timeline = Timeline(station, readings, start_ns, end_ns)
    return {
        name: (np.where(pump.runs.steady, pump.flow_m3h, np.nan)[timeline.period], pump.head_m[timeline.period])
        for name, pump in observe(station, timeline).pumps.items()
    }


def is_fresh(age_ns: int, step_s: float) -> bool:
    """The newest reading is still true while its successor may be on its way."""
    return age_ns <= (GAP_STEPS * step_s + _IN_TRANSIT_S) * SECOND_NS


def held_until(series: Series, now_ns: int) -> Series:
    """Repeats the newest reading up to now, if it is fresh."""
    if not len(series):
        return series
    step_ns = int(series.step_s[-1] * SECOND_NS)
    age_ns = now_ns - int(series.time_ns[-1])
    if age_ns < step_ns or not is_fresh(age_ns, series.step_s[-1]):
        return series
    repeats = np.arange(1, age_ns // step_ns + 1)
    longer = {
        name: np.pad(getattr(series, name), (0, len(repeats)), "edge") for name in ("value", "step_s", "averaged")
    }
    return replace(series, time_ns=np.append(series.time_ns, series.time_ns[-1] + repeats * step_ns), **longer)
