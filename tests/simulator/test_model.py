"""The simulated plant against conservation laws, published values and the library's own physics."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.simulator import MONDAY_NS, plant_from, site_ns, zone_of

from pumphouse._readings import DAY_NS, HOUR_NS, MINUTE_NS, SECOND_NS
from pumphouse_services.simulator._hydraulics import balance
from pumphouse_services.simulator._loops import IntegralLoop
from pumphouse_services.simulator._model import Model
from pumphouse_services.simulator._utility import Utility


def catalogue_pump(station="second-lift", **state):
    return replace(Model().pumps[f"{station}/P1"], head_factor=1, power_factor=1, **state)


def test_the_published_operating_point():
    pump = catalogue_pump(speed=43 / 50)
    assert balance([pump], 50, 0, 0) == pytest.approx(1614.5, rel=0.001)


@given(
    st.lists(st.tuples(st.floats(0.01, 1), st.floats(0.01, 1)), min_size=1, max_size=4),
    st.floats(0, 70),
    st.floats(1e-7, 2e-5),
    st.floats(0, 1e4),
)
def test_parallel_pumps_meet_the_system_curve_and_make_no_energy(states, static_m, resistance, guess_m3h):
    pumps = [catalogue_pump(speed=speed, valve=valve) for speed, valve in states]
    flow_m3h = balance(pumps, static_m, resistance, guess_m3h)
    header_m = static_m + resistance * flow_m3h**2
    assert flow_m3h == pytest.approx(sum(pump.flow_m3h for pump in pumps))
    for pump in pumps:
        if pump.flow_m3h:
            valve_m = 1e-6 * (pump.valve**-2 - 1) * pump.flow_m3h**2
            assert pump.head_m - valve_m == pytest.approx(header_m, abs=0.001)
        else:
            assert pump.head_m <= header_m + 0.001
        assert pump.flow_m3h * pump.head_m / 367.1 < pump.shaft_kw < pump.motor_kw < pump.supply_kw


@pytest.mark.parametrize("station", ["second-lift", "booster", "reservoir"])
def test_a_pump_true_to_its_catalogue_is_the_plant_files_pump(station, tmp_path):
    described = plant_from(Utility().plant_text(), tmp_path).stations[station].pumps["P1"].model
    for speed in (0.75, 1):
        pump = catalogue_pump(station, speed=speed)
        assert pump.catalogue.zone_m3h == described.zone_m3h
        for flow_m3h in speed * np.linspace(*described.zone_m3h, 4):
            pump.deliver(flow_m3h)
            assert pump.head_m == pytest.approx(described.head_m(flow_m3h, speed), rel=0.001)
            assert pump.supply_kw == pytest.approx(described.supply_kw(flow_m3h, speed), rel=0.001)


def test_a_healthy_week_stays_in_its_zones_and_bands_with_few_starts():
    model = Model(seed=3)
    start_ns = site_ns("2025-10-23 00:00:50")  # across a clock change, and just after the works' call
    for time_ns in range(start_ns, start_ns + 7 * DAY_NS, MINUTE_NS):
        model.go_to(time_ns)
        for pump in model.pumps.values():
            assert zone_of(pump) in (None, "inside")
            assert pump.current_a < pump.catalogue.motor_a
        assert 28 < model.second_lift.network.pressure_m(model.second_lift.flow_m3h) < 58
        assert 26 < model.booster.network.pressure_m(model.booster.flow_m3h) < 43
        assert 2.5 < model.reservoir.network.level_m < 4.1
        if model.pumps["second-lift/P2"].running:
            assert 1700 < model.pumps["second-lift/P1"].rated_flow_m3h < 1820
    assert all(1 <= pump.starts <= 14 for pump in model.pumps.values())


def test_the_reservoir_holds_what_came_in_less_what_went_out():
    readings = Utility().history(MONDAY_NS, MONDAY_NS + DAY_NS)
    inflow, outflow, level = (readings[f"reservoir/{name}"].value for name in ("flow", "outflow", "level"))
    stored_m3 = np.cumsum(inflow - outflow)[:-1] / 60
    assert np.ptp(level) > 0.5
    assert stored_m3 == pytest.approx(400 * (level[1:] - level[0]), abs=15)


def test_counters_are_the_integral_of_power():
    readings = Utility().history(MONDAY_NS, MONDAY_NS + 2 * DAY_NS)
    for pump in Model().pumps:
        counter, power = readings[f"{pump}/energy"].value, readings[f"{pump}/power"].value
        assert (np.diff(counter) >= 0).all()
        assert counter[-1] - counter[0] == pytest.approx(power[:-1].sum() / 60, rel=0.005, abs=1.5)
        assert counter[-1] > counter[0]


def test_coarse_steps_agree_with_fine_ones():
    totals = []
    for step_ns in (SECOND_NS, MINUTE_NS):
        model = Model()
        for time_ns in range(MONDAY_NS + 390 * MINUTE_NS, MONDAY_NS + 450 * MINUTE_NS + 1, step_ns):
            model.go_to(time_ns)
        totals.append([x for station in model.stations.values() for x in (station.volume_m3, station.supply_kwh)])
    assert totals[0] == pytest.approx(totals[1], rel=0.01)


@pytest.mark.parametrize("step_s", [0.1, 1, 3])
def test_an_integral_loop_settles_when_it_is_tuned_to(step_s):
    loop = IntegralLoop(plant_gain=100, settle_s=6, least=0, most=1, output=0)
    values = [100 * loop.update(50 - 100 * loop.output, step_s) for _ in range(round(6 / step_s))]
    assert values == sorted(values)
    assert values[-1] == pytest.approx(50 * 0.95, rel=0.001)


def test_every_station_saves_against_throttling(tmp_path):
    utility = Utility()
    plant = plant_from(utility.plant_text(), tmp_path)
    readings = utility.history(MONDAY_NS, MONDAY_NS + DAY_NS)
    for name, station in utility.model.stations.items():
        flow_m3h, pump = readings[f"{name}/flow"].value, plant.stations[name].pumps["P1"].model
        fewest = np.ceil(flow_m3h / pump.zone_m3h[1])
        throttled_kwh = (fewest * pump.on_line_kw(flow_m3h / np.maximum(fewest, 1))).sum() / 60
        assert 0.08 < 1 - station.supply_kwh / throttled_kwh < 0.45


@pytest.mark.parametrize("monday", ["2025-01-13", "2025-07-14"])
def test_demand_follows_the_sites_clock_and_week(monday):
    start_ns = site_ns(monday)
    model, flows = Model(), {}
    for hour in (3, 6.9, 7.1, 19, 6 * 24 + 7.1):
        model.go_to(start_ns + round(hour * HOUR_NS))
        flows[hour] = model.booster.flow_m3h, model.pumps["second-lift/P2"].running
    assert flows[3][0] < 0.3 * flows[19][0]
    assert flows[6 * 24 + 7.1][0] < 0.7 * flows[7.1][0]
    assert [flows[hour][1] for hour in (6.9, 7.1, 6 * 24 + 7.1)] == [False, True, False]
