"""kWh and volume counters against a truth that the test makes."""

from itertools import pairwise

import numpy as np
import pytest
from support.counters import as_readings, spoiled, totalised, troubled, true_run
from support.stations import duty, hand_flow, hand_supply, make_station, on_converter, signals
from support.store import T0, assert_same_totals

from pumphouse import evaluate
from pumphouse._readings import DAY_NS, MINUTE_NS
from pumphouse.analysis._evaluate import evaluate_period, evaluate_totals
from pumphouse.analysis._results import Totals

FLOW = hand_flow(50.0, 0.86)
KW = hand_supply(FLOW, 0.86, True)
HOURS = 10
ROWS = HOURS * 60 + 1
EVER = T0 - DAY_NS, T0 + 30 * DAY_NS


def counted_station(*others, measured=("flow", "head"), **counter):
    pump = on_converter("frequency", *others)
    pump["signals"]["energy"] = {"column": "energy", "unit": "kWh", **counter}
    return make_station({"P1": pump}, measured)


def steady(quantum=0.001, kw=KW, start=50_000.0):
    return totalised(np.full(ROWS, kw), 60, quantum, start)


def run(station, readings):
    ids = {signal.id.removeprefix("s/") for signal in station.all_signals()}
    results = evaluate(station, readings[[name for name in readings if name in ids]], end=readings.index[-1])
    return results.summary(), {notice.code: notice.message for notice in results.warnings()}, results.minutes()


def test_the_counter_wins_over_power_and_a_mismatch_is_told():
    found, warned, _ = run(counted_station("power"), duty(rows=ROWS, P1_energy=steady(kw=1.1 * KW)))
    assert found["actual_kwh"] == found["metered_kwh"] == pytest.approx(1.1 * KW * HOURS)
    assert (
        f"P1 shows {1.1 * KW * HOURS:,.0f} kWh where its power adds up to {KW * HOURS:,.0f}"
        in warned["counter_mismatch"]
    )


@pytest.mark.parametrize(
    ("register", "modulus", "lowest"),
    [({"modulus": 10_000}, 10_000, 0), ({"type": "uint16"}, 65536, 0), ({"type": "int16"}, 65536, -32768)],
)
def test_a_wrap_loses_nothing(register, modulus, lowest):
    value = steady(start=modulus - 900.0) % modulus + lowest
    found, _, _ = run(counted_station(**register), duty(rows=ROWS, P1_energy=value))
    assert found["actual_kwh"] == pytest.approx(KW * HOURS)


@pytest.mark.parametrize("start", [20_000, 60_000])
def test_a_reset_is_no_wrap_and_its_step_is_metered_but_not_compared(start):
    value = steady(start=start)
    value[200:] -= value[199]
    found, _, _ = run(counted_station(type="uint16"), duty(rows=ROWS, P1_energy=value))
    assert found["metered_kwh"] == pytest.approx(KW * HOURS)
    assert found["actual_kwh"] == pytest.approx(KW * (HOURS - 1 / 60))


@pytest.mark.parametrize("others", [(), ("power",)])
@pytest.mark.parametrize("false", [0, 49_000, 50_001, 55_000, 4e9])
def test_one_false_reading_changes_nothing(others, false):
    value = steady()
    value[[100, 300]] = false
    found, warned, _ = run(counted_station(*others), duty(rows=ROWS, P1_energy=value))
    assert found["actual_kwh"] == found["metered_kwh"] == pytest.approx(KW * HOURS)
    assert not [code for code in warned if code.startswith("counter")]


@pytest.mark.parametrize("zeros", [slice(1), slice(100, 400), slice(-1, None)])
def test_a_return_from_zero_is_not_booked_as_use(zeros):
    value = steady()
    value[zeros] = 0
    found, _, _ = run(counted_station("power"), duty(rows=ROWS, P1_energy=value))
    assert found["actual_kwh"] == found["metered_kwh"] == pytest.approx(KW * HOURS)


@pytest.mark.parametrize("top", [32767, 31_900])
def test_a_stuck_counter_gives_way_to_power_and_without_power_claims_nothing(top):
    readings = duty(rows=ROWS, P1_energy=np.minimum(steady(start=top - KW * 2), top))
    found, warned, _ = run(counted_station("power"), readings)
    assert found["actual_kwh"] == pytest.approx(KW * HOURS, abs=1e-3 if top == 32767 else KW / 60)  # a last, short step
    assert "stuck" in warned["counter_unused"]
    alone, _, _ = run(counted_station(), readings)
    assert alone["coverage"] == pytest.approx(0.2, abs=0.005)
    assert alone["actual_kwh"] == pytest.approx(KW * HOURS * alone["coverage"], abs=KW / 60)


def test_a_counter_that_froze_for_an_hour_does_not_make_a_saving():
    kw = np.full(ROWS, KW)
    kw[100:160] = 0
    found, _, _ = run(counted_station("power"), duty(rows=ROWS, P1_energy=totalised(kw, 60, 0.001)))
    assert found["actual_kwh"] == pytest.approx(KW * HOURS)


def test_coarse_steps_are_spread_by_power():
    kw = np.where(np.arange(ROWS * 6) // 6 % 2, 40.0, 80.0)
    readings = duty(rows=len(kw), step="10s", P1_power=kw, P1_energy=totalised(kw, 10, 16))
    _, warned, minutes = run(counted_station("power"), readings)
    assert minutes["actual_kwh"].to_numpy()[:-1] == pytest.approx(kw[::6][:-1] / 60, rel=0.02)
    assert "counter_mismatch" not in warned


@pytest.mark.parametrize("others", [(), ("power",)])
@pytest.mark.parametrize("days", [0, 20])
def test_energy_across_a_gap_is_metered_but_never_saved(others, days):
    readings = duty(rows=ROWS, P1_energy=steady())
    readings.loc[readings.index[320] :, "P1/energy"] += 500
    readings.index = readings.index + np.where(np.arange(ROWS) < 320, 0, days).astype("timedelta64[D]")
    found, _, _ = run(counted_station(*others), readings.drop(readings.index[200:320]))
    assert found["metered_kwh"] == pytest.approx(KW * HOURS + 500)
    assert found["actual_kwh"] == pytest.approx(KW * (8 if others else 8 - 1 / 60))


def test_a_gap_in_the_counter_alone_is_not_counted_twice():
    value = steady()
    value[200:320] = np.nan
    found, _, _ = run(counted_station("power"), duty(rows=ROWS, P1_energy=value))
    assert [found["actual_kwh"], found["metered_kwh"]] == pytest.approx([KW * HOURS] * 2)


def test_a_counter_at_the_motor_gets_the_converters_losses():
    readings = duty(rows=ROWS, P1_energy=steady(kw=hand_supply(FLOW, 0.86)))
    found, warned, _ = run(counted_station("power", measured_at="motor"), readings)
    assert found["actual_kwh"] == pytest.approx(KW * HOURS, rel=1e-5)
    assert "counter_mismatch" not in warned


@pytest.mark.parametrize("own", [(), ("power",)])
def test_a_stations_counter_wins_over_power_and_model(own):
    station = make_station({"P1": on_converter("frequency", *own)}, ("flow", "head", "energy"))
    found, warned, _ = run(station, duty(rows=ROWS, energy=steady(kw=1.05 * KW)))
    assert found["actual_kwh"] == pytest.approx(1.05 * KW * HOURS)
    assert ("counter_mismatch" in warned) == bool(own)
    assert "modelled_energy" not in warned


@pytest.mark.parametrize("meters", [("volume",), ("volume", "flow")])
@pytest.mark.parametrize("owner", ["", "P1_"])
def test_a_volume_counter_gives_the_flow_of_the_baseline(meters, owner):
    pump = on_converter()
    pump["signals"] |= signals(*meters) if owner else {}
    station = make_station({"P1": pump}, ("head", *(() if owner else meters)))
    value = steady(kw=1.06 * FLOW)
    value[77] = 0
    found, warned, _ = run(station, duty(rows=ROWS, **{f"{owner}volume": value, f"{owner}flow": FLOW}))
    expected, _, _ = run(make_station(), duty(rows=ROWS, flow=1.06 * FLOW))
    assert found["volume_m3"] == pytest.approx(1.06 * FLOW * HOURS)
    assert found["saved_kwh"] == pytest.approx(expected["saved_kwh"])
    assert ("counter_mismatch" in warned) == ("flow" in meters)
    assert "estimated_flow" not in warned


@pytest.mark.parametrize("seed", range(16))
def test_totals_stay_near_the_truth_whatever_the_faults(seed):
    random = np.random.default_rng(seed)
    step_s, quantum, others = [10, 60, 900][seed % 3], random.choice([0.1, 16]), ("power",) * (seed % 2)
    columns, time_ns = true_run(random, 1500, step_s)
    true_kwh = columns["P1/power"].sum() * step_s / 3600
    faults = ["zero", "dip", "spike", "bad", "reset", "jump", "zero", "spike"]
    columns["P1/energy"], _ = spoiled(random, totalised(columns["P1/power"], step_s, quantum), faults, 2**16)
    columns["P1/power"] = columns["P1/power"] * random.normal(1, 0.03, 1500)
    row = evaluate_totals(counted_station(*others, modulus=2**16), as_readings(columns, time_ns, step_s), *EVER).station
    # Each end, reset and jump costs up to a step of the counter, and without power up to a reading's energy too.
    assert row["metered_kwh"] == pytest.approx(true_kwh, abs=4 * (quantum + 600 * step_s / 3600), rel=0.002)
    assert row["compared_s"] > 0.8 * 1500 * step_s


@pytest.mark.parametrize("seed", range(12))
def test_a_period_may_be_cut_at_any_minute(seed):
    random = np.random.default_rng(seed)
    step_s = [2, 30, 300][seed % 3]
    readings = troubled(random, 900, step_s)
    station = counted_station(
        *["power"] * (seed % 2), measured=["head", "volume", "flow"][: 2 + seed // 6 % 2], modulus=4096
    )
    if seed % 4 == 3:  # the station's counter is used, as a second pump has none
        pumps = {"P1": on_converter("frequency", "energy", "volume"), "P2": on_converter("frequency")}
        station = make_station(pumps, ("head", "volume", "energy"))
        other = troubled(random, 900, step_s)
        twins = {"energy": "P1/energy", "P1/volume": "volume", "P2/frequency": "P1/frequency"}
        readings |= {f"s/{name}": other[f"s/{twin}"] for name, twin in twins.items()}
    minutes = 900 * step_s // 60 + 5
    edges = (T0 + np.unique([0, *random.integers(minutes, size=8), minutes]) * MINUTE_NS).tolist()
    parts = Totals.empty(station)
    for start_ns, end_ns in pairwise(edges):
        parts.add(evaluate_totals(station, readings, start_ns, end_ns))
    assert_same_totals(parts, evaluate_period(station, readings, edges[0], edges[-1]).totals())
    assert parts.station["compared_s"] > 0
