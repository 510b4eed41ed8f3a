"""Published worked examples, recomputed. Each holds to 0.5 % unless it says otherwise."""

import numpy as np
import pytest
from pytest import approx
from support.files import EXAMPLES

from pumphouse import load_plant
from pumphouse.hydraulics._curve import Curve
from pumphouse.hydraulics._drive import Drive, Stage
from pumphouse.hydraulics._pump import PumpModel, Zone
from pumphouse.hydraulics._sets import operating_point, series_head_m


@pytest.fixture(scope="module")
def pump():
    return load_plant(EXAMPLES / "plant.yaml").stations["second-lift"].pumps["P1"].model


@pytest.mark.parametrize(("static", "flow", "power"), [(0, 0.800, 0.523), (0.3, 0.697, 0.483), (0.6, 0.316, 0.250)])
def test_static_head_breaks_the_cube_law(static, flow, power):
    """Pavlov and Kapanski hold the efficiency at rated speed to 0.8 along the whole curve."""
    flows = np.linspace(10, 150, 29)
    heads = 50 * (1.25 - 0.25 * (flows / 100) ** 2)
    curve = Curve.through(flows, heads, flows * heads / 367.1 / 0.8)
    model = PumpModel(curve, Drive(Stage.motor(20, 1.0)), (70, 120), efficiency_exponent=0.36)
    static_m = static * 1.25 * 50

    found, _ = operating_point([model], [0.8], static_m, (50 - static_m) / 100**2)

    assert found / 100 == approx(flow, rel=0.005)
    assert model.shaft_kw(found, 0.8) / (100 * 50 / 367.1 / 0.8) == approx(power, rel=0.005)


@pytest.mark.parametrize(("load", "percent"), [(0.25, 92.15), (0.5, 94.60), (0.75, 95.10), (1, 94.94)])
def test_motor_efficiency_is_within_0_3_points_of_doe_measur(load, percent):
    assert 100 * load * 74.57 / Stage.motor(74.57, 0.9494).input_kw(load * 74.57) == approx(percent, abs=0.3)


def test_converter_loss_and_a_makers_table():
    assert Stage.converter(97, 0.97).input_kw([0, 48.5, 97]) == approx([1.2, 48.5 + 2.1, 100])
    assert Stage.converter(97, 1.0).input_kw(40) == 40
    assert Stage.motor(100, 0.95, ((0.5, 1.0), (0.8, 0.9))).input_kw([50, 100]) == approx([62.5, 100 / 0.9])


def test_two_point_curve(pump):
    assert pump.curve.shutoff_head_m == approx(76.36, rel=0.005)
    assert (pump.curve.shutoff_head_m - pump.head_m(2000, 1)) / 2000**2 == approx(2.484e-6, rel=0.005)


def test_flow_zone_and_boundary_at_43_hz_and_50_m(pump):
    assert pump.flow_m3h(50, 43 / 50) == approx(1614.5, rel=0.005)
    assert pump.zone_edges_m3h(50) == approx((1352.2, 2886.8), rel=0.005)
    assert pump.boundary_speed(50) * 50 == approx(40.46, rel=0.005)
    assert pump.flow_m3h(50, 40.4 / 50) == 0
    zones = pump.zone([0, 1370, 1614.5, 2590, np.nan], 43 / 50)
    assert zones.tolist() == [Zone.NO_FLOW, Zone.LEFT, Zone.INSIDE, Zone.RIGHT, Zone.UNKNOWN]


@pytest.mark.parametrize(
    ("flow", "head", "valves_open", "advised", "hertz", "valve"),
    [
        (3500, 50, (243, 3257), (1352, 2148), 42.26, 14.90),
        (3400, 58, (682, 2718), (1456, 1944), 45.51, 8.98),
        (4500, 58, (1782, 2718), (1782, 2718), 46.44, 0),
    ],
)
def test_one_pump_on_a_converter_and_one_on_line(pump, flow, head, valves_open, advised, hertz, valve):
    fixed = pump.flow_m3h(head, 1)
    assert (flow - fixed, fixed) == approx(valves_open, rel=0.005)
    regulated = max(flow - fixed, pump.zone_edges_m3h(head)[0])
    assert (regulated, flow - regulated) == approx(advised, rel=0.005)
    assert pump.speed(regulated, head) * 50 == approx(hertz, rel=0.005)
    assert pump.head_m(flow - regulated, 1) - head == approx(valve, rel=0.005, abs=1e-6)


def test_heads_add_in_series(pump):
    assert series_head_m([pump, pump], [1, 1], 1600) == approx(140, rel=1e-5)


def test_nameplate_curve():
    curve = Curve.through([100], [40], [15])
    assert curve.estimated
    assert curve.head_m([0, 100]) == approx([50, 40], rel=1e-5)
    assert curve.power_kw([0, 50, 100]) == approx([6, 10.5, 15])
    assert curve.best_flow_m3h == approx(100, rel=1e-4)


def test_three_points_give_their_quadratic():
    flows = np.array([100.0, 200, 300])
    curve = Curve.through(flows, 60 - 0.01 * flows - 2e-4 * flows**2, [27, 36, 44])
    assert curve.head_m(150) == approx(60 - 1.5 - 4.5, rel=1e-5)
