"""Figures that are rightly summed and would still mislead carry a warning."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from support.stations import duty, frame, hand_head, hand_supply, make_station, on_line

from pumphouse import InputError, evaluate
from pumphouse._readings import HOUR_NS, Series
from pumphouse.analysis.calibration._points import steady_points
from pumphouse.hydraulics._calibration import Calibration
from pumphouse.plant._calibration import calibrated


def warned(readings, station=None):
    return {notice.code: notice.message for notice in evaluate(station or make_station(), readings).warnings()}


def test_a_sound_hour_has_no_warning():
    assert warned(duty()) == {}


def test_a_saving_with_no_converter_is_called_the_models_error():
    readings = frame(flow=2000, head=hand_head(2000), P1_power=0.975 * hand_supply(2000))
    assert list(warned(readings, make_station({"P1": on_line("power")}))) == ["no_converter_ran"]


def test_idling_against_a_shut_valve_is_pointed_out_unless_the_baseline_would_stop():
    readings = duty(flow=0.0, P1_frequency=30.0, P1_power=75.0)
    assert "(P1 1.0 h)" in warned(readings)["no_flow"]
    assert "no_flow" not in warned(readings, make_station(baseline={"kind": "on_off"}))


def test_a_dead_meter_is_told_from_a_gap():
    assert "a power meter shows next to nothing" in warned(duty(P1_power=0.0))["no_data"]
    gap = warned(duty(P1_power=np.resize([340, np.nan], 60)))["low_coverage"]
    assert gap.endswith("of the period. Least known is the power of P1: 50.0 % of the time.")


def test_a_silent_station_meter_is_not_called_a_dead_one():
    station = make_station({"P1": on_line("running")}, ("flow", "head", "power"))
    readings = frame(flow=2000, head=hand_head(2000), P1_running=1, power=np.nan)
    assert "Least known is the station's power" in warned(readings, station)["no_data"]


def test_a_dead_meter_is_not_calibrated_to():
    readings = duty(P1_power=0.0)
    time_ns = readings.index.as_unit("ns").asi8
    series = {f"s/{name}": Series.of(time_ns, values.to_numpy()) for name, values in readings.items()}
    assert steady_points(make_station(), [(series, int(time_ns[0]), int(time_ns[0]) + HOUR_NS)]) is None


def test_a_huge_model_error_points_to_the_units():
    assert "check the signals' units" in warned(duty(P1_power=150.0))["uncalibrated"]


@pytest.mark.parametrize(("factor", "doubtful"), [(1.1, False), (1.5, True)])
def test_a_calibration_that_may_hide_a_wrong_unit(factor, doubtful):
    station = calibrated(make_station(), {"P1": Calibration(1.0, factor)}, None)
    assert ("doubtful_calibration" in warned(duty(), station)) == doubtful


@pytest.mark.parametrize("start", ["2026-06-02", date(2026, 6, 2), pd.Timestamp("2026-06-02")])
def test_evaluate_takes_a_period_as_text_or_dates(start):
    results = evaluate(make_station(), duty(rows=48, step="1h"), start=start)
    assert results.summary()["pumps"]["P1"]["running_hours"] == 24


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"station": "s"}, "give one station"),
        ({"readings": duty()["flow"]}, "give a DataFrame"),
        ({"readings": duty().assign(**{"s/flow": 1.0})}, "two columns are both s/flow"),
        ({"readings": pd.concat([duty(), duty()["flow"]], axis=1)}, "two columns are both s/flow"),
        ({"start": "yesterday"}, "start: 'yesterday' is not a date"),
        ({"start": "2026-06-02", "end": "2026-06-01"}, "is before start"),
    ],
)
def test_evaluate_refuses_bad_arguments_clearly(change, message):
    with pytest.raises(InputError, match=message):
        evaluate(**{"station": make_station(), "readings": duty(), **change})


def test_a_compliance_that_rests_on_a_few_readings():
    readings = duty(town_pressure=np.where(np.arange(60) < 6, 30, np.nan))
    assert "town rests on 10.0 % of the period" in warned(readings)["point_coverage"]


def test_a_speed_in_the_wrong_unit_points_to_the_unit():
    assert "Check that signal's source and unit" in warned(duty(P1_frequency=1290.0))["no_data"]
