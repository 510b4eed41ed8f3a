"""Every alarm of one station. Pure: it is given readings and times, a second's worth or a week's."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from pumphouse._readings import SECOND_NS, Readings, Series
from pumphouse.analysis._timeline import Timeline
from pumphouse.plant._plant import Plant
from pumphouse.plant._stations import DictatingPoint, Pump, Station
from pumphouse_services.alarms import _pump_checks as pumps
from pumphouse_services.alarms._duty import Duty
from pumphouse_services.alarms._places import Owner, owners_of
from pumphouse_services.alarms._rules import DEFAULTS, Rule, tuned
from pumphouse_services.alarms._signal_checks import Links
from pumphouse_services.alarms._signal_monitor import SignalMonitor
from pumphouse_services.alarms._states import Alarm
from pumphouse_services.alarms._station_checks import meter_mismatch, pressure, signal_limit
from pumphouse_services.alarms._watched import Finding, Report, Watched, next_due_ns

Check = Callable[..., Finding]  # of a duty, and the keyword `rule`
LONGEST_PAUSE_S = 10.0
_CALIBRATED_EXCESS = 0.04  # of power, where the curve has been fitted to this very pump
_USER_BAND = 0.02  # of the limit
_GAUGES = ("flow", "suction", "discharge", "head")
_OUTLAST_RAMP = ("zone_left", "zone_right", "no_flow", "cavitation")  # a stop is known only once its ramp is over


class StationMonitor:
    """`stored` holds the alarms as they were when the last watch ended, by key."""

    def __init__(self, plant: Plant, station: Station, stored: Mapping[str, Alarm]) -> None:
        self.station = station
        self.steps_s = {s.id: plant.devices[s.device].every_s for s in station.all_signals() if s.device}
        step_s = max(self.steps_s.values(), default=0.0)
        self.settle_s = {
            name: pump.ramp_s + _pump_step_s(pump, self.steps_s, step_s) for name, pump in station.pumps.items()
        }
        # Until its next reading, a gauge that is polled seldom still shows how things were before a start or a stop.
        gauges = (station.signals[name].id for name in _GAUGES if name in station.signals)
        self._lag_s = max([0.0, *self.settle_s.values(), *(self.steps_s.get(gauge, 0.0) for gauge in gauges)])
        self.signals = SignalMonitor(plant, station, stored)
        checks = (pair for owner in owners_of(plant, station) for pair in self._checks_of(owner))
        self._checks = [(Watched(rule, stored), check) for rule, check in checks if rule.enabled and self.steps_s]
        self.watched = [one for one in (*self.signals.watched, *(one for one, _ in self._checks)) if one.rule.enabled]
        # No delay can both begin and end between two looks, and a look judges all the time since the last.
        self.pause_s = min([LONGEST_PAUSE_S, *(one.rule.on_delay_s for one in self.watched)])

    def look(self, readings: Readings, start_ns: int, end_ns: int, links: Links | None = None) -> list[Report]:
        """Judges a period that follows the last. Only what devices give counts, and must reach back past a ramp."""
        polled = {signal: readings[signal] if signal in readings else Series.empty() for signal in self.steps_s}
        duty, edges_ns = self._duty(polled, start_ns, end_ns)
        reports, distrusted = self.signals.look(duty, polled, edges_ns, links or Links())
        if distrusted:
            duty, edges_ns = self._duty({**polled, **distrusted}, start_ns, end_ns)
        for watched, check in self._checks:
            reports += watched.take(edges_ns, check(duty, rule=watched.rule), duty.timeline.period)
        return sorted(reports, key=lambda report: report.time_ns)

    def due_ns(self, looked_ns: int) -> int:
        """The first moment at which another look could find an alarm changed."""
        return next_due_ns(self.watched, looked_ns + round(self.pause_s * SECOND_NS))

    def _duty(self, readings: Readings, start_ns: int, end_ns: int) -> tuple[Duty, np.ndarray]:
        timeline = Timeline(self.station, readings, start_ns, end_ns)
        return Duty(self.station, timeline, self.settle_s), np.append(timeline.starts_ns[timeline.period], end_ns)

    def _checks_of(self, owner: Owner) -> Iterator[tuple[Rule, Check]]:
        section = owner.section
        if isinstance(section, Pump):
            yield from self._pump_checks(owner, section)
        elif isinstance(section, DictatingPoint):
            for kind in ("pressure_low", "pressure_high")[: 1 if section.max_m is None else 2]:
                yield owner.rule(kind), partial(pressure, point=section)
        else:
            if "flow" in section.signals and section.pumps:
                on_delay_s = max(DEFAULTS["meter_mismatch"].on_delay_s, 2 * self._lag_s)
                yield owner.rule("meter_mismatch", on_delay_s=on_delay_s), meter_mismatch
            for rule in map(owner.rule, ("level_low", "level_high")):
                if rule.limit is not None and "level" in section.signals:
                    yield rule, partial(signal_limit, owner=section, name="level")
        yield from self._user_limits(owner)

    def _pump_checks(self, owner: Owner, pump: Pump) -> Iterator[tuple[Rule, Check]]:
        checks: dict[str, Check] = {
            "zone_left": pumps.zone,
            "zone_right": pumps.zone,
            "no_flow": pumps.no_flow,
            "motor_overload": pumps.motor_overload,
            "cavitation": pumps.cavitation,
            "too_many_starts": pumps.StartCounter(),
            "drive_fault": pumps.drive_fault,
            "efficiency_loss": pumps.efficiency_loss,
        }
        for kind, check in checks.items():
            defaults = {}
            if kind in _OUTLAST_RAMP:
                defaults["on_delay_s"] = max(DEFAULTS[kind].on_delay_s, self._lag_s + 5)
            if kind == "efficiency_loss" and pump.model.calibrated and (fit := pump.model.calibration):
                defaults["limit"] = max(_CALIBRATED_EXCESS, 2 * fit.power_doubt)
            if pumps.applies(kind, self.station, pump):
                yield owner.rule(kind, **defaults), partial(check, name=pump.id)

    def _user_limits(self, owner: Owner) -> Iterator[tuple[Rule, Check]]:
        counts: Counter[str] = Counter()
        for given in owner.section.alarms.limits:
            signal, density = owner.section.signals[given.signal], self.station.site.density_kg_m3
            band = given.inner("dead_band", signal, density)
            for kind, side in (("limit_low", "below"), ("limit_high", "above")):
                if (limit := given.inner(side, signal, density)) is not None:
                    rule = tuned(owner.rule(kind, given.signal), given)
                    counts[rule.key] += 1
                    key = rule.key if counts[rule.key] == 1 else f"{rule.key}//{counts[rule.key]}"
                    rule = replace(
                        rule, key=key, limit=limit, dead_band=_USER_BAND * abs(limit) if band is None else band
                    )
                    yield rule, partial(signal_limit, owner=owner.section, name=given.signal)


def _pump_step_s(pump: Pump, steps_s: Mapping[str, float], otherwise_s: float) -> float:
    return max((steps_s[signal.id] for signal in pump.signals.values() if signal.device), default=otherwise_s)
