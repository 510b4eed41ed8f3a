"""Two weeks throttled, then one on a converter."""

from datetime import UTC, datetime

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from support.files import make_plant, write_plant
from support.stations import PUMP_TYPE, frame, hand_supply, make_station, on_converter, signals

from pumphouse import evaluate
from pumphouse._readings import DAY_NS, Series
from pumphouse.analysis._regression import guideline_14_kwh
from pumphouse.analysis._summary import summarise
from pumphouse_services.scheduler._refresh import refresh
from pumphouse_services.store._results import read_totals
from pumphouse_services.store._samples import write_readings

BEFORE, AFTER = 14 * 24, 7 * 24
RETROFIT = datetime(2026, 6, 15, tzinfo=UTC)
MEASURED = {"kind": "measured", "reference": {"from": "2026-06-01", "to": "2026-06-15"}}
PLANT = {
    "pump_types": {"pump": PUMP_TYPE},
    "stations": {"s": {"baseline": MEASURED, "signals": signals("flow", "head"), "pumps": {"P1": on_converter()}}},
}


def history(noise=0.02, growth=1.0):
    random, old = np.random.default_rng(1), np.arange(BEFORE + AFTER) < BEFORE
    flow = (2000 + 400 * np.sin(np.arange(len(old)) * np.pi / 12)) * np.where(old, 1, growth)
    drifting = np.convolve(random.normal(0, noise, len(old)), [0.7, 0.7], "same")
    power = np.where(old, hand_supply(flow) * np.exp(drifting), hand_supply(flow, 0.9, True))
    return frame(len(old), "1h", flow=flow, head=50.0, P1_power=power, P1_frequency=np.where(old, np.nan, 45.0))


def true_saving(readings):
    return (hand_supply(readings["flow"]) - readings["P1/power"])[BEFORE:].sum()


def test_guideline_14_gives_the_value_of_opendsm():
    assert guideline_14_kwh(256, 30.866, 0.07779, 128, 1.6509, 139_104.4) == approx(5912, rel=0.005)


def test_fit_and_band_equal_a_regression_done_apart():
    readings = history()
    found = evaluate(make_station(baseline=MEASURED), readings, start=RETROFIT).summary()
    flow, power = (readings[name].to_numpy() for name in ("flow", "P1/power"))
    line = stats.linregress(flow[:BEFORE], power[:BEFORE])
    expected = line.intercept + line.slope * flow
    errors = (expected - power)[:BEFORE]
    cv, rho = (
        np.sqrt((errors**2).sum() / (BEFORE - 2)) / power[:BEFORE].mean(),
        np.corrcoef(errors[1:], errors[:-1])[0, 1],
    )
    independent = BEFORE * (1 - rho) / (1 + rho)
    band = 1.26 * stats.t.ppf(0.95, BEFORE - 2) * cv * expected[BEFORE:].sum()
    band *= np.sqrt(BEFORE / independent * (1 + 2 / independent) / AFTER)

    fit = found["baselines"]["measured"]["fit"]
    assert (fit["points"], fit["cv_rmse"], fit["nmbe"]) == approx((BEFORE, cv, 0), abs=1e-6)
    assert found["baseline_kwh"] == approx(expected[BEFORE:].sum())
    assert found["uncertainty_components_kwh"] == approx(
        {"regression": band, "power": 0.02 * found["saved_kwh"]}, rel=0.01
    )
    assert abs(found["saved_kwh"] - true_saving(readings)) < found["saved_uncertainty_kwh"]

    beside = evaluate(make_station(baseline={"reference": MEASURED["reference"]}), readings, start=RETROFIT).summary()
    assert beside["baselines"]["measured"] == {**found["baselines"]["measured"], "chosen": False} | {
        key: approx(found[key]) for key in ("saved_kwh", "actual_kwh", "saved_uncertainty_kwh")
    }


def test_a_station_that_cycled_keeps_its_kwh_per_m3_at_flows_it_never_held():
    old = np.arange((BEFORE + AFTER) * 4) < BEFORE * 4
    on = np.random.default_rng(0).random(len(old)) < 0.6
    flow, power = np.where(old, on * 3000.0, 1800), np.where(old, on * 600.0, 300)
    readings = frame(len(old), "15min", flow=flow, head=50.0, P1_power=power, P1_frequency=np.where(old, np.nan, 44))
    found = evaluate(make_station(baseline=MEASURED), readings, start=RETROFIT).summary()
    assert found["saved_kwh"] == approx((1800 * 0.2 - 300) * AFTER)


@pytest.mark.parametrize(
    ("readings", "code", "evidence"),
    [
        (history(noise=0.4), "poor_fit", {"cv_rmse": approx(0.4, abs=0.06)}),
        (history(growth=1.3), "outside_reference", {"outside": approx(11 / 24), "most_m3h": approx(2640)}),
        (history()[BEFORE - 30 :], "reference_too_short", {"points": 30}),
        (history().drop(columns="P1/power").fillna(45), "not_measured", {}),
        (history()[:BEFORE], "nothing_after_reference", {}),
    ],
)
def test_a_refusal_is_a_result_with_its_evidence(readings, code, evidence):
    results = evaluate(make_station(baseline=MEASURED), readings)
    found = results.summary()
    refusal = found["baselines"]["measured"]["refusal"]
    assert (refusal["code"], {key: refusal["evidence"][key] for key in evidence}) == (code, evidence)
    assert (found["saved_kwh"], found["saved_uncertainty_kwh"], found["coverage"]) == (None, None, 0)
    assert code in [warning.code for warning in results.warnings()]


def test_audit_needs_only_the_reference_period_and_the_files(cli, tmp_path):
    readings = history()
    readings.rename(columns=lambda name: name.split("/")[-1]).to_csv(tmp_path / "log.csv", index_label="time")
    arguments = ("audit", write_plant(tmp_path, PLANT), tmp_path / "log.csv", "--from", "2026-06-15")
    found = cli(*arguments, "--json").json["stations"]["s"]
    assert (found["coverage"], found["saved_kwh"]) == approx((1, true_saving(readings)), rel=0.03)
    assert "CV(RMSE)" in cli(*arguments).out


def test_the_service_learns_from_the_store(database, tmp_path):
    readings, plant = history()[BEFORE // 2 : BEFORE + 24], make_plant(tmp_path, PLANT)
    station, time_ns = plant.stations["s"], readings.index.as_unit("ns").asi8
    period = int(time_ns[-24]), int(time_ns[-24]) + DAY_NS

    def stored():
        return summarise(read_totals(database, [station], *period)["s"], 86400)

    assert stored()["baselines"]["measured"]["refusal"]["code"] == "reference_too_short"
    write_readings(database, {f"s/{name}": Series.of(time_ns, own.to_numpy()) for name, own in readings.items()})
    refresh(database, plant)
    audited, found = evaluate(station, readings, start=RETROFIT).summary(), stored()
    for key in ("saved_kwh", "saved_uncertainty_kwh"):
        assert found[key] == approx(audited[key])
        assert found[key] > 0
