import numpy as np
import pytest
from support.polling import plant_with

from pumphouse._readings import SECOND_NS, Quality
from pumphouse_services.collector._collector import Collector
from pumphouse_services.collector._freezes import Freezes

LIVELY = np.random.default_rng(1).normal(2000, 20, 100).round(1).tolist()


@pytest.fixture
def plant(tmp_path):
    signals = {"flow": {"register": 0, "unit": "m3/h"}, "setpoint": {"register": 1}}
    return plant_with(tmp_path, {"meter": {"modbus": "tcp://127.0.0.1:5020"}}, signals)


def scans(values, signal="s/flow", step_s=1):
    return [(signal, row * step_s * SECOND_NS, value, Quality.GOOD, step_s) for row, value in enumerate(values)]


def frozen_rows(samples):
    return [row for row, (_, _, value, quality, _) in enumerate(samples) if (value, quality) == (None, Quality.FROZEN)]


@pytest.mark.parametrize(("step_s", "scans_held"), [(1, 900), (60, 60)])
def test_repeats_are_frozen_after_a_while_and_until_it_moves(plant, step_s, scans_held):
    samples = scans([*LIVELY, *[LIVELY[-1]] * 1000, *LIVELY], step_s=step_s)
    Freezes(plant).mark(samples)
    assert frozen_rows(samples) == list(range(99 + scans_held, 1100))


@pytest.mark.parametrize(
    "samples",
    [
        pytest.param(scans([2000.0] * 2000), id="never noisy"),
        pytest.param(scans([*LIVELY, 900.0, *[0.4] * 2000]), id="at rest"),
        pytest.param(scans(np.repeat(LIVELY[:30], 1800).tolist()), id="a logger that reports each half hour"),
        pytest.param(scans([*LIVELY, *[LIVELY[-1]] * 2000], "s/setpoint"), id="no measurement"),
    ],
)
def test_what_may_rightly_stand_still_is_believed(plant, samples):
    Freezes(plant).mark(samples)
    assert frozen_rows(samples) == []


def test_the_collector_stores_them_so(plant, tmp_path):
    stored = []
    collector = Collector(plant, tmp_path / "spool", lambda samples: stored.extend(samples) or len(samples))
    collector._drain.start()
    collector._finish(scans([*LIVELY, *[LIVELY[-1]] * 1000]))
    assert frozen_rows(sorted(stored)) == list(range(999, 1100))
