"""Bypass and on/off against EPANET, and the baselines side by side."""

import numpy as np
import pytest
from pytest import approx
from support.epanet import CataloguePump, bypass, fill, float_switches, serve_demand
from support.stations import duty, frame, hand_flow, hand_supply, make_station, signals

from pumphouse import InputError, evaluate

SMALL, LARGE = CataloguePump(120, 48, 1.3, 0.74), CataloguePump(300, 52, 1.22, 0.83)


def summary_of(pumps, speeds, head, flows, powers, **baseline):
    lossless = {"converter": {"efficiency": "100 %"}, "signals": signals("frequency", "power")}
    types = {
        f"T{pumps.index(pump)}": pump.pump_type | {"working_zone": [f"{x * pump.flow} m3/h" for x in (0.5, 1.5)]}
        for pump in pumps
    }
    station = make_station(
        {f"P{index}": {"type": f"T{pumps.index(pump)}", **lossless} for index, pump in enumerate(pumps)},
        top={"pump_types": types},
        baseline=baseline,
    )
    drives = {f"P{index}_frequency": 50 * speed for index, speed in enumerate(speeds)}
    meters = {f"P{index}_power": power for index, power in enumerate(powers)}
    return evaluate(station, frame(len(head), "1h", flow=flows.sum(axis=0), head=head, **drives, **meters)).summary()


@pytest.mark.parametrize("pumps", [[LARGE], [LARGE, LARGE, SMALL]], ids=["one", "mixed trio"])
def test_bypass_agrees_with_epanet(tmp_path, pumps):
    random = np.random.default_rng(len(pumps))
    running = np.arange(len(pumps))[:, None] < random.integers(1, len(pumps) + 1, 24)
    speeds = running * random.uniform(0.85, 0.95, 24)
    demand = (speeds * np.array([[pump.flow] for pump in pumps])).sum(axis=0) * random.uniform(0.7, 1.0, 24)
    head, flows, powers = serve_demand(pumps, speeds, demand, tmp_path)
    found = summary_of(pumps, speeds, head, flows, powers, kind="bypass", staging="observed")
    assert found["saved_kwh"] == approx(bypass(pumps, running, demand, head, tmp_path).sum() - powers.sum(), rel=0.01)


@pytest.mark.parametrize("known", ["static_head", "friction"])
@pytest.mark.parametrize("count", [1, 2], ids=["one", "lead and lag"])
def test_on_off_agrees_with_epanet_cycling_a_tank(tmp_path, count, known):
    pumps, static_m = [LARGE] * count, 32
    speeds = np.tile(0.85 + 0.1 * np.sin(np.arange(24) * np.pi / 12), (count, 1))
    head, flows, powers = fill(pumps, speeds, static_m, tmp_path)
    demand = flows.sum(axis=0)
    cycled_kwh, cycled_m3 = float_switches(pumps, static_m, demand, tmp_path)
    assert cycled_m3 == approx(demand.sum(), rel=0.005)

    system = {"static_head": "32 m", "friction": {"head": f"{head[0] - static_m} m", "flow": f"{demand[0]} m3/h"}}
    found = summary_of(pumps, speeds, head, flows, powers, kind="on_off", **{known: system[known]})
    epanet_kwh = cycled_kwh * demand.sum() / cycled_m3
    assert found["baseline_kwh"] == approx(epanet_kwh, rel=0.003)
    assert found["saved_kwh"] == approx(epanet_kwh - powers.sum(), rel=0.01)


def test_each_baseline_by_hand_and_the_same_whether_chosen_or_not():
    flow, actual = hand_flow(50, 0.86), hand_supply(hand_flow(50, 0.86), 0.86, True)
    open_flow = hand_flow(50)
    by_hand = {
        "throttling": hand_supply(flow),
        "bypass": hand_supply(open_flow),
        "on_off": hand_supply(open_flow) * flow / open_flow,
    }
    for chosen in by_hand:
        station = make_station(baseline={"kind": chosen, "static_head": "50 m"}, top={"tariff": {"price": 2}})
        found = evaluate(station, duty()).summary()
        assert (found["baseline"], next(iter(found["baselines"]))) == (chosen, chosen)
        assert found["saved_kwh"] == approx(by_hand[chosen] - actual, abs=0.05)
        assert found["baselines"].keys() == by_hand.keys()
        for kind, own in found["baselines"].items():
            assert own["chosen"] == (kind == chosen)
            assert own["saved_money"] == approx(2 * (by_hand[kind] - actual), abs=0.1)
            assert own["saved_money_uncertainty"] == approx(2 * own["saved_uncertainty_kwh"])
            assert 0.01 < own["saved_uncertainty_kwh"] / own["baseline_kwh"] < 0.15


def test_on_off_is_shown_only_with_a_sign_of_storage_and_warns_without_a_system_curve():
    assert list(evaluate(make_station(), duty()).summary()["baselines"]) == ["throttling", "bypass"]
    blind = evaluate(make_station(baseline={"kind": "on_off"}), duty())
    knowing = evaluate(make_station(baseline={"kind": "on_off", "static_head": "40 m"}), duty())
    assert "no_system_curve" in [warning.code for warning in blind.warnings()]
    assert blind.summary()["saved_kwh"] < knowing.summary()["saved_kwh"]


@pytest.mark.parametrize(
    ("baseline", "cure"),
    [
        ({"kind": "measured"}, "add reference"),
        ({"reference": {"from": "2026-02-01", "to": "2026-01-01"}}, "give a later one"),
        ({"reference": {"from": "spring", "to": "2026-01-01"}}, "write it as 2026-06-01"),
        ({"static_head": "9 m", "friction": {"head": "1 m", "flow": "9 L/s"}}, "not both"),
    ],
)
def test_a_baseline_that_cannot_work_is_refused(baseline, cure):
    with pytest.raises(InputError, match=rf"line \d+.*{cure}"):
        make_station(baseline=baseline)
