"""The checks of a station's flow meter, its dictating points, and any signal that has limits."""

import numpy as np

from pumphouse.plant._signals import KNOWN_SIGNALS
from pumphouse.plant._stations import DictatingPoint, Measured, Pump, Station
from pumphouse_services.alarms._duty import Duty
from pumphouse_services.alarms._pump_checks import as_shown
from pumphouse_services.alarms._rules import Rule
from pumphouse_services.alarms._timer import Verdict, judge
from pumphouse_services.alarms._watched import Finding


def meter_mismatch(duty: Duty, rule: Rule) -> Finding:
    state, apart, limit = duty.state, np.abs(duty.mismatch), rule.limit or 0.0
    verdicts = judge(apart - limit, rule.dead_band)
    if (verdicts == Verdict.BEYOND).any():
        verdicts[state.any([duty.shut_in(name) for name in state.pumps])] = Verdict.WAIT
    # With every pump at rest a meter's error cannot show, and water may pass by gravity.
    verdicts[duty.settling | state.stopped] = Verdict.WAIT
    return Finding(verdicts, apart, limit, "", {"meter_m3h": state.meter_m3h, "curves_m3h": state.curves_m3h})


def pressure(duty: Duty, point: DictatingPoint, rule: Rule) -> Finding:
    """Nothing suppresses it: consumers lack pressure whatever the cause."""
    found = duty.timeline.get(point, "pressure")
    pressure_m = duty.timeline.unknown() if found is None else found
    high = rule.kind == "pressure_high"
    limit_m = (point.max_m or 0.0) if high else point.min_m
    verdicts = judge(pressure_m - limit_m if high else limit_m - pressure_m, rule.dead_band)
    verdicts[(verdicts == Verdict.BEYOND) & ~point.out_of_band(pressure_m)[high]] = Verdict.BAND
    return Finding(verdicts, pressure_m, limit_m, "m")


def signal_limit(duty: Duty, owner: Measured, name: str, rule: Rule) -> Finding:
    values, limit, high = as_shown(duty, owner, name), rule.limit or 0.0, rule.kind.endswith("high")
    verdicts = judge(values - limit if high else limit - values, rule.dead_band)
    if isinstance(owner, Pump) and not high and KNOWN_SIGNALS["pump"].get(name) and name != "suction":
        verdicts = duty.while_running(owner.id, verdicts)  # a pump at rest has a low flow, power and speed
    return Finding(verdicts, values, limit, owner.signals[name].inner_unit, {"measure": measure_of(owner, name)})


def measure_of(owner: Measured, name: str) -> str:
    """The kind of quantity as which a signal is shown; nothing for one that keeps its own unit."""
    known = KNOWN_SIGNALS["station" if isinstance(owner, Station) else "pump" if isinstance(owner, Pump) else "point"]
    kind = known.get(name)
    if kind is None or kind.unit != owner.signals[name].inner_unit:
        return ""
    return "pressure" if name in ("suction", "discharge") else name
