"""Fits to a real station, to a laboratory rig, and to pumps whose wear is known."""

import copy

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support.files import EXAMPLES, outside, write_plant
from support.stations import PUMP_TYPE, frame, hand_flow, hand_supply

from pumphouse import InputError, evaluate, load_plant
from pumphouse._readings import Series
from pumphouse.analysis._learning import source_of
from pumphouse.analysis._version import model_version
from pumphouse.analysis.calibration._calibrate import fit_station
from pumphouse.analysis.calibration._points import steady_points
from pumphouse_connectors.files._history import read_history
from pumphouse_services.store._samples import write_readings

WEAR = {"P1": (0.95, 1.06), "P2": (0.98, 1.02)}  # head and power, over the catalogue's
UNITS = {"flow": "m3/h", "head": "m", "level": "m", "power": "kW", "frequency": "Hz"}
STATION_METERS = ("flow", "head", "power")


def worn(rows=240):
    """P1 alone, P2 alone, then both, up a main with 36 m of lift; P3 never runs."""
    random, turn = np.random.default_rng(0), np.arange(rows) // 8 % 3
    speed, head = random.uniform(0.9, 0.96, rows), np.full(rows, 45.0)
    on = {"P1": turn != 1, "P2": turn != 0}
    for _ in range(200):
        flows = {name: on[name] * hand_flow(head / WEAR[name][0], speed) for name in WEAR}
        head += 0.2 * (36 + 1e-6 * sum(flows.values()) ** 2 - head)
    powers = {name: on[name] * WEAR[name][1] * hand_supply(np.maximum(flows[name], 900), speed, True) for name in WEAR}
    columns = {"flow": sum(flows.values()), "head": head, "power": sum(powers.values())}
    for name in WEAR:
        columns |= {f"{name}_flow": flows[name], f"{name}_power": powers[name]}
    noisy = {name: values * random.normal(1, 0.004, rows) for name, values in columns.items()}
    drives = {f"{name}_frequency": 50 * speed * on[name] for name in WEAR}
    return frame(rows, "15min", **noisy, **drives, P3_frequency=0.0, P3_flow=0.0, P3_power=0.0)


def plant_file(folder, station=("flow", "head"), pump=("power",), top=None, **more):
    def signals(names, prefix=""):
        return {name: {"column": prefix + name, "unit": UNITS[name]} for name in names}

    pumps = {
        name: {"type": "pump", "converter": {}, "signals": signals(("frequency", *pump), f"{name}/")}
        for name in ("P1", "P2", "P3")
    }
    stations = {"s": {"signals": signals(station), "pumps": pumps, **more}}
    return write_plant(folder, {"pump_types": {"pump": copy.deepcopy(PUMP_TYPE)}, "stations": stations, **(top or {})})


@pytest.fixture
def calibrate(cli, tmp_path):
    def run(plant, readings, *more):
        readings.to_csv(tmp_path / "log.csv", index_label="time")
        return cli("calibrate", plant, tmp_path / "log.csv", "--out", tmp_path / "fit.yaml", *more)

    return run


def codes(answer):
    return {warning["code"] for warning in answer["warnings"]}


def test_blominmaki_calibrated_on_seven_days_foretells_the_other_four(cli, tmp_path):
    files, out = (outside("blominmaki.yaml"), outside("blominmaki.xlsx")), tmp_path / "fit.yaml"
    fitted = cli("calibrate", *files, "--to", "2024-11-22", "--out", out, "--json").json["stations"]["blominmaki"]
    assert fitted["to"] < "2024-11-22"
    assert [name for name, pump in fitted["pumps"].items() if pump["borrowed"]] == ["P1.2", "P1.3"]
    for period in ((), ("--from", "2024-11-22")):
        before, after = (
            cli("audit", *files, *period, *more, "--json").json["stations"]["blominmaki"]
            for more in ((), ("--calibration", out))
        )
        assert before["model_error"] == approx(-0.07, abs=0.01)
        assert abs(after["model_error"]) < 0.02
        assert before["saved_kwh"] < 0 < after["saved_kwh"]
        assert abs(after["saved_kwh"] - before["saved_kwh"]) < before["saved_uncertainty_kwh"]
        assert after["saved_uncertainty_kwh"] < before["saved_uncertainty_kwh"]


def test_the_rig_has_two_swapped_rows_and_left_out_power_within_15_w(calibrate, tmp_path):
    rig = pd.read_csv(EXAMPLES / "rig.csv").set_index(pd.date_range("2025-01-01", periods=35, freq="1h"))
    outliers = calibrate(EXAMPLES / "rig.yaml", rig, "--json").json["stations"]["rig"]["outliers"]
    flagged = rig.loc[sorted({outlier["time"][:19] for outlier in outliers})]
    assert flagged[["valve_closed_pct", "frequency_hz"]].to_numpy().tolist() == [[0, 40], [0, 45]]

    plant = load_plant(EXAMPLES / "rig.yaml")
    station, readings = plant.stations["rig"], read_history(plant, [tmp_path / "log.csv"]).readings
    points, errors_w = steady_points(station, source_of(station, readings)(0, 2**62)), []
    for index, row in enumerate(rig.itertuples()):
        if row.Index not in flagged.index:  # the swapped rows stay in each fit, which must find them itself
            model = fit_station(station, points[np.arange(35) != index]).station.pumps["P1"].model
            errors_w.append(1000 * model.supply_kw(row.flow_l_s * 3.6, row.frequency_hz / 50) - row.power_w)
    assert np.sqrt(np.mean(np.square(errors_w))) < 15


@pytest.mark.parametrize(
    ("station", "pump"),
    [(("head",), ("flow", "power")), (("flow", "head"), ("power",)), (STATION_METERS, ())],
    ids=["own meters", "station flow meter", "station meters alone"],
)
def test_the_wear_of_each_pump_is_found(calibrate, tmp_path, station, pump):
    plant, readings = plant_file(tmp_path, station, pump), worn()
    answer = calibrate(plant, readings, "--json").json
    found = load_plant(plant, calibration=tmp_path / "fit.yaml").stations["s"].pumps
    for name, (head, power) in WEAR.items():
        model = found[name].model
        assert model.calibrated
        assert model.flow_m3h(45, 0.93) == approx(hand_flow(45 / head, 0.93), rel=0.005)
        assert model.supply_kw(2700, 0.93) == approx(power * hand_supply(2700, 0.93, True), rel=0.005)
    assert answer["stations"]["s"]["outliers"] == []
    assert codes(answer) == {"borrowed", "undetermined_shape", "undetermined_fixed_loss"}


def test_a_pump_with_too_little_data_borrows_from_its_type_with_a_wider_band(calibrate, tmp_path):
    plant, readings = plant_file(tmp_path, baseline={"staging": "observed"}), worn()
    pumps = calibrate(plant, readings, "--json").json["stations"]["s"]["pumps"]
    assert pumps["P3"]["borrowed"]
    assert pumps["P2"]["power_factor"] < pumps["P3"]["power_factor"] < pumps["P1"]["power_factor"]
    station = load_plant(plant, calibration=tmp_path / "fit.yaml").stations["s"]
    assert not station.pumps["P3"].model.calibrated
    swapped = readings.rename(columns=lambda name: name.translate(str.maketrans("23", "32")))
    own, borrowed = (evaluate(station, rows).summary()["saved_uncertainty_kwh"] for rows in (readings, swapped))
    assert borrowed > 1.5 * own


def test_false_readings_are_flagged_and_do_not_pull_the_fit(calibrate, tmp_path):
    plant, readings = plant_file(tmp_path), worn()
    clean = calibrate(plant, readings, "--json").json["stations"]["s"]["pumps"]["P1"]
    readings.loc[readings.index[2::24], "P1/power"] *= 1.5
    found = calibrate(plant, readings, "--json").json["stations"]["s"]
    assert [(row["time"], row["pump"]) for row in found["outliers"]] == [
        (t.isoformat(), "P1") for t in readings.index[2::24]
    ]
    assert found["pumps"]["P1"]["power_factor"] == approx(clean["power_factor"], abs=0.002)


@pytest.mark.parametrize(
    ("station", "pump", "rows", "what"),
    [
        (("head",), ("power",), slice(None), "head"),
        (("flow", "head"), (), slice(None), "power"),
        (STATION_METERS, (), np.arange(240) // 8 % 3 == 2, "power"),
    ],
    ids=["no flow meter", "no power meter", "never alone"],
)
def test_it_says_what_the_data_cannot_determine(calibrate, tmp_path, station, pump, rows, what):
    answer = calibrate(plant_file(tmp_path, station, pump), worn()[rows], "--json").json
    found = answer["stations"]["s"]["pumps"]["P1"]
    assert f"undetermined_{what}" in codes(answer)
    assert what in found["undetermined"]
    assert found[f"{what}_doubt"] > 0.03


def test_on_off_gets_its_system_curve(calibrate, tmp_path):
    plant = plant_file(tmp_path, baseline={"kind": "on_off"})
    assert calibrate(plant, worn(), "--json").json["stations"]["s"]["resistance"] == approx(1e-6, rel=0.02)
    station = load_plant(plant, calibration=tmp_path / "fit.yaml").stations["s"]
    assert "no_system_curve" not in [warning.code for warning in evaluate(station, worn()).warnings()]


def test_the_plant_file_may_name_it_and_it_is_part_of_the_version(calibrate, tmp_path):
    plant = plant_file(tmp_path, top={"calibration": "fit.yaml"})
    with pytest.raises(InputError, match=r"line \d+ \(calibration\).*pumphouse calibrate"):
        load_plant(plant)
    assert "borrowed" in calibrate(plant, worn()).out
    assert (tmp_path / "fit.html").read_text("utf-8").count("<svg") == 4
    named, given, none = (load_plant(plant, calibration=c).stations["s"] for c in (None, tmp_path / "fit.yaml", False))
    assert model_version(named) == model_version(given) != model_version(none)
    assert "calibration_drift" in [w.code for w in evaluate(named, worn().assign(**{"P1/power": 900.0})).warnings()]


@pytest.mark.parametrize(
    ("name", "old", "new", "cure"),
    [
        ("fit.yaml", "calibration_format: 1", "calibration_format: 2", "line 2.*not 2; upgrade"),
        ("fit.yaml", "calibration_format: 1", "format: 1", "not a calibration file"),
        ("fit.yaml", "head_factor: ", "head_factor: -", "head_factor"),
        ("fit.yaml", "P3:", "P4:", "no pump 'P4'"),
        ("plant.yaml", "- 525", "- 535", "has changed since it was calibrated"),
    ],
)
def test_a_calibration_that_does_not_fit_is_refused(calibrate, tmp_path, name, old, new, cure):
    plant = plant_file(tmp_path)
    calibrate(plant, worn(48))
    (tmp_path / name).write_text((tmp_path / name).read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(InputError, match=cure):
        load_plant(plant, calibration=tmp_path / "fit.yaml")


def test_a_refusal_loses_nothing(calibrate, cli, tmp_path):
    plant = plant_file(tmp_path)
    (tmp_path / "fit.yaml").write_text("the old one")
    outcome = calibrate(plant, worn(), "--from", "2030-01-01")
    assert (outcome.status, (tmp_path / "fit.yaml").read_text()) == (2, "the old one")
    assert "steady running" in outcome.err
    assert "would be lost" in cli("calibrate", plant, tmp_path / "log.csv", "--out", plant).err


def test_the_store_gives_the_same_fit_as_the_files(calibrate, cli, tmp_path, database, database_url):
    plant, readings = plant_file(tmp_path, STATION_METERS, ("flow", "power")), worn()
    time_ns = readings.index.as_unit("ns").asi8
    write_readings(database, {f"s/{name}": Series.of(time_ns, own.to_numpy()) for name, own in readings.items()})
    stored = cli("calibrate", plant, "--database", database_url, "--out", tmp_path / "stored.yaml", "--json").json
    assert stored["stations"]["s"]["points"] == 240
    calibrate(plant, readings)
    assert (tmp_path / "stored.yaml").read_text("utf-8") == (tmp_path / "fit.yaml").read_text("utf-8")
