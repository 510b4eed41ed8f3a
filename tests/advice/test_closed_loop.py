"""The simulator under advice. Its pumps differ from the catalogue that the advice knows, and it judges by its truth."""

import pytest
from pytest import approx
from support.simulator import MONDAY_NS, plant_from, site_ns, zone_of

from pumphouse._readings import DAY_NS, MINUTE_NS, SECOND_NS
from pumphouse.advice._live import live_advice
from pumphouse.analysis._evaluate import evaluate_totals
from pumphouse.analysis._present import present
from pumphouse.analysis.calibration._calibrate import calibrate
from pumphouse_services.simulator._faults import Fault
from pumphouse_services.simulator._follower import follow_advice
from pumphouse_services.simulator._utility import Utility

END_NS = MONDAY_NS + DAY_NS


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    return plant_from(Utility().plant_text(), tmp_path_factory.mktemp("plant"))


def badly_run():
    """The second lift throttles P2 too hard, and the booster starts its pumps too early."""
    utility = Utility(seed=1)
    utility.model.second_lift.controller.edge_margin = 0.45
    cascade = utility.model.booster.controller
    cascade.add_above_m3h, cascade.drop_below_m3h = 60, 55
    return utility


@pytest.fixture(scope="module")
def days(plant):
    """One day left alone, the stations as calibrated on it, and the same day under their advice."""
    alone, advised = badly_run(), badly_run()
    readings = alone.history(MONDAY_NS, END_NS)
    parts = {name: iter([(readings, MONDAY_NS, END_NS)]) for name in plant.stations}
    stations = {name: fit.station for name, fit in calibrate(plant.stations, parts).items()}
    follow_advice(advised.model, plant.model_copy(update={"stations": stations}))
    return stations, (alone.model, readings), (advised.model, advised.history(MONDAY_NS, END_NS))


def outside_s(totals):
    return sum(pump[column] for pump in totals.pumps.values() for column in ("left_s", "right_s", "no_flow_s"))


@pytest.mark.parametrize("name", ["second-lift", "booster"])
def test_following_it_ends_the_zone_violations_and_keeps_the_pressure(days, name):
    stations, *runs = days
    before, after = (evaluate_totals(stations[name], readings, MONDAY_NS, END_NS) for _, readings in runs)
    assert (outside_s(before) > 4 * 3600, outside_s(after)) == (True, 0)
    assert [(point["low_s"], point["high_s"]) for point in after.points.values()] == [(0, 0)]
    assert after.station["avoidable_kwh"] < 0.1 * before.station["avoidable_kwh"]
    assert all(pump["starts"] <= 3 for pump in after.pumps.values())


@pytest.mark.parametrize("name", ["second-lift", "booster"])
def test_it_saves_what_it_predicted(days, name):
    stations, (before, readings), (after, _) = days
    station, moments = stations[name], range(MONDAY_NS + 5 * MINUTE_NS, END_NS, 10 * MINUTE_NS)
    predicted_kwh = sum(live_advice(station, present(station, readings, now), {}).saving_kw / 6 for now in moments)
    avoidable_kwh = evaluate_totals(station, readings, MONDAY_NS, END_NS).station["avoidable_kwh"]
    assert after.stations[name].volume_m3 == approx(before.stations[name].volume_m3, rel=1e-3)
    saved_kwh = before.stations[name].supply_kwh - after.stations[name].supply_kwh
    assert saved_kwh == approx(predicted_kwh, rel=0.1)
    assert saved_kwh == approx(avoidable_kwh, rel=0.1)


def test_it_cures_the_valve_that_was_left_open(plant):
    utility = Utility(seed=1)
    station, noon_ns = utility.model.second_lift, site_ns("2025-06-02 12:00")
    utility.model.go_to(noon_ns)
    station.controller.valve_left_open = True
    utility.model.go_to(noon_ns + 5 * MINUTE_NS)
    assert zone_of(station.pumps["P1"]) == "left"
    follow_advice(utility.model, plant)
    utility.model.go_to(noon_ns + 7 * MINUTE_NS)
    assert [zone_of(pump) for pump in station.pumps.values()] == ["inside", "inside"]
    assert (station.discharge_m, station.pumps["P2"].valve < 1) == (approx(56, abs=0.3), True)


def tripped(plant, clock):
    utility, now_ns = Utility(seed=1), site_ns(f"2025-06-02 {clock}")
    follow_advice(utility.model, plant)
    utility.model.go_to(now_ns)
    utility.inject(Fault.DRIVE_TRIP, "second-lift/P1")
    return utility, utility.model.second_lift, now_ns


@pytest.mark.parametrize("clock", ["03:00", "21:00"])
def test_after_a_trip_the_fixed_pump_holds_the_pressure_by_its_valve(plant, clock):
    utility, station, now_ns = tripped(plant, clock)
    for seconds in range(30, 600, 10):
        utility.model.go_to(now_ns + seconds * SECOND_NS)
        assert 26 < station.network.pressure_m(station.flow_m3h) < 60
        assert [zone_of(pump) for pump in station.pumps.values()] == [None, "inside"]
    assert (station.discharge_m, station.pumps["P2"].valve < 1) == (approx(56, abs=0.3), True)

    utility.clear(Fault.DRIVE_TRIP, "second-lift/P1")
    for seconds in range(600, 1500, 2):
        utility.model.go_to(now_ns + seconds * SECOND_NS)
        assert 26 < station.network.pressure_m(station.flow_m3h) < 60
    assert [zone_of(pump) for pump in station.pumps.values()] == ["inside", None]


def test_a_trip_at_more_than_one_pump_can_give_does_not_take_the_other_past_its_edge(plant):
    utility, station, now_ns = tripped(plant, "12:00")
    utility.model.go_to(now_ns + MINUTE_NS)
    assert 2900 < station.pumps["P2"].flow_m3h < 3000
    utility.clear(Fault.DRIVE_TRIP, "second-lift/P1")
    utility.model.go_to(now_ns + 3 * MINUTE_NS)
    assert station.discharge_m == approx(56, abs=0.3)
