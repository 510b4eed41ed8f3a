"""Healthy stations as they really come: pumps off their catalogue, no flow meter, coarse gauges, slow links."""

import re

import numpy as np
import pytest
from support.rehearsal import Rehearsal
from support.simulator import MONDAY_NS, site_ns, zone_of

from pumphouse_services.alarms._texts import english
from pumphouse_services.simulator._episodes import live_episodes

DAY_MINUTES = 24 * 60
RESOLUTION = {"flow": 5, "suction": 1, "discharge": 1, "pressure": 1, "power": 1, "level": 0.1, "frequency": 0.5}


def without_meters(text):
    return re.sub(r" +flow: \{device.*\n", "", text)


def off_catalogue(text, curve, factor):
    """The real pumps give `factor` times what the plant file says."""

    def scaled(found):
        return found[1] + str([round(float(value) / factor, 3) for value in found[2].split(",")])

    return re.sub(rf"( {curve}: \{{unit: \w+, values: )\[(.*?)\]", scaled, text)


@pytest.mark.parametrize("factor", [0.93, 1.07])
@pytest.mark.parametrize("curve", ["head", "shaft_power"])
def test_pumps_off_their_catalogue_with_no_flow_meter_raise_nothing(tmp_path, curve, factor):
    rehearsal = Rehearsal(
        tmp_path, MONDAY_NS, step_s=30, edit=lambda text: without_meters(off_catalogue(text, curve, factor))
    )
    assert rehearsal.run(DAY_MINUTES) == []


def test_with_a_flow_meter_they_wake_nobody_and_point_to_calibration(tmp_path):
    rehearsal = Rehearsal(tmp_path, MONDAY_NS, step_s=30, edit=lambda text: off_catalogue(text, "head", 0.93))
    rehearsal.run(DAY_MINUTES)
    assert {(turn.condition.kind, turn.condition.priority) for turn in rehearsal.turns} == {("meter_mismatch", "low")}
    assert "pumphouse calibrate" in english(rehearsal.turns[0].condition)


def test_with_no_flow_meter_a_pump_pushed_left_still_alarms_and_says_how_its_flow_is_known(tmp_path):
    rehearsal = Rehearsal(tmp_path, site_ns("2025-06-02 03:00"), step_s=1, edit=without_meters)
    rehearsal.run(1)
    rehearsal.utility.model.script.play(live_episodes(rehearsal.now_ns))
    assert rehearsal.run(2) == ["zone_left:second-lift/P1"]
    assert zone_of(rehearsal.utility.model.pumps["second-lift/P1"]) == "left"
    assert "worked out from the pump's curves" in english(rehearsal.turns[0].condition)


@pytest.mark.parametrize("step_s", [10, 60, 900])
def test_coarse_readings_and_slow_polling_raise_nothing(tmp_path, step_s):
    def coarse(name, values):
        step = RESOLUTION.get(name.rpartition("/")[2])
        return np.round(values / step) * step if step else values

    rehearsal = Rehearsal(tmp_path, MONDAY_NS, step_s=step_s)
    rehearsal.distort = coarse
    assert rehearsal.run(DAY_MINUTES) == []


@pytest.mark.parametrize("step_s", [300, 900])
def test_gauges_that_lag_behind_the_drives_raise_nothing_at_a_start(tmp_path, step_s):
    def slow_gauges(text):
        text = re.sub(r"(?m)^(  (?:meters|plc|\w+-plc): .*every: )[^}]*", rf"\g<1>{step_s} s", text)
        return text + "alarms: {signal_stale: {enabled: false}}\n"

    rehearsal = Rehearsal(tmp_path, MONDAY_NS, step_s=10, edit=slow_gauges)
    rehearsal.dropped = {"reservoir/P1/power", "reservoir/P2/power"}  # power would show that they deliver
    assert rehearsal.run(2 * DAY_MINUTES) == []
    assert sum(pump.starts for pump in rehearsal.utility.model.reservoir.pumps.values()) > 1


def test_a_device_that_is_polled_seldom_does_not_hold_back_a_lost_link(tmp_path):
    rehearsal = Rehearsal(
        tmp_path, MONDAY_NS, edit=lambda text: re.sub(r"(  plc: .*every: )[^}]*", r"\g<1>30 min", text)
    )
    rehearsal.down = {"drive", "meters", "plc"}
    assert rehearsal.run(1) == ["link_lost:second-lift"]
