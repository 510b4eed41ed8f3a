"""The loop studies against control theory, plain time stepping and the simulator."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from support.studies import codes, study

from pumphouse import studies
from pumphouse_services.simulator._model import Model
from pumphouse_services.simulator._utility import Utility

DRIVE_LAG_S = 0.0116  # of the example's motor and converter


@pytest.mark.parametrize(
    ("delay_s", "warning"), [(0.3, None), (0.8, "oscillates"), (1.7, "unstable"), (60, "unstable")]
)
def test_the_margins_are_those_of_an_integrator_with_a_delay(delay_s, warning):
    result = study("pressure-loop", delay=f"{delay_s} s")
    tuned, lag_s = result["tuned"], delay_s + DRIVE_LAG_S
    assert tuned["phase_margin_deg"] == pytest.approx(90 - math.degrees(lag_s), abs=0.1, rel=0.001)
    assert tuned["gain_margin"] == pytest.approx(math.pi / 2 / lag_s, rel=0.01)
    assert codes(result) - {"sensor_range"} == ({warning} if warning else set())
    assert (tuned["settling_s"] is None) == (warning == "unstable")


@pytest.mark.parametrize("kind", ["pressure-loop", "level-loop"])
@pytest.mark.parametrize("delay", ["0 s", "0.05 s", "4 s"])
def test_the_settling_time_that_a_warning_asks_for_does_not_overshoot(kind, delay):
    bad = study(kind, delay=delay, settling_time="0.09 s")
    cure = re.search(r"oscillate.*at least (.* s)", bad["warnings"][0]["message"])[1]
    for settling_time in (cure, f"{bad['least_settling_time_s']} s"):
        good = study(kind, delay=delay, settling_time=settling_time)
        assert good["tuned"]["overshoot"] == 0
        assert not codes(good) & {"oscillates", "unstable"}


def test_a_delayed_response_is_that_of_plain_time_stepping():
    tuned = study("pressure-loop", delay="0.8 s")["tuned"]
    late, heads = round((0.8 + DRIVE_LAG_S) * 1000), [0.0]
    for step in range(12_000):
        heads.append(heads[-1] + (0.001 * (1 - heads[step - late]) if step >= late else 0))
    assert tuned["overshoot"] == pytest.approx(max(heads) - 1, abs=0.003)
    assert tuned["settling_s"] == pytest.approx(np.flatnonzero(abs(np.array(heads) - 1) > 0.05)[-1] / 1000, rel=0.01)


def test_the_drives_menu_settles_as_it_says():
    result = study("pressure-loop", sensor={"range": "10 bar"}, settling_time="30 s")
    menu, gains = result["drive_menu"], result["gains"]
    percent_per_percent = 315 * gains["motor"] * gains["pump_m_per_rad_s"] / 101.97
    measured = integral = time_s = 0.0
    while measured < 0.95:
        integral += (1 - measured) * 0.01 / menu["integral_time_s"]
        measured = percent_per_percent * menu["gain"] * (1 - measured + integral)
        time_s += 0.01
    assert menu["settling_s"] == pytest.approx(time_s, rel=0.01)
    assert time_s == pytest.approx(30, rel=0.07)


def test_starts_a_day_are_those_of_a_tank_stepped_through_its_day():
    result = study("level-loop")
    day_m3h = np.repeat([18.4, 64.4, 46.0, 59.8], np.multiply([5, 5, 8, 6], 3600)).tolist()
    # By H = 1.25·s² − 0.25·q² against 0.9 + 0.1·q², at 43 Hz.
    least_m3h = 92 * math.sqrt((1.25 * 0.86**2 - 0.9) / 0.35)
    for control, pump_m3h, band_m3 in (("float_switches", 92, 5.0), ("converter", least_m3h, 1.0)):
        held_m3, running, count = 0.0, False, 0
        for demand_m3h in day_m3h:
            if not running and held_m3 <= 0:
                running, count = True, count + 1
            running = running and held_m3 < band_m3
            held_m3 += (max(pump_m3h, demand_m3h) * running - demand_m3h) / 3600
        assert result["starts"][control]["starts_a_day"] == pytest.approx(count, abs=1.5)


class Steady:
    def __init__(self, flow_m3h):
        self.flow_m3h = lambda *_: flow_m3h


@pytest.fixture
def plant_file(tmp_path):
    path = tmp_path / "plant.yaml"
    path.write_text(Utility().plant_text(), encoding="utf-8")
    return path


def stepped(name, flow_m3h, measure, change_m, *, step_s, steps, rest_s):
    """A simulated station at rest under a steady demand, and then its answer to a step in its setpoint."""
    station = Model().stations[name]
    station.network.demand, station.source = Steady(flow_m3h), replace(station.source, daily_swing_m=0)
    for _ in range(round(rest_s / 60)):
        station.advance(0, 0, 60)
    before_m = measure(station)
    station.controller.setpoint_m += change_m
    shares = []
    for _ in range(steps):
        station.advance(0, 0, step_s)
        shares.append((measure(station) - before_m) / change_m)
    return station.controller.speed_loop, step_s * np.arange(1, steps + 1), np.array(shares)


def assert_as_predicted(time_s, shares, tuned):
    assert time_s[np.flatnonzero(abs(shares - 1) > 0.05)[-1]] == pytest.approx(tuned["settling_s"], rel=0.07)
    assert shares == pytest.approx(
        np.interp(time_s, tuned["responses"]["time_s"], tuned["responses"]["setpoint"]), abs=0.03
    )
    assert shares.max() < 1.005


@pytest.mark.parametrize(
    ("station", "flow_m3h", "head_m", "static_m", "inertia"),
    [("second-lift", 1650, 53, 13, 40), ("booster", 58, 33.5, 0.5, 0.1)],
)
def test_the_simulators_pressure_loops_have_the_studys_tuning_and_settle_as_it_predicts(
    plant_file, station, flow_m3h, head_m, static_m, inertia
):
    result = studies.pressure_loop(
        {
            "plant": plant_file,
            "pump": f"{station}/P1",
            "system": {"flow": f"{flow_m3h} m3/h", "head": f"{head_m} m", "static_head": f"{static_m} m"},
            "dynamics": {"inertia": f"{inertia} kg*m2"},
            "sensor": {"range": "100 m"},
            "settling_time": "3 s",
        }
    )
    loop, *response = stepped(station, flow_m3h, lambda s: s.discharge_m, 0.5, step_s=0.02, steps=350, rest_s=600)
    assert loop.integral_s / 100 == pytest.approx(result["integral_time_s"], rel=0.02)
    assert_as_predicted(*response, result["tuned"])


def test_the_simulators_level_loop_has_the_studys_tuning_and_settles_as_it_predicts(plant_file):
    result = studies.level_loop(
        {
            "plant": plant_file,
            "pump": "reservoir/P1",
            "system": {"flow": "300 m3/h", "head": "27.9 m", "static_head": "23.4 m"},
            "dynamics": {"inertia": "1.5 kg*m2"},
            "sensor": {"range": "5 m"},
            "area": "400 m2",
            "settling_time": "3 h",
        }
    )
    rest_s = 10 * 86400  # the tank's own lag is 30 hours
    loop, *response = stepped("reservoir", 300, lambda s: s.network.level_m, 0.02, step_s=60, steps=420, rest_s=rest_s)
    menu = result["drive_menu"]
    assert (loop.gain * 5, loop.integral_s) == pytest.approx((menu["gain"], menu["integral_time_s"]), rel=0.02)
    assert_as_predicted(*response, result["tuned"])
