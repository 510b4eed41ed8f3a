"""The demand forecast."""

import runpy
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support.files import ROOT, outside

from pumphouse._readings import HOUR_NS, Series
from pumphouse.advice._forecast import demand_m3h, forecast, power_as_lately_kw
from pumphouse.advice._past import Hours
from pumphouse.advice._refused import RefusedError

ROME = ZoneInfo("Europe/Rome")


def test_real_districts_are_foretold_better_than_by_last_week():
    bench = runpy.run_path(str(ROOT / "benchmarks" / "demand_forecast.py"))
    ratios = [bench["score"](series, tried_days=0)[0] for _, series in bench["read"](outside("demand.csv")).items()]
    assert len(ratios) == 3
    assert np.mean(ratios) <= 0.75


@pytest.mark.parametrize("start", ["2026-03-29 00:00", "2026-03-31 13:00", "2026-10-25 00:00", "2026-10-25 03:00"])
def test_demand_follows_the_clock_through_its_changes(start):
    start = pd.Timestamp(start, tz=ROME)
    times = start + pd.to_timedelta(np.arange(-1000, 24), "h")
    true = 100.0 + 5 * times.hour.to_numpy() + 30 * (times.day_of_week >= 5)
    past = np.where(np.arange(1000) % 37 == 0, np.nan, true[:1000])
    assert forecast(past, start.value, ROME, tried_days=0).demand_m3h == approx(true[1000:], abs=0.5)


def test_the_band_holds_nine_hours_in_ten():
    noisy = 100 + np.random.default_rng(1).normal(0, 5, 24 * 70)
    found = forecast(noisy, 20_000 * 24 * HOUR_NS, ROME)
    assert found.doubt_m3h == approx(1.645 * 5, rel=0.2)
    assert found.against_last_week == approx(2**-0.5, abs=0.12)


@pytest.mark.parametrize(
    ("code", "past"),
    [
        ("little_demand", np.ones(71)),
        ("little_demand", np.where(np.arange(240) % 24 == 5, np.nan, 1)),
        ("stale_demand", np.append(np.ones(200), np.full(49, np.nan))),
    ],
)
def test_refusals(code, past):
    with pytest.raises(RefusedError, match=code):
        forecast(past, 20_000 * 24 * HOUR_NS, ZoneInfo("UTC"))


def hours_of(flow_m3h, power_kw=None):
    return Hours(np.arange(len(flow_m3h)) * HOUR_NS, np.array(flow_m3h, float), power_kw, None, {}, {})


def test_a_reservoirs_demand_is_inflow_less_what_was_stored_and_unknown_across_a_gap():
    time_ns = np.array([0, 1, 2, 3, 8]) * HOUR_NS
    level = Series.of(time_ns, np.array([2.0, 2.5, 2.25, 2.25, 3.0]), step_s=3600)
    assert demand_m3h(hours_of([300, 0, np.nan, 10]), level, 400) == approx([100, 100, np.nan, np.nan], nan_ok=True)


def test_energy_follows_the_flow_as_it_did():
    flow_m3h = np.linspace(50, 250, 400)
    found = power_as_lately_kw(hours_of(flow_m3h, 8 + 0.1 * flow_m3h), np.array([60.0, 240.0]))
    assert found == approx([14, 32], rel=0.01)
