"""The regime map against the curves by hand, and against brute force."""

from itertools import pairwise

import numpy as np
import pytest
from pytest import approx
from support.brute_force import brute_force, seeded_station
from support.stations import H0, S, hand_flow, make_station, on_converter, on_line

from pumphouse.advice._regime_map import regime_map


@pytest.fixture(scope="module")
def pair():
    return make_station({"P1": on_converter(), "P2": on_line()})


def test_no_set_serves_the_pair_well_near_3000(pair):
    regimes, left_edge = regime_map(pair, 56), 1600 * np.sqrt(56 / 70)
    assert [band.pumps for band in regimes.bands] == [(), ("P1",), (), ("P1", "P2")]
    ends = [left_edge, hand_flow(56), left_edge + 1600, 2 * hand_flow(56)]
    assert [band.high_m3h for band in regimes.bands] == approx(ends, rel=1e-4)
    assert regimes.bands[2].service == "outside"
    [switch] = regimes.switches
    assert (switch.flow_m3h, switch.start, switch.stop) == (approx(hand_flow(56), rel=1e-3), ("P2",), ())


def test_along_a_system_curve_the_map_ends_where_it_meets_the_pumps(pair):
    regimes = regime_map(pair, 45, 6e-7)
    assert regimes.bands[-1].high_m3h == approx(np.sqrt((H0 - 45) / (S / 4 + 6e-7)), rel=1e-4)
    point = regimes.bands[-1].points[2]
    assert point.head_m == approx(45 + 6e-7 * point.flow_m3h**2)


def test_a_head_out_of_reach_gives_an_empty_map(pair):
    assert regime_map(pair, 80).bands == ()


def test_a_pump_out_of_service_is_on_no_band(pair):
    assert {band.pumps for band in regime_map(pair, 56, without=["P1"]).bands} == {(), ("P2",)}


@pytest.mark.parametrize("seed", range(5))
def test_bands_join_up_and_are_nearly_the_best(seed):
    station, hand, _, head = seeded_station(seed, count=4)
    bands = regime_map(station, head).bands
    assert all(above.low_m3h == approx(below.high_m3h, rel=2e-3) for below, above in pairwise(bands))
    for band in bands:
        if band.high_m3h - band.low_m3h > 0.1 * bands[-1].high_m3h:
            point = band.points[len(band.points) // 2]
            least_kw = brute_force(hand.values(), point.flow_m3h, head, 600)
            assert point.regime.power_kw <= least_kw * 1.025 if band.pumps else np.isinf(least_kw)
