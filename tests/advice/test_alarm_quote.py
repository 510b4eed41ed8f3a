"""A zone alarm quotes the advice."""

import json
import re

from pytest import approx
from support.simulator import plant_from, site_ns

from pumphouse._readings import MINUTE_NS
from pumphouse_services.advice._quote import quoted
from pumphouse_services.alarms._station_monitor import StationMonitor
from pumphouse_services.alarms._texts import LOCALES, describe
from pumphouse_services.language._wording import Wording
from pumphouse_services.simulator._utility import Utility


def test_a_pump_pushed_left_is_told_which_valve_to_throttle(tmp_path):
    utility, noon_ns = Utility(seed=1), site_ns("2025-06-02 12:00")
    plant = plant_from(utility.plant_text(), tmp_path)
    utility.model.go_to(noon_ns)
    utility.model.second_lift.controller.valve_left_open = True
    readings = utility.history(noon_ns, noon_ns + 3 * MINUTE_NS, step_s=1)
    monitor = StationMonitor(plant, plant.stations["second-lift"], {})
    reports = monitor.look(readings, noon_ns, noon_ns + 3 * MINUTE_NS)
    alarm = next(report.condition for report in reports if report.condition.kind == "zone_left")
    json.dumps(alarm.parameters, allow_nan=False)

    cure = " ".join(describe(alarm, Wording(plant.site, LOCALES)).cure.split())
    found = re.match(r"Run P1 at (\S+) Hz with its valve open\. Throttle P2 to (\S+) m across its valve", cure)
    assert found, cure
    # By hand, at 3,670 m³/h and 53 m: P1 3 % inside its left edge gives 1,438 m³/h, and P2 the rest at 64 m.
    assert (float(found[1]), float(found[2])) == (approx(43.6, abs=0.3), approx(11, abs=1))
    assert "задвижке P2" in describe(alarm, Wording(plant.site, LOCALES, language="ru")).cure
    assert quoted({**alarm.parameters["advice"], "format": 2}, Wording(plant.site)) == ""
