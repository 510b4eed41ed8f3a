"""The simulated utility, whose physics shares no code with the checks, in health and with each fault."""

from dataclasses import replace

import pytest
from support.rehearsal import Rehearsal
from support.simulator import MONDAY_NS, site_ns, zone_of

from pumphouse._clock import to_datetime
from pumphouse._readings import SECOND_NS, Quality
from pumphouse.hydraulics._calibration import Calibration
from pumphouse.plant._calibration import calibrated
from pumphouse_services.alarms._states import follow
from pumphouse_services.alarms._texts import english
from pumphouse_services.simulator._episodes import live_episodes
from pumphouse_services.simulator._faults import Fault


@pytest.fixture
def rehearse(tmp_path):
    def begin(clock="10:00", **options):
        rehearsal = Rehearsal(tmp_path, site_ns(f"2025-06-02 {clock}"), **{"step_s": 10, **options})
        assert rehearsal.run(10) == []
        return rehearsal

    return begin


def with_alarms(station_name, section):
    return lambda text: text.replace(
        f"    name: {station_name}\n", f"    name: {station_name}\n    alarms: {section}\n"
    )


def test_a_healthy_week_with_noise_starts_and_stops_raises_nothing(tmp_path):
    rehearsal = Rehearsal(tmp_path, MONDAY_NS, step_s=15)
    assert rehearsal.run(7 * 24 * 60) == []
    assert sum(pump.starts for pump in rehearsal.utility.model.pumps.values()) > 30


@pytest.mark.parametrize(
    ("fault", "target", "amount", "minutes", "raised"),
    [
        (Fault.DRIVE_TRIP, "booster/P1", None, 40, "drive_fault:booster/P1"),
        (Fault.CLOSED_VALVE, "booster/P1", None, 40, "no_flow:booster/P1"),
        (Fault.CLOSED_VALVE, "reservoir/P1", None, 40, "no_flow:reservoir/P1"),
        (Fault.LOW_VOLTAGE, "booster/P1", 0.4, 40, "motor_overload:booster/P1"),
        (Fault.SHORT_CYCLING, "reservoir/P1", None, 40, "too_many_starts:reservoir/P1"),
        (Fault.POINT_OFFSET, "booster", -11, 40, "pressure_low:booster/oak-heights"),
        (Fault.POINT_OFFSET, "booster", 20, 40, "pressure_high:booster/oak-heights"),
        (Fault.STRAY_INFLOW, "reservoir", None, 120, "level_high:reservoir"),
        (Fault.METER_BIAS, "second-lift", 0.2, 40, "meter_mismatch:second-lift"),
        (Fault.METER_BIAS, "booster", -0.2, 40, "meter_mismatch:booster"),
        (Fault.METER_BIAS, "reservoir", -1, 40, "meter_mismatch:reservoir"),
        (Fault.EFFICIENCY_LOSS, "second-lift/P1", 0.18, 40, "efficiency_loss:second-lift/P1"),
        (Fault.FROZEN_SENSOR, "booster/flow", None, 240, "signal_frozen:booster/flow"),
        (Fault.BROKEN_SENSOR, "booster/discharge", None, 40, "signal_bad:booster/discharge"),
    ],
)
def test_each_fault_raises_its_own_alarm_once_and_no_other(rehearse, fault, target, amount, minutes, raised):
    rehearsal = rehearse()
    rehearsal.utility.inject(fault, target, amount)
    assert rehearsal.run(minutes) == rehearsal.active == [raised]
    [found] = [report.condition for report in rehearsal.turns]
    assert found.value <= found.limit if found.kind.endswith(("low", "no_flow")) else found.value >= found.limit
    assert "–" not in english(found)
    rehearsal.utility.clear(fault, target)
    assert rehearsal.run({"level_high": 180, "too_many_starts": 70}.get(found.kind, 40)) == rehearsal.active == []


def test_a_pump_left_alone_with_too_much_demand_is_right_of_its_zone(rehearse):
    rehearsal = rehearse()
    rehearsal.utility.inject(Fault.CLOSED_VALVE, "second-lift/P2")
    assert rehearsal.run(20) == ["no_flow:second-lift/P2", "zone_right:second-lift/P1"]
    assert [zone_of(pump) for pump in rehearsal.utility.model.second_lift.pumps.values()] == ["right", "no_flow"]


def test_a_burst_drains_the_reservoir_and_runs_its_pump_out(rehearse):
    rehearsal = rehearse()
    rehearsal.utility.inject(Fault.BURST, "reservoir", 2)
    assert rehearsal.run(150) == ["level_low:reservoir", "zone_right:reservoir/P1"]
    assert rehearsal.utility.model.reservoir.network.level_m < 1.5
    assert zone_of(rehearsal.utility.model.pumps["reservoir/P1"]) == "right"


def test_low_suction_leaves_too_little_cavitation_margin(rehearse):
    rehearsal = rehearse()
    rehearsal.utility.inject(Fault.LOW_SUCTION, "reservoir", 9.5)
    assert "cavitation:reservoir/P1" in rehearsal.run(30)
    station, pump = rehearsal.utility.model.reservoir, rehearsal.utility.model.pumps["reservoir/P1"]
    required_m = pump.speed**2 * (3.2 + (pump.rated_flow_m3h - 200) * 1.4 / 200)
    last = [report.condition for report in rehearsal.reports if report.condition.kind == "cavitation"][-1]
    assert last.value == pytest.approx(10.09 + station.suction_m - required_m, abs=0.15)


def test_a_calibrated_pump_shows_a_loss_of_five_percent(rehearse):
    rehearsal = rehearse("02:00")
    true = rehearsal.utility.model.pumps["second-lift/P1"]
    fits = {"P1": Calibration(head_factor=true.head_factor, power_factor=true.power_factor, power_doubt=0.005)}
    rehearsal.plant.stations["second-lift"] = calibrated(rehearsal.plant.stations["second-lift"], fits)
    rehearsal.restart()
    assert rehearsal.run(40) == []
    rehearsal.utility.inject(Fault.EFFICIENCY_LOSS, "second-lift/P1", 0.05)
    assert rehearsal.run(40) == ["efficiency_loss:second-lift/P1"]
    assert rehearsal.turns[0].condition.value == pytest.approx(0.05, abs=0.015)


def test_the_fixed_pump_starts_with_its_valve_open_and_it_is_judged_alike_live_and_at_once(rehearse):
    times = []
    for looks in (1, 12):
        rehearsal = rehearse("03:00", step_s=1)
        begun_ns, turns = rehearsal.now_ns, []
        rehearsal.utility.model.script.play(live_episodes(begun_ns))
        for _ in range(looks):
            rehearsal.run(2 / looks)
            turns += rehearsal.turns
        [(time_ns, found, _)] = turns
        pump = rehearsal.utility.model.pumps["second-lift/P1"]
        assert (found.key, zone_of(pump)) == ("zone_left:second-lift/P1", "left")
        assert found.limit == pytest.approx(1600 * pump.speed, rel=0.01)
        assert found.value == pytest.approx(pump.flow_m3h, abs=150)
        assert "Throttle P2" in english(found)
        times.append((time_ns - begun_ns) / SECOND_NS)
    assert times[0] == times[1] < 65


def test_a_stopped_pump_suppresses_its_alarm_until_it_runs_again(rehearse):
    rehearsal = rehearse("18:40")
    rehearsal.utility.inject(Fault.LOW_VOLTAGE, "second-lift/P2", 0.4)
    assert rehearsal.run(5) == ["motor_overload:second-lift/P2"]
    rehearsal.run(15)  # past the factory's shift
    assert [(turn.condition.active, turn.condition.suppressed_by) for turn in rehearsal.turns] == [(False, "stop")]
    rehearsal.utility.model.script.play(live_episodes(rehearsal.now_ns))
    assert "motor_overload:second-lift/P2" in rehearsal.run(5)


@pytest.mark.parametrize(
    ("target", "devices", "raised"),
    [
        ("booster", {"booster-plc", *(f"booster-drive-{n}" for n in (1, 2, 3))}, "link_lost:booster"),
        ("second-lift", {"drive", "meters", "plc"}, "link_lost:second-lift"),
        ("drive", {"drive"}, "device_unreachable:drive"),
        ("reservoir-plc", {"reservoir-plc"}, "device_unreachable:reservoir-plc"),
    ],
)
def test_a_lost_link_raises_one_alarm(rehearse, target, devices, raised):
    rehearsal = rehearse()
    rehearsal.utility.inject(Fault.LOST_LINK, target)
    rehearsal.down = devices
    assert rehearsal.run(60) == [raised]
    rehearsal.utility.clear(Fault.LOST_LINK, target)
    rehearsal.down = set()
    assert rehearsal.run(10) == rehearsal.active == []


def test_a_lost_network_suppresses_the_alarm_of_a_device_on_it(rehearse):
    rehearsal = rehearse()
    rehearsal.down = {"drive"}
    assert rehearsal.run(2) == ["device_unreachable:drive"]
    rehearsal.down = set(rehearsal.plant.devices)
    assert rehearsal.run(2) == rehearsal.active == ["link_lost:"]
    assert [turn.condition.suppressed_by for turn in rehearsal.turns if not turn.condition.active] == ["link"]


def test_a_silent_signal_is_stale_and_a_silent_collector_is_one_alarm(rehearse):
    rehearsal = rehearse()
    rehearsal.dropped = {"booster/suction"}
    assert rehearsal.run(10) == ["signal_stale:booster/suction"]
    rehearsal.dropped = {signal.id for signal in rehearsal.plant.all_signals()}
    assert rehearsal.run(60) == ["collector_silent:one"]
    assert rehearsal.active == ["collector_silent:one", "signal_stale:booster/suction"]


def test_a_frozen_gauge_raises_no_second_alarm_when_the_collector_drops_its_repeats(rehearse):
    rehearsal, gauge = rehearse(), "booster/oak-heights/pressure"
    rehearsal.run(10)
    rehearsal.utility.inject(Fault.FROZEN_SENSOR, gauge)
    assert rehearsal.run(15) == [f"signal_frozen:{gauge}"]
    rehearsal.qualities[gauge] = Quality.FROZEN
    rehearsal.distort = lambda name, values: values * (float("nan") if name == gauge else 1)
    assert rehearsal.run(10) == []
    assert rehearsal.active == [f"signal_frozen:{gauge}"]


def test_neither_lost_data_nor_a_frozen_gauge_clears_an_alarm(rehearse):
    rehearsal = rehearse()
    rehearsal.utility.inject(Fault.POINT_OFFSET, "booster")
    rehearsal.utility.inject(Fault.DRIVE_TRIP, "booster/P3")
    both = rehearsal.run(10)
    rehearsal.utility.inject(Fault.FROZEN_SENSOR, "booster/oak-heights/pressure")
    assert rehearsal.run(10) == ["signal_frozen:booster/oak-heights/pressure"]
    assert [report.condition.stale for report in rehearsal.reports if report.condition.key == both[1]] == [True]
    rehearsal.utility.clear(Fault.POINT_OFFSET, "booster")
    rehearsal.utility.clear(Fault.DRIVE_TRIP, "booster/P3")
    rehearsal.dropped = {signal.id for signal in rehearsal.plant.stations["booster"].all_signals()}
    rehearsal.run(120)
    assert len(both) == 2 and set(both) < set(rehearsal.active)


def test_too_many_starts_outlives_a_restart_that_forgets_them(rehearse):
    rehearsal = rehearse()
    rehearsal.utility.inject(Fault.SHORT_CYCLING, "reservoir/P1")
    [key] = rehearsal.run(40)
    rehearsal.utility.clear(Fault.SHORT_CYCLING, "reservoir/P1")
    rehearsal.restart([follow(None, rehearsal.turns[0].condition, to_datetime(rehearsal.now_ns)).alarm])
    assert (rehearsal.run(15), rehearsal.active) == ([], [key])
    assert rehearsal.run(50) == rehearsal.active == []


def test_user_limits_on_any_signal_in_its_own_unit_or_another(rehearse):
    limits = (
        "{limits: [{signal: suction, below: 1.5, action: Ring the trunk main's dispatcher.},"
        " {signal: suction, below: 100 kPa, priority: high}, {signal: flow, above: 500 L/s}]}"
    )
    rehearsal = rehearse(edit=with_alarms("Booster", limits))
    rehearsal.utility.inject(Fault.LOW_SUCTION, "booster", 6)
    assert [key for key in rehearsal.run(5) if "limit" in key] == ["limit_low:booster/suction"]
    found = rehearsal.turns[0].condition
    assert found.limit == pytest.approx(15.296, abs=0.001)
    assert english(replace(found, value=13.0)) == (
        "Booster, suction: Signal below its limit. It is 13.0\xa0m; the least is 15.3\xa0m."
        " Ring the trunk main's dispatcher."
    )
    rehearsal.utility.inject(Fault.LOW_SUCTION, "booster", 10)
    rehearsal.run(5)
    assert [turn.condition.priority for turn in rehearsal.turns if turn.condition.kind == "limit_low"] == ["high"]
