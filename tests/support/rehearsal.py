"""The simulated utility under the alarms' checks, with no clock, database or servers."""

import numpy as np

from pumphouse._readings import MINUTE_NS, SECOND_NS, Series
from pumphouse_services.alarms._link_monitor import LinkMonitor
from pumphouse_services.alarms._signal_checks import Links
from pumphouse_services.alarms._station_monitor import StationMonitor
from pumphouse_services.simulator._tags import DEVICES
from pumphouse_services.simulator._utility import Utility
from pumphouse_services.store._health import DeviceStatus, Heartbeat
from support.simulator import plant_from


class Rehearsal:
    def __init__(self, folder, start_ns, *, step_s=5, seed=0, edit=lambda text: text):
        self.utility, self.now_ns, self.step_s = Utility(seed), start_ns, step_s
        self.plant = plant_from(edit(self.utility.plant_text(step_s)), folder)
        self.reports, self.down, self.dropped, self._recent = [], set(), set(), {}
        self.qualities = {}
        self.distort = lambda name, values: values  # what a site's instruments do to the true readings
        self.restart()

    def restart(self, stored=()):
        stored = {alarm.key: alarm for alarm in stored}
        self.monitors = [StationMonitor(self.plant, station, stored) for station in self.plant.stations.values()]
        self.links = LinkMonitor(self.plant, stored)
        self._steps_s = {name: step_s for one in self.monitors for name, step_s in one.steps_s.items()}

    def run(self, minutes):
        """Gives the keys of the alarms that were raised. Signals in `dropped` get no readings at all."""
        start_ns, end_ns = self.now_ns, self.now_ns + round(minutes * MINUTE_NS)
        fresh = self.utility.history(start_ns, end_ns, self.step_s)
        readings = {name: self._joined(name, series) for name, series in fresh.items() if name not in self.dropped}
        self._recent = {name: series.around(end_ns - 60 * SECOND_NS, end_ns) for name, series in readings.items()}
        devices = {name: DeviceStatus(online=name not in self.down) for name in DEVICES}
        self.links.hear([Heartbeat("collector", "one", "pc-1", devices=devices)])
        links = Links(self.links.down, self.qualities)
        reports = [report for monitor in self.monitors for report in monitor.look(readings, start_ns, end_ns, links)]
        reports += self.links.look(start_ns, end_ns, set().union(*(one.signals.unheard for one in self.monitors)))
        self.now_ns, self.reports = end_ns, reports
        return sorted(report.condition.key for report in self.turns if report.condition.active)

    @property
    def turns(self):
        return [report for report in self.reports if report.turned]

    @property
    def active(self):
        return sorted(
            one.rule.key for monitor in (*self.monitors, self.links) for one in monitor.watched if one.timer.active
        )

    def _joined(self, name, series):
        """A device that the plant file polls less often than the rehearsal steps gives fewer readings."""
        before, step_s = self._recent.get(name, Series.empty()), self._steps_s.get(name, self.step_s)
        polled = slice(None, None, round(step_s / self.step_s))
        time_ns, value = series.time_ns[polled], self.distort(name, series.value[polled])
        return Series.of(np.append(before.time_ns, time_ns), np.append(before.value, value), step_s=step_s)
