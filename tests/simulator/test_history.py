"""The history, the demo's scenario and injected faults."""

import numpy as np
import pytest
from support.simulator import MONDAY_NS, plant_from, zone_of

from pumphouse._errors import InputError
from pumphouse._readings import DAY_NS, HOUR_NS, MINUTE_NS, SECOND_NS
from pumphouse_services.simulator._faults import Fault
from pumphouse_services.simulator._utility import Utility

NOON_NS = MONDAY_NS + 12 * HOUR_NS


def hour_from(utility, start_ns=NOON_NS):
    return {signal: series.value for signal, series in utility.history(start_ns, start_ns + HOUR_NS).items()}


def runs(flags):
    return int((np.diff(flags.astype(int)) == 1).sum())


def test_the_history_has_the_plant_files_signals(tmp_path):
    utility = Utility()
    plant = plant_from(utility.plant_text(), tmp_path)
    readings = utility.history(NOON_NS, NOON_NS + HOUR_NS, step_s=30)
    assert "simulated" in plant.site.name
    assert plant.site.zone == utility.model.zone
    assert readings.keys() == {signal.id for signal in plant.all_signals()}
    for series in readings.values():
        assert series.time_ns.tolist() == list(range(NOON_NS, NOON_NS + HOUR_NS, 30 * SECOND_NS))
        assert np.isfinite(series.value).all() and (series.step_s == 30).all()


def test_a_seed_repeats_its_history():
    first, again, other = (hour_from(Utility(seed))["booster/flow"] for seed in (1, 1, 2))
    assert (first == again).all() and (first != other).any()


@pytest.mark.parametrize("missing_ns", [0, HOUR_NS])
def test_a_restart_carries_on_from_the_stored_values(missing_ns):
    last = {signal: series.value[-1] for signal, series in Utility().history(MONDAY_NS, NOON_NS).items()}
    utility = Utility()
    utility.history(NOON_NS, NOON_NS + missing_ns, carry_on=last | {"booster/P1/energy": None})
    after = hour_from(utility, NOON_NS + missing_ns)
    for signal in ("second-lift/P1/energy", "second-lift/P2/energy", "booster/P2/energy", "reservoir/P1/energy"):
        assert 0 <= after[signal][0] - last[signal] + 1e-6 <= 660 * missing_ns / HOUR_NS + 1e-3
    assert after["reservoir/level"][0] == pytest.approx(last["reservoir/level"], abs=0.1)


def test_a_clock_set_back_adds_no_energy():
    utility = Utility()
    utility.model.go_to(NOON_NS)
    before = utility.truth()
    utility.model.go_to(NOON_NS - SECOND_NS)
    assert utility.truth() == before


def test_the_scenarios_week_has_a_few_episodes():
    readings = Utility(scenario=True).history(MONDAY_NS, MONDAY_NS + 7 * DAY_NS)
    assert runs(readings["second-lift/P2/valve"].value == 100) == 4
    assert runs(readings["second-lift/hill-street/pressure"].value < 26) == 4
    assert runs(readings["booster/oak-heights/pressure"].value < 24) == 3


@pytest.mark.parametrize("history_ns", [None, 0, HOUR_NS])
@pytest.mark.parametrize("hour", [3, 6.999, 8, 18.999, 21.5, 6 * 24 + 10])
def test_the_live_run_begins_with_p2_pushing_p1_left(hour, history_ns):
    now_ns, utility = MONDAY_NS + round(hour * HOUR_NS), Utility(scenario=True)
    regulated, fixed = utility.model.second_lift.pumps.values()
    if history_ns is not None:
        utility.history(now_ns - 9 * SECOND_NS - history_ns, now_ns - 9 * SECOND_NS)
    utility.begin_live(now_ns)
    assert not fixed.running
    for second in range(1, 600):
        utility.model.go_to(now_ns + second * SECOND_NS)
        assert second < 10 or fixed.running
        if 30 <= second < 480:
            assert (zone_of(regulated), zone_of(fixed), fixed.valve) == ("left", "inside", 1)
    assert (zone_of(regulated), zone_of(fixed)) == ("inside", "inside")
    assert fixed.valve < 0.8


@pytest.mark.parametrize(("station", "hour"), [("second-lift", 2), ("booster", 12), ("reservoir", 12)])
def test_another_pump_takes_over_from_one_that_trips(station, hour):
    utility, start_ns = Utility(), MONDAY_NS + hour * HOUR_NS
    healthy = hour_from(Utility(), start_ns)
    utility.model.go_to(start_ns)
    name = next(name for name, pump in utility.model.stations[station].pumps.items() if pump.running)
    utility.inject(Fault.DRIVE_TRIP, f"{station}/{name}")
    after = hour_from(utility, start_ns)
    last = [after[f"{station}/{name}/{signal}"][-1] for signal in ("fault", "running", "power", "frequency")]
    assert last == [1, 0, 0, 0]
    assert after[f"{station}/discharge"][-1] == pytest.approx(healthy[f"{station}/discharge"][-1], abs=1)
    utility.clear(Fault.DRIVE_TRIP, f"{station}/{name}")
    assert hour_from(utility, start_ns + HOUR_NS)[f"{station}/{name}/fault"][-1] == 0


def test_a_pump_behind_a_closed_valve_runs_and_delivers_nothing():
    utility = Utility()
    utility.inject(Fault.CLOSED_VALVE, "second-lift/P2")
    readings = hour_from(utility)
    assert zone_of(utility.model.pumps["second-lift/P2"]) == "no_flow"
    assert 200 < readings["second-lift/P2/power"][-1] < 300
    # P1 alone at full speed, 78.7 − 2.46e-6·Q², meets noon's system curve, 16 + 40·(Q/3650)², at 50.5 m.
    assert readings["second-lift/discharge"][-1] == pytest.approx(50.5, abs=1)


@pytest.mark.parametrize(
    ("fault", "target", "amount", "signal", "factor"),
    [
        (Fault.EFFICIENCY_LOSS, "second-lift/P1", 0.05, "second-lift/P1/power", 1 / 0.95),
        (Fault.METER_BIAS, "booster", -0.1, "booster/flow", 0.9),
    ],
)
def test_a_fault_has_its_size(fault, target, amount, signal, factor):
    utility = Utility()
    utility.inject(fault, target, amount)
    assert hour_from(utility)[signal][0] / hour_from(Utility())[signal][0] == pytest.approx(factor, rel=0.005)


def test_low_suction_lowers_the_suction_head_by_its_amount():
    utility = Utility()
    utility.inject(Fault.LOW_SUCTION, "reservoir", 6)
    drop_m = hour_from(Utility())["reservoir/suction"] - hour_from(utility)["reservoir/suction"]
    assert drop_m == pytest.approx(6, abs=0.011)


def test_a_frozen_sensor_repeats_itself_and_a_lost_link_gives_nothing():
    utility = Utility()
    before = hour_from(utility)
    utility.inject(Fault.FROZEN_SENSOR, "booster/suction")
    utility.inject(Fault.LOST_LINK, "reservoir")
    after = hour_from(utility, NOON_NS + 60 * MINUTE_NS)
    assert (after["booster/suction"] == before["booster/suction"][-1]).all()
    assert all(np.isnan(values).all() == signal.startswith("reservoir/") for signal, values in after.items())


@pytest.mark.parametrize(
    ("fault", "target", "amount", "cure"),
    [
        (Fault.DRIVE_TRIP, "booster", None, "booster/P1"),
        (Fault.METER_BIAS, "booster/P1/energy", None, "booster/flow"),
        (Fault.EFFICIENCY_LOSS, "booster/P1", 5, "from 0 to 0.9"),
    ],
)
def test_a_wrong_fault_is_refused_with_the_cure(fault, target, amount, cure):
    with pytest.raises(InputError, match=cure):
        Utility().inject(fault, target, amount)
