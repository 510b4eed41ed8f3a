"""Like fans with no static pressure, such as a cooling tower's, so that power goes with the cube of flow."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from pumphouse._arrays import Floats, floats
from pumphouse.plant._fields import FaultError, Power
from pumphouse.studies._duty import Daily, Timed
from pumphouse.studies._money import PricedStudy
from pumphouse.studies._quantities import Count, Days, Number, within
from pumphouse.studies._study import Result, Source, rows, run


class _Step(Timed):
    demand: Annotated[Number, Field(ge=0)]  # in fans at full speed


class Fans(PricedStudy):
    fans: Annotated[Count, within(1, 1000, "count the fans that share one duty")]
    power: Power  # of one, at full speed
    daily_profile: Daily[_Step]
    days_a_year: Days = 365.0

    @model_validator(mode="after")
    def _within_reach(self) -> Self:
        for index, step in enumerate(self.daily_profile):
            if step.demand > self.fans:
                message = f"{step.demand:g} is outside 0 to {self.fans}: demand is counted in fans at full speed"
                raise FaultError(message, "daily_profile", index, "demand")
        return self


def fans(study: Source) -> Result:
    """Energy and payback of any number of fans: switched on and off, with one on a converter, or with all."""
    return run(study, Fans, _answer)


def _powers_kw(study: Fans, demand: Floats) -> dict[str, Floats]:
    return {
        "on_off": study.power * np.ceil(demand),
        "one_converter": study.power * (np.floor(demand) + (demand % 1) ** 3),
        "all_converters": study.power * study.fans * (demand / study.fans) ** 3,
    }


def _answer(study: Fans) -> Result:
    hours = [step.hours for step in study.daily_profile]
    demand, price = floats([step.demand for step in study.daily_profile]), study.step_prices(hours)
    powers_kw = _powers_kw(study, demand)
    ways = {}
    for (name, power_kw), converters in zip(powers_kw.items(), (0, 1, study.fans), strict=True):
        saved_kwh = (powers_kw["on_off"] - power_kw) * hours
        saved_money = float(saved_kwh @ price) * study.days_a_year
        ways[name] = {
            "energy_kwh_a_day": power_kw @ hours,
            "saved_kwh_a_day": saved_kwh.sum(),
            "saved_kwh_a_year": saved_kwh.sum() * study.days_a_year,
            **study.investment.appraise(study.investment.converter if converters else None, saved_money, converters),
        }
    every = np.linspace(0, study.fans, 241)
    return {
        **study.terms,
        "ways": ways,
        "steps": rows(demand=demand, hours_a_day=hours, power_kw=rows(**powers_kw)),
        "power_against_demand": {"demand": every, "power_kw": _powers_kw(study, every)},
    }
