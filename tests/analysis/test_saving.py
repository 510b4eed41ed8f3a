import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from support.stations import duty, frame, hand_flow, hand_head, hand_supply, make_station, on_converter, signals

from pumphouse import InputError, evaluate

STATION = make_station()
PAIR = {"P1": on_converter(), "P2": on_converter()}


def codes(results):
    return {notice.code for notice in results.warnings()}


def test_an_hour_at_one_duty():
    flow = hand_flow(50, 0.86)
    results = evaluate(STATION, duty())
    summary = results.summary()
    assert summary["coverage"] == 1
    assert summary["volume_m3"] == approx(flow)
    assert summary["actual_kwh"] == approx(hand_supply(flow, 0.86, True))
    assert summary["baseline_kwh"] == approx(hand_supply(flow), rel=1e-4)
    assert summary["model_error"] == approx(0, abs=1e-4)
    assert summary["saved_money"] is None
    assert results.minutes()["actual_kwh"].sum() == approx(summary["actual_kwh"])
    assert codes(results) == set()


def test_at_full_speed_the_saving_is_minus_the_converters_loss():
    flow = hand_flow(60)
    loss = hand_supply(flow, 1, True) - hand_supply(flow)
    assert evaluate(STATION, duty(1.0, 60)).summary()["saved_kwh"] == approx(-loss, rel=1e-3)


def test_gauge_noise_at_full_speed_calls_up_no_second_pump_for_the_baseline():
    readings = duty(1.0, 60, P2_frequency=0, P2_power=0)
    readings["head"] += np.random.default_rng(1).normal(0, 1, 60)
    assert evaluate(make_station(PAIR), readings).summary()["saved_kwh"] == approx(
        evaluate(STATION, duty(1.0, 60)).summary()["saved_kwh"]
    )


def test_a_gap_adds_no_saving_and_no_compliance():
    whole = evaluate(STATION, duty()).summary()
    gapped = evaluate(STATION, duty().iloc[np.r_[0:20, 50:60]]).summary()
    assert gapped["coverage"] == approx(0.5)
    assert gapped["saved_kwh"] == approx(whole["saved_kwh"] / 2)
    assert gapped["dictating_points"]["town"]["hours_unknown"] == approx(0.5)


@pytest.mark.parametrize(("missing", "coverage"), [(2, 1), (3, 57 / 60)])
def test_a_reading_holds_for_three_usual_steps_and_no_longer(missing, coverage):
    readings = duty().iloc[np.r_[0:20, 20 + missing : 60]]
    assert evaluate(STATION, readings).summary()["coverage"] == approx(coverage)


@pytest.mark.parametrize("sensor", ["flow", "head", "P1/power", "P1/frequency"])
def test_a_silent_sensor_adds_no_saving(sensor):
    readings = duty()
    readings.loc[readings.index[30:], sensor] = np.nan
    results = evaluate(STATION, readings)
    summary, whole = results.summary(), evaluate(STATION, duty()).summary()
    assert summary["saved_kwh"] == approx(whole["saved_kwh"] / 2)
    assert summary["metered_kwh"] == approx(whole["metered_kwh"] / (2 if sensor == "P1/power" else 1))
    assert "low_coverage" in codes(results)


def test_a_stopped_station_saves_nothing_and_its_pressure_counts_as_measured():
    readings = frame(flow=-0.4, head=0, P1_frequency=4.9, P1_power=0, town_pressure=[10] * 30 + [np.nan] * 30)
    summary = evaluate(STATION, readings).summary()
    assert (summary["saved_kwh"], summary["volume_m3"], summary["coverage"]) == (0, 0, 1)
    assert summary["specific_energy_kwh_m3"] is None
    assert summary["dictating_points"]["town"]["compliance"] == 0


def test_with_no_readings_everything_is_unknown():
    results = evaluate(STATION, duty(), start=pd.Timestamp("2027-01-01"), end=pd.Timestamp("2027-01-02"))
    summary = results.summary()
    assert summary["coverage"] == 0
    assert {summary[key] for key in ("saved_kwh", "actual_kwh", "metered_kwh", "volume_m3", "model_error")} == {None}
    assert summary["dictating_points"]["town"]["compliance"] is None
    assert codes(results) == {"no_data"}


def test_a_head_out_of_reach_claims_nothing():
    results = evaluate(STATION, frame(flow=2500, head=90, P1_frequency=45, P1_power=300))
    assert results.summary()["saved_kwh"] == 0
    assert "unreachable" in codes(results)


def test_power_measured_at_the_motor_gains_the_converters_loss():
    pump = on_converter()
    pump["signals"]["power"]["measured_at"] = "motor"
    flow = hand_flow(50, 0.86)
    summary = evaluate(make_station({"P1": pump}), duty(P1_power=hand_supply(flow, 0.86))).summary()
    assert summary["actual_kwh"] == approx(hand_supply(flow, 0.86, True))


def test_with_no_power_signal_energy_is_modelled_and_says_so():
    results = evaluate(STATION, duty().drop(columns="P1/power"))
    assert results.summary()["actual_kwh"] == approx(duty()["P1/power"].mean(), rel=1e-4)
    assert (results.summary()["metered_kwh"], results.summary()["model_error"]) == (None, None)
    assert "modelled_energy" in codes(results)


def test_a_station_meter_alone_gives_energy_and_model_error():
    station = make_station({"P1": on_converter("frequency")}, ("flow", "head", "power"))
    true = duty().rename(columns={"P1/power": "power"})
    summary = evaluate(station, true.assign(power=true["power"] * 1.25)).summary()
    assert summary["actual_kwh"] == approx(true["power"].mean() * 1.25)
    assert summary["model_error"] == approx(-0.2, abs=1e-4)


def test_the_stagings_differ_where_two_pumps_do_the_work_of_one():
    speed, flow = 0.8, 2 * hand_flow(45, 0.8)
    power = hand_supply(flow / 2, speed, True)
    readings = frame(flow=flow, head=45, P1_frequency=40, P1_power=power, P2_frequency=40, P2_power=power)
    least, observed = (
        evaluate(make_station(PAIR, baseline={"staging": staging}), readings).summary()["baseline_kwh"]
        for staging in ("least_power", "observed")
    )
    assert least == approx(hand_supply(flow), rel=1e-4)
    assert observed == approx(2 * hand_supply(flow / 2), rel=1e-4)


TRIO = make_station({name: on_converter("frequency") for name in "ABC"})


@given(st.floats(0.6, 0.9), st.floats(800, 3400))
def test_least_power_agrees_with_trying_every_count(speed, rated_flow):
    flow, head = 3 * speed * rated_flow, hand_head(speed * rated_flow, speed)
    reaching = [n for n in (1, 2, 3) if hand_head(flow / n) >= head]
    counts = [n for n in reaching if flow / n <= 3000] or reaching
    readings = frame(2, "30min", flow=flow, head=head, **{f"{name}_frequency": 50 * speed for name in "ABC"})
    expected = min(n * hand_supply(flow / n) for n in counts)
    assert evaluate(TRIO, readings).summary()["baseline_kwh"] == approx(expected, rel=1e-3)


def test_an_average_over_a_start_or_stop_claims_nothing():
    readings = duty(rows=8, step="15min")
    readings.loc[readings.index[[0, 7]], ["flow", "P1/frequency", "P1/power"]] = 0
    readings.loc[readings.index[[1, 6]], ["flow", "P1/frequency", "P1/power"]] *= 0.5
    results = evaluate(STATION, readings, averaged=True)
    assert results.summary()["saved_kwh"] == approx(evaluate(STATION, duty()).summary()["saved_kwh"])
    assert results.summary()["pumps"]["P1"]["zone_hours"]["unknown"] == 0.5
    assert "unsettled" in codes(results)


@pytest.mark.parametrize(
    ("day", "hours", "night"), [("2026-06-01", 24, 8), ("2026-03-29", 23, 7), ("2026-10-25", 25, 9)]
)
def test_money_follows_the_sites_clock(day, hours, night):
    zones = {"night": {"factor": 0.4, "hours": ["23:00-07:00"]}, "peak": {"factor": 1.5, "hours": ["08:30-11:00"]}}
    station = make_station(top={"site": {"timezone": "Europe/Kyiv"}, "tariff": {"price": 5, "zones": zones}})
    midnight = pd.Timestamp(day, tz="Europe/Kyiv").tz_convert("UTC")
    summary = evaluate(station, duty(rows=hours, step="1h", start=midnight)).summary()
    saved_kw = summary["saved_kwh"] / hours
    assert summary["tariff_zones"]["night"]["saved_kwh"] == approx(saved_kw * night)
    assert summary["saved_money"] == approx(saved_kw * 5 * (night * 0.4 + 2.5 * 1.5 + hours - night - 2.5))


def test_compliance_is_time_in_band_over_time_known():
    pressure = [20] * 6 + [26] * 30 + [70] * 12 + [np.nan] * 12
    assert evaluate(STATION, duty(town_pressure=pressure)).summary()["dictating_points"]["town"] == approx(
        {
            "compliance": 30 / 48,
            "hours_low": 0.1,
            "hours_high": 0.2,
            "hours_unknown": 0.2,
            "lowest_m": 20,
            "mean_excess_m": 44 * 12 / 48,
        }
    )


def test_head_counts_each_gauges_elevation():
    gauges = signals("flow", "suction", "discharge")
    gauges["suction"]["elevation"], gauges["discharge"]["elevation"] = "-3 m", "1 m"
    station = make_station({"P1": on_converter("frequency")}, signals=gauges)
    summary = evaluate(station, frame(suction=5, discharge=51, P1_frequency=43)).summary()
    assert summary["volume_m3"] == approx(hand_flow(50, 0.86), rel=1e-4)


@given(st.integers(0, 2**32), st.sampled_from(["5s", "1min", "15min"]), st.booleans())
def test_the_parts_of_a_period_add_up_to_the_whole(seed, step, averaged):
    random = np.random.default_rng(seed)
    speed = np.repeat(random.choice([0, 0.85, 0.95], 30), 4)
    readings = duty(np.maximum(speed, 0.85), rows=120, step=step)
    readings.loc[speed == 0, ["flow", "P1/frequency", "P1/power"]] = 0
    readings = readings.mask(random.random(readings.shape) < 0.03)[random.random(120) < 0.8]
    first, last = readings.index[0].floor("min"), readings.index[-1].ceil("min") + pd.Timedelta("1h")
    cuts = [first, readings.index[random.integers(len(readings))].floor("min"), last]

    def figures(start, end):
        summary = evaluate(STATION, readings, start=start, end=end, averaged=averaged).summary()
        pump = summary["pumps"]["P1"]
        return np.nan_to_num(np.array([summary["saved_kwh"], pump["starts"], *pump["zone_hours"].values()], float))

    assert sum(figures(*part) for part in itertools.pairwise(cuts)) == approx(figures(first, last))


@pytest.mark.parametrize(
    ("readings", "message"),
    [
        (duty().reset_index(drop=True), "a time for every row"),
        (pd.concat([duty(), duty()]), "there twice"),
        (frame(flwo=1), "no column is a signal"),
    ],
)
def test_a_frame_that_cannot_be_read_is_refused(readings, message):
    with pytest.raises(InputError, match=message):
        evaluate(STATION, readings)
