"""A year's duty, from a daily profile, a duration curve or a history file."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib import metadata
from typing import Annotated, TypeVar

import numpy as np
from pydantic import AfterValidator, Field

from pumphouse._arrays import Floats, floats
from pumphouse._clock import local_ns
from pumphouse._errors import InputError
from pumphouse._readings import HOUR_NS, MINUTE_NS, Series
from pumphouse.plant import _units as units
from pumphouse.plant._fields import FaultError, Section, Share
from pumphouse.plant._history import History
from pumphouse.studies._money import DAY_MINUTES, PricedStudy
from pumphouse.studies._quantities import YEAR_H, FlowAmount, Hours

_BANDS = 100  # of flow, into which a history is sorted
_NOISE = 0.02  # of the pumps' capacity: a meter that reads within this of zero shows a station at rest
_MOST_BEYOND = 0.05  # of the time


@dataclass(frozen=True)
class Duty:
    flow_m3h: Floats
    hours: Floats  # a year
    price: Floats  # of a kWh
    coverage: float = 1.0  # of a history's period


class Timed(Section):
    hours: Hours = Field(alias="time")


class FlowStep(Timed):
    flow: FlowAmount


class DurationStep(Section):
    flow: FlowAmount
    share: Share


Step = TypeVar("Step", bound=Timed)


def _fits_day(steps: list[Step]) -> list[Step]:
    if (hours := sum(step.hours for step in steps)) > 24.001:
        raise ValueError(f"the times add up to {hours:g} h, more than a day; shorten them")
    return steps


def _adds_up(steps: list[DurationStep]) -> list[DurationStep]:
    if abs((total := sum(step.share for step in steps)) - 1) > 0.005:
        raise ValueError(f"the shares add up to {total * 100:g} %; they divide the running time, so make them 100 %")
    return steps


Daily = Annotated[list[Step], Field(min_length=1), AfterValidator(_fits_day)]  # from midnight; the rest is at rest
DurationCurve = Annotated[list[DurationStep], Field(min_length=1), AfterValidator(_adds_up)]


def _flow_unit(unit: str) -> str:
    units.unit_factor(unit, units.FLOW)
    return unit


class FlowHistory(History):
    """A flow in a historian file, with the plant file's `history` keys for whatever the file leaves open."""

    file: str
    column: str
    unit: Annotated[str, AfterValidator(_flow_unit)]


def flows_m3h(steps: Sequence[FlowStep | DurationStep], whole_m3h: float) -> Floats:
    return floats([step.flow.of(whole_m3h) for step in steps])


def recorded_duty(study: PricedStudy, history: FlowHistory, capacity_m3h: float) -> Duty:
    """The time with a known flow stands for the whole year. Each reading holds as it does in an audit."""
    series = _read(study, history)
    flow_m3h = series.value * units.unit_factor(history.unit, units.FLOW)
    hours = (series.hold_ends() - series.time_ns) / HOUR_NS
    known = flow_m3h >= -_NOISE * capacity_m3h
    if not (flow_m3h[known] > _NOISE * capacity_m3h).any():
        raise FaultError("the column shows no flow for these pumps; check its name and its unit", "history", "column")
    beyond = flow_m3h > capacity_m3h * (1 + 1e-5)
    _judge_beyond(study, hours[beyond].sum() / hours[known].sum(), capacity_m3h)
    used = known & ~beyond
    period_h = (series.hold_ends()[-1] - series.time_ns[0]) / HOUR_NS
    known_h = hours[used].sum()
    if known_h < 0.9 * YEAR_H:
        message = (
            f"the history holds {known_h / 24:.1f} days of known flow, {known_h / period_h * 100:.0f} % of its period;"
            " they stand for the whole year, so other seasons are not in the figures"
        )
        study.warn("short_history", message)
    flow_m3h = np.where(flow_m3h > _NOISE * capacity_m3h, flow_m3h, 0.0)[used]
    band = np.unique(np.ceil(flow_m3h / capacity_m3h * _BANDS), return_inverse=True)[1]
    band_h = np.bincount(band, hours[used])
    price = _held_prices(study, series)[used]
    flow_m3h, price = (np.bincount(band, hours[used] * values) / band_h for values in (flow_m3h, price))
    return Duty(flow_m3h[::-1], band_h[::-1] * YEAR_H / known_h, price[::-1], known_h / period_h)


def _read(study: PricedStudy, history: FlowHistory) -> Series:
    # The library imports no connector, so the historian reader offers itself through an entry point.
    (reader,) = list(metadata.entry_points(group="pumphouse.readers", name="columns"))[:1]
    try:
        found = reader.load()(study._folder / history.file, [history.column], study.site.zone, history)
    except InputError as error:
        raise FaultError(str(error), "history", "file") from None
    for notice in found.notices:
        study.warn(notice.code, notice.message)
    series: Series = found.readings[history.column]
    return series


def _held_prices(study: PricedStudy, series: Series) -> Floats:
    """The mean price over the time that each reading holds, by the site's clock."""
    paid = np.cumsum([0.0, *study.day_prices])
    start = local_ns(series.time_ns, study.site.zone) / MINUTE_NS % DAY_MINUTES
    minutes = (series.hold_ends() - series.time_ns) / MINUTE_NS

    def paid_until(minute: Floats) -> Floats:
        return minute // DAY_MINUTES * paid[-1] + np.interp(minute % DAY_MINUTES, np.arange(DAY_MINUTES + 1), paid)

    return (paid_until(start + minutes) - paid_until(start)) / minutes


def _judge_beyond(study: PricedStudy, share: float, capacity_m3h: float) -> None:
    fact = f"for {share * 100:.3g} % of the time the flow is above the {capacity_m3h:.4g} m3/h that the pumps can give"
    if share > _MOST_BEYOND:
        raise FaultError(f"{fact}; check the unit, the number of pumps and the system", "history")
    if share:
        study.warn("beyond_capacity", f"{fact}; that time is left out")
