import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from pumphouse.hydraulics._curve import Curve
from pumphouse.hydraulics._drive import Drive, Stage
from pumphouse.hydraulics._pump import PumpModel
from pumphouse.hydraulics._sets import full_speed_set, parallel_head_m


@st.composite
def pumps(draw):
    flow, head = draw(st.floats(5, 5000)), draw(st.floats(20, 100))
    shutoff, best = draw(st.floats(1.1, 1.5)), draw(st.floats(0.5, 0.88))
    points = np.linspace(0.5, 1.3, draw(st.integers(2, 8)))
    heads = head * (shutoff - (shutoff - 1) * points**2)
    powers = flow * points * heads / 367.1 / (best * points * (2 - points))
    drive = Drive(Stage.motor(powers.max() * 1.1, 0.93), Stage.converter(powers.max() * 1.2, 0.97))
    return PumpModel(Curve.through(flow * points, heads, powers), drive, (0.7 * flow, 1.2 * flow))


speeds = st.floats(0.1, 1.2)


@given(pumps(), speeds, st.floats(0.3, 1.5))
def test_head_flow_and_speed_invert_one_another(pump, speed, share):
    flow = share * speed * pump.curve.best_flow_m3h
    head = pump.head_m(flow, speed)
    assert pump.flow_m3h(head, speed) == approx(flow, rel=1e-4)
    assert pump.speed(flow, head) == approx(speed, rel=1e-4)


@given(pumps(), speeds)
def test_energy_is_conserved_from_no_flow_to_no_head(pump, speed):
    flows = pump.curve.flows_m3h * speed
    shaft, supply = pump.shaft_kw(flows, speed), pump.supply_kw(flows, speed)
    assert (flows * pump.head_m(flows, speed) / 367.1 < shaft).all()
    assert (shaft < supply).all()
    assert pump.drive.shaft_kw(supply) == approx(shaft, rel=1e-6)


@given(pumps())
def test_extrapolation_has_no_jump_and_the_head_never_rises(pump):
    curve = pump.curve
    assert (np.diff(curve.heads_m) <= 1e-9).all()
    assert np.abs(np.diff(curve.powers_kw)).max() < 0.01 * curve.powers_kw.max()


@given(pumps(), pumps(), st.floats(0.3, 0.9))
def test_a_set_gives_its_pumps_flows_at_one_head(first, second, share):
    head = share * min(first.curve.shutoff_head_m, second.curve.shutoff_head_m)
    flows = first.flow_m3h(head, 1), second.flow_m3h(head, 1)
    joint = full_speed_set((first, second))
    assert parallel_head_m([first, second], [1, 1], sum(flows)) == approx(head, rel=1e-6)
    assert joint.head_m(sum(flows)) == approx(head, rel=1e-3)
    assert joint.supply_kw(sum(flows)) == approx(first.on_line_kw(flows[0]) + second.on_line_kw(flows[1]), rel=1e-3)
