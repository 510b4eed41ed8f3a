"""EPANET runs a day on converters, and then the same day throttled."""

import itertools

import numpy as np
import pytest
from pytest import approx
from support.epanet import CataloguePump, serve_demand
from support.stations import frame, make_station, signals

from pumphouse import evaluate

SMALL, LARGE, STEEP = (
    CataloguePump(120, 48, 1.3, 0.74),
    CataloguePump(300, 52, 1.22, 0.83),
    CataloguePump(900, 30, 1.45, 0.86),
)


@pytest.mark.parametrize("staging", ["observed", "least_power"])
@pytest.mark.parametrize(
    "pumps", [[STEEP], [LARGE, SMALL], [LARGE, LARGE, SMALL]], ids=["one", "mixed pair", "mixed trio"]
)
def test_saving_and_flows_agree(tmp_path, pumps, staging):
    random = np.random.default_rng(len(pumps))
    running = np.arange(len(pumps))[:, None] < random.integers(1, len(pumps) + 1, 24)
    speeds = running * random.uniform(0.72, 0.92, 24)
    demand = (speeds * np.array([[pump.flow] for pump in pumps])).sum(axis=0) * random.uniform(0.85, 1.15, 24)
    head, flows, powers = serve_demand(pumps, speeds, demand, tmp_path)

    if staging == "observed":
        throttled_kw = serve_demand(pumps, running * 1.0, demand, tmp_path)[2].sum(axis=0)
    else:
        throttled_kw = least_power_kw(pumps, demand, head, tmp_path)

    lossless = {"converter": {"efficiency": "100 %"}, "signals": signals("frequency", "power")}
    station = make_station(
        {f"P{index}": {"type": f"T{pumps.index(pump)}", **lossless} for index, pump in enumerate(pumps)},
        top={"pump_types": {f"T{pumps.index(pump)}": pump.pump_type for pump in pumps}},
        baseline={"staging": staging},
    )
    drives = {f"P{index}_frequency": 50 * speed for index, speed in enumerate(speeds)}
    meters = {f"P{index}_power": power for index, power in enumerate(powers)}
    metered = evaluate(station, frame(24, "1h", flow=demand, head=head, **drives, **meters)).summary()
    unmetered = evaluate(station, frame(24, "1h", head=head, **drives)).summary()

    assert metered["model_error"] == approx(0, abs=0.003)
    for summary in (metered, unmetered):
        assert summary["saved_kwh"] == approx(throttled_kw.sum() - powers.sum(), rel=0.01)
        assert [pump["volume_m3"] for pump in summary["pumps"].values()] == approx(flows.sum(axis=1), rel=0.005)


def least_power_kw(pumps, demand, head, folder):
    """Every set of pumps through EPANET; the right edge is 120 % of best-efficiency flow."""
    edges = np.array([[1.2 * pump.flow] for pump in pumps])
    any_set, in_zone = np.full(24, np.inf), np.full(24, np.inf)
    for chosen in itertools.product((0.0, 1.0), repeat=len(pumps)):
        if any(chosen):
            reached, flows, powers = serve_demand(pumps, np.outer(chosen, np.ones(24)), demand, folder)
            power = np.where(reached >= head, powers.sum(axis=0), np.inf)
            any_set = np.minimum(any_set, power)
            in_zone = np.minimum(in_zone, np.where((flows <= edges).all(axis=0), power, np.inf))
    return np.where(np.isinf(in_zone), any_set, in_zone)
