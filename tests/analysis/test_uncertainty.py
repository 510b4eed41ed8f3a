import numpy as np
import pandas as pd
from pytest import approx
from support.stations import duty, hand_flow, hand_supply, make_station

from pumphouse import evaluate

TARIFF = {"tariff": {"price": 4, "zones": {"night": {"factor": 0.5, "hours": ["00:00-00:30"]}}}}


def band(station, readings):
    return evaluate(station, readings).summary()["saved_uncertainty_kwh"]


def test_bias_does_not_shrink_with_more_samples():
    assert band(make_station(), duty(rows=600)) == approx(10 * band(make_station(), duty(rows=60)))


def test_each_tariff_zone_has_its_band_in_energy_and_money():
    found = evaluate(make_station(top=TARIFF), duty()).summary()
    half = found["saved_uncertainty_kwh"] / 2
    bands = {
        name: (zone["saved_uncertainty_kwh"], zone["saved_money_uncertainty"])
        for name, zone in found["tariff_zones"].items()
    }
    assert bands == {"night": approx((half, 2 * half)), "standard": approx((half, 4 * half))}
    assert found["saved_money_uncertainty"] == approx(6 * half)


def test_the_band_of_a_catalogue_holds_the_saving_of_the_worn_pump():
    flow = hand_flow(50, 0.86)
    for wear in (0.9, 1.0, 1.07, 1.2):
        actual = wear * hand_supply(flow, 0.86, True)
        found = evaluate(make_station(), duty(P1_power=actual)).summary()
        missed = abs(found["saved_kwh"] - (wear * hand_supply(flow) - actual))
        assert found["uncertainty_components_kwh"].get("bias", 0) == approx(missed, abs=0.05)
        assert missed < found["saved_uncertainty_kwh"] < missed + 0.04 * found["baseline_kwh"]


def test_a_worse_meter_or_none_widens_the_band():
    poor = make_station()
    poor.pumps["P1"].signals["power"].accuracy = 0.2
    usual = band(make_station(), duty())
    assert band(poor, duty()) > 1.5 * usual
    on_off = make_station(baseline={"kind": "on_off"})
    assert band(on_off, duty().drop(columns="flow")) > 2 * band(on_off, duty())


def test_every_baseline_adds_up_wherever_the_period_is_cut():
    random = np.random.default_rng(3)
    readings = duty(speed=random.uniform(0.83, 0.99, 60))
    station = make_station(baseline={"static_head": "40 m"})
    cut = readings.index[0] + pd.Timedelta(minutes=23)
    whole, *parts = (
        evaluate(station, readings, **period)._minutes.totals().station for period in ({}, {"end": cut}, {"start": cut})
    )
    sums = {name: parts[0][name] + parts[1][name] for name in whole if name != "peak_kw"}
    assert sums == approx({name: whole[name] for name in sums})
    assert all(whole[f"{kind}_doubt_kwh"] > 0 for kind in ("throttling", "bypass", "on_off"))
