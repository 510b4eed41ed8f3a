"""The health of one station's signals."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from pumphouse._arrays import Flags, Ints
from pumphouse._readings import Quality, Readings, Series
from pumphouse.plant._plant import Plant
from pumphouse.plant._stations import Measured, Pump, Station
from pumphouse_services.alarms._duty import Duty
from pumphouse_services.alarms._places import Owner, owners_of
from pumphouse_services.alarms._rules import DEFAULTS
from pumphouse_services.alarms._signal_checks import MAY_FREEZE, Links, Stillness, heard, stale_and_bad
from pumphouse_services.alarms._states import Alarm
from pumphouse_services.alarms._station_checks import measure_of
from pumphouse_services.alarms._watched import Finding, Report, Watched

_LEAST_STEPS = {"signal_stale": 5, "signal_bad": 3, "signal_frozen": 30}  # a slow device needs longer delays


@dataclass(frozen=True)
class _Sensor:
    id: str
    device: str
    owner: Measured
    name: str
    elevation_m: float
    stale: Watched
    bad: Watched
    frozen: Watched | None
    stillness: Stillness


class SignalMonitor:
    def __init__(self, plant: Plant, station: Station, stored: Mapping[str, Alarm]) -> None:
        self._sensors = [sensor for owner in owners_of(plant, station) for sensor in _sensors(plant, owner, stored)]
        self._by_device: dict[str, list[str]] = defaultdict(list)
        for sensor in self._sensors:
            self._by_device[sensor.device].append(sensor.id)
        self.watched = [one for sensor in self._sensors for one in (sensor.stale, sensor.bad, sensor.frozen) if one]
        self.unheard: set[str] = set()  # devices of which not even a bad reading arrives

    def look(self, duty: Duty, readings: Readings, edges_ns: Ints, links: Links) -> tuple[list[Report], Readings]:
        """Gives the reports, and the series of frozen signals, with no values while they are frozen."""
        reports: list[Report] = []
        distrusted, rows, starts_ns = {}, duty.timeline.period, edges_ns[:-1]
        silent: dict[str, Flags] = {}
        for sensor in self._sensors:
            found = duty.timeline.get(sensor.owner, sensor.name)
            values = (duty.timeline.unknown() if found is None else found)[rows] - sensor.elevation_m
            if np.isnan(values).any() or not (sensor.stale.timer.quiet and sensor.bad.timer.quiet):
                if sensor.device not in silent:
                    holds = [heard(readings[signal], starts_ns) for signal in self._by_device[sensor.device]]
                    silent[sensor.device] = ~np.logical_or.reduce(holds)
                quality = links.qualities.get(sensor.id, Quality.BAD)
                told = quality == Quality.FROZEN and sensor.frozen is not None and sensor.frozen.timer.active
                blind = silent[sensor.device] | (sensor.device in links.down or told)
                stale, bad = stale_and_bad(values, heard(readings[sensor.id], starts_ns), blind, quality)
                reports += sensor.stale.take(edges_ns, stale) + sensor.bad.take(edges_ns, bad)
            if sensor.frozen:
                was_frozen = sensor.frozen.timer.active
                state = duty.state
                at_rest = state.pumps[sensor.owner.id].runs.stopped if isinstance(sensor.owner, Pump) else state.stopped
                verdicts = sensor.stillness.verdicts(starts_ns, values, at_rest[rows])
                own = sensor.frozen.take(edges_ns, Finding(verdicts, parameters={"reading": values}))
                if own:
                    reports += own
                    distrusted[sensor.id] = _without_frozen(readings[sensor.id], was_frozen, own)
        self.unheard = {device for device, flags in silent.items() if flags[-1]}
        return reports, distrusted


def _sensors(plant: Plant, owner: Owner, stored: Mapping[str, Alarm]) -> Iterator[_Sensor]:
    for name, signal in owner.section.signals.items():
        if signal.device is None:
            continue
        step_s, watched = plant.devices[signal.device].every_s, {}
        for kind, steps in _LEAST_STEPS.items():
            if kind != "signal_frozen" or name in MAY_FREEZE:
                rule = owner.rule(kind, name, on_delay_s=max(DEFAULTS[kind].on_delay_s, steps * step_s))
                watched[kind] = Watched(rule, stored)
        if frozen := watched.get("signal_frozen"):
            frozen.rule.parameters.update(
                reading_measure=measure_of(owner.section, name), reading_unit=signal.inner_unit
            )
        where = (signal.id, signal.device, owner.section, name, signal.elevation_m)
        yield _Sensor(*where, watched["signal_stale"], watched["signal_bad"], frozen, Stillness(step_s))


def _without_frozen(series: Series, was_frozen: bool, reports: list[Report]) -> Series:
    frozen = np.full(len(series), was_frozen)
    for report in reports:
        frozen[series.time_ns >= report.time_ns] = report.condition.active
    return replace(series, value=np.where(frozen, np.nan, series.value))
