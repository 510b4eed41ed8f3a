"""A building's booster that gives more head than its top floor needs."""

from typing import Annotated, Literal

from pumphouse.plant._fields import FaultError, Flow, Head, Positive, Share
from pumphouse.studies import _handbook as handbook
from pumphouse.studies._money import PricedStudy
from pumphouse.studies._quantities import YEAR_H, Count, HoursAYear, within
from pumphouse.studies._study import PumpStudy, Result, Source, run

_FLOOR_M = {"standard": 3.0, "improved": 3.5}
_RESERVE_M = {"one": 10.0, "group": 15.0}
_LEAKAGE_PER_M = {"least": 0.007, "most": 0.009}


class Booster(PumpStudy, PricedStudy):
    floors: Annotated[Count, within(1, 40, "the rule is for one pressure zone of a building")]
    housing: Literal["standard", "improved"] = "standard"
    buildings: Literal["one", "group"] = "one"
    inlet_head: Head
    outlet_head: Head | None = None  # as measured; by default from the pump's curve
    flow: Annotated[Flow, Positive] | None = None  # the mean; by default the rated one
    running_time: HoursAYear = YEAR_H
    leakage: Share | None = None  # of today's flow
    converter_margin: handbook.Margin = 1.2


def booster(study: Source) -> Result:
    """The head that a building needs, the booster's excess over it, and what a converter saves in energy and leaks."""
    return run(study, Booster, _answer)


def _answer(study: Booster) -> Result:
    curve, motor = study.on_line.curve, study.pump.motor
    flow_m3h = study.flow or study.rated_point[0]
    efficiency = float(curve.efficiency(flow_m3h))
    if efficiency < 0.05:
        raise FaultError(f"at {flow_m3h:.4g} m3/h the pump is at an end of its curve; check the flow's unit", "flow")
    outlet_m = study.inlet_head + float(curve.head_m(flow_m3h)) if study.outlet_head is None else study.outlet_head
    if outlet_m <= study.inlet_head:
        raise FaultError("a booster's outlet head is above its inlet head; check both and their units", "outlet_head")
    required_m = _FLOOR_M[study.housing] * study.floors + _RESERVE_M[study.buildings]
    lift_m = max(required_m - study.inlet_head, 0.0)
    excess_m = max(outlet_m - study.inlet_head - lift_m, 0.0)
    _review(study, flow_m3h, outlet_m, required_m)
    saved_kwh = handbook.shaft_kw(flow_m3h, excess_m, efficiency) / motor.efficiency * study.running_time
    curves_kwh = _saved_by_curves_kw(study, flow_m3h, lift_m) * study.running_time if excess_m else 0.0
    needed_kw = handbook.shaft_kw(flow_m3h, lift_m, efficiency)
    return {
        **study.terms,
        "inlet_head_m": study.inlet_head,
        "outlet_head_m": outlet_m,
        "required_head_m": required_m,
        "excess_head_m": excess_m,
        "converter_kw": handbook.converter_size_kw(needed_kw, motor.efficiency, study.converter_margin),
        "handbook": _worth(study, saved_kwh),
        "curves": _worth(study, curves_kwh),
        "leakage": {name: _leakage(study, flow_m3h, rate * excess_m) for name, rate in _LEAKAGE_PER_M.items()},
    }


def _review(study: Booster, flow_m3h: float, outlet_m: float, required_m: float) -> None:
    study.warn_if_estimated()
    if outlet_m <= required_m:
        message = f"the outlet's {outlet_m:.3g} m is not above the {required_m:g} m required, so there is none to save"
        study.warn("no_excess_head", message)
    if study.inlet_head >= required_m:
        message = f"the inlet alone gives the {required_m:g} m required: the saving is that of stopping the booster"
        study.warn("booster_not_needed", message)
    given_m, curve_m = outlet_m - study.inlet_head, float(study.on_line.curve.head_m(flow_m3h))
    if abs(given_m / curve_m - 1) > 0.1:
        message = f"outlet less inlet is {given_m:.3g} m, but the pump's curve gives {curve_m:.3g} m; check the flow"
        study.warn("head_off_curve", message)


def _saved_by_curves_kw(study: Booster, flow_m3h: float, lift_m: float) -> float:
    today_kw = float(study.on_line.on_line_kw(flow_m3h))
    if not lift_m:
        return today_kw
    speed = min(max(float(study.on_converter.speed(flow_m3h, lift_m)), study.least_speed), 1.0)
    return today_kw - float(study.on_converter.supply_kw(flow_m3h, speed))


def _worth(study: Booster, saved_kwh: float) -> Result:
    money = study.investment.appraise(study.investment.converter, saved_kwh * study.mean_price)
    return {"saved_kwh_a_year": saved_kwh, **money}


def _leakage(study: Booster, flow_m3h: float, growth: float) -> Result:
    """Today's leakage has grown by `growth` over that at the required head."""
    today_m3 = None if study.leakage is None else study.leakage * flow_m3h * study.running_time
    return {"growth": growth, "saved_m3_a_year": None if today_m3 is None else today_m3 * growth / (1 + growth)}
