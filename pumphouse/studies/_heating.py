"""A heating network's pumping over a season, at constant and at variable flow (Baibakov and Subbotina)."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from pumphouse._arrays import Floats, floats
from pumphouse.plant._fields import FaultError, Section
from pumphouse.studies._duty import Timed
from pumphouse.studies._money import PricedStudy
from pumphouse.studies._quantities import Temperature, Warming
from pumphouse.studies._study import Result, Source, rows, run
from pumphouse.studies._system import DesignPoint, SystemCurve
from pumphouse.studies._ways import SetStudy


class _Temperatures(Section):
    """Supply, return and outdoor are those of the design day."""

    supply: Temperature
    back: Temperature = Field(alias="return")
    outdoor: Temperature
    indoor: Temperature

    @model_validator(mode="after")
    def _heat_flows_out(self) -> Self:
        if not self.supply > self.back > self.indoor > self.outdoor:
            raise ValueError(
                "heat flows from warm to cold, so these must fall in order: supply, return, indoor, outdoor"
            )
        return self


class _Bin(Timed):
    outdoor: Temperature


class Heating(SetStudy, PricedStudy):
    temperatures: _Temperatures
    supply_raise: Warming  # of the supply line at no load
    season: list[_Bin] = Field(min_length=1)
    system: DesignPoint = DesignPoint.model_construct()  # the design flow, and the differential head that is held

    @model_validator(mode="after")
    def _within_method(self) -> Self:
        design = self.temperatures
        for index, step in enumerate(self.season):
            if not design.outdoor <= step.outdoor < design.indoor:
                message = (
                    f"{step.outdoor:g} °C is outside the method's range, from the design day's {design.outdoor:g} °C"
                    f" to below the {design.indoor:g} °C indoors: the load would be over 100 %, or none"
                )
                raise FaultError(message, "season", index, "outdoor")
        if self.supply_raise > (most := design.supply - design.indoor):
            message = f"over {most:g} K, the supply would be hotter in mild weather than on the design day; lower it"
            raise FaultError(message, "supply_raise")
        if (hours := sum(step.hours for step in self.season)) > 8784:
            raise FaultError(f"the times add up to {hours:g} h, more than a year; shorten them", "season")
        return self


def heating(study: Source) -> Result:
    """A heating network's flow through the season, and its pumping energy under each way of control."""
    return run(study, Heating, _answer)


def _schedule(study: Heating, outdoor_c: Floats) -> dict[str, Floats]:
    """Raising the supply line widens the drop in temperature, so less water carries the same heat."""
    design = study.temperatures
    load = (design.indoor - outdoor_c) / (design.indoor - design.outdoor)
    supply_c = design.indoor + (design.supply - design.indoor) * load + study.supply_raise * (1 - load)
    return_c = design.indoor + (design.back - design.indoor) * load
    flow = load * (design.supply - design.back) / (supply_c - return_c)
    return {"outdoor_c": outdoor_c, "load": load, "supply_c": supply_c, "return_c": return_c, "relative_flow": flow}


def _answer(study: Heating) -> Result:
    study.warn_if_estimated()
    design_m3h, head_m = study.system.point(*study.rated_together)
    system, pumps = SystemCurve(head_m, design_m3h, head_m), study.pump_set
    if not pumps.reaches(floats(design_m3h), system):
        message = (
            f"at {head_m:.4g} m the pumps give {pumps.capacity_m3h(system):.0f} m3/h, not the {design_m3h:.0f} m3/h"
            " of the design day; check the system, or add a pump"
        )
        raise FaultError(message, "system")
    hours = floats([step.hours for step in study.season])
    schedule = _schedule(study, floats([step.outdoor for step in study.season]))
    # The design day comes first, so that an impeller is trimmed for it even if the season has no such hours.
    flow_m3h = design_m3h * np.append(1.0, schedule["relative_flow"])
    ways = pumps.ways(flow_m3h, system)
    del ways["on_off"]  # a heating network has no storage
    today_kwh = ways["throttling"].power_kw[0] * hours.sum()
    variable_kwh = {name: float(way.power_kw[1:] @ hours) for name, way in ways.items()}
    totals = {
        name: {
            "constant_flow_kwh": ways[name].power_kw[0] * hours.sum(),
            "variable_flow_kwh": kwh,
            "saved_kwh_a_year": today_kwh - kwh,
            "saved_money_a_year": (today_kwh - kwh) * study.mean_price,
        }
        for name, kwh in variable_kwh.items()
    }
    return {
        **study.terms,
        "pumps": study.pumps,
        "season_hours": hours.sum(),
        "mean_relative_flow": schedule["relative_flow"] @ hours / hours.sum(),
        "ways": totals,
        "converters": {
            name: _worth(study, variable_kwh["throttling"] - variable_kwh[name], count)
            for name, count in (("one_converter", 1), ("all_converters", study.pumps))
        },
        "steps": rows(
            **schedule,
            hours=hours,
            flow_m3h=flow_m3h[1:],
            power_kw=rows(**{name: way.power_kw[1:] for name, way in ways.items()}),
        ),
    }


def _worth(study: Heating, saved_kwh: float, converters: int) -> Result:
    """A valve alone gives part of the saving of variable flow, so a converter is paid by the rest."""
    money = study.investment.appraise(study.investment.converter, saved_kwh * study.mean_price, converters)
    return {"saved_kwh_a_year": saved_kwh, **money}
