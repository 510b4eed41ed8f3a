"""A historian that repeats a lost sensor's last value."""

import numpy as np
import pandas as pd
import pytest
from support.files import make_plant
from support.stations import signals

from pumphouse_connectors.files._history import read_history

LIVELY = np.random.default_rng(1).normal(2000, 20, 48).round(1)


def read(folder, flows, **history):
    plant = make_plant(folder, {"history": history, "stations": {"s": {"signals": signals("flow")}}})
    times = pd.date_range("2026-03-02", periods=len(flows), freq="15min")
    pd.DataFrame({"time": times, "flow": flows}).to_csv(folder / "log.csv", index=False)
    found = read_history(plant, [folder / "log.csv"])
    return found.readings["s/flow"].value, found.notices


def test_the_repeats_are_unknown(tmp_path):
    values, [notice] = read(tmp_path, [*LIVELY, *[LIVELY[-1]] * 24, *LIVELY])
    assert np.flatnonzero(np.isnan(values)).tolist() == list(range(48, 72))
    assert notice.code == "frozen"
    assert "6.0 h in all, first from 2026-03-02 11:45" in notice.message


def test_they_can_be_kept(tmp_path):
    values, notices = read(tmp_path, [*LIVELY, *[LIVELY[-1]] * 24], frozen="keep")
    assert np.isfinite(values).all()
    assert not notices


@pytest.mark.parametrize(
    "flows",
    [
        pytest.param([2000.0] * 96, id="never noisy"),
        pytest.param([*LIVELY, 900.0, *[0.4] * 48], id="at rest"),
        pytest.param([*LIVELY, *[2500.0] * 48], id="another level"),
        pytest.param([*LIVELY, *[LIVELY[-1]] * 8], id="short"),
        pytest.param([*np.repeat(LIVELY, 4), *[LIVELY[-1]] * 48], id="a deadband"),
    ],
)
def test_a_signal_that_may_really_stand_still_is_believed(tmp_path, flows):
    values, notices = read(tmp_path, flows)
    assert values.tolist() == flows
    assert not notices
