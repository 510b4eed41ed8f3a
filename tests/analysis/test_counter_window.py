"""A window over a counter must answer as the whole series does, and name all that a new reading changes."""

import numpy as np
import pytest
from support.store import T0

from pumphouse._readings import DAY_NS, HOUR_NS, MINUTE_NS, SECOND_NS, Series
from pumphouse.analysis import _counter_window
from pumphouse.analysis._counter_window import CounterWindow
from pumphouse.analysis._counters import Counter, believed, count, select

COUNTER = Counter(900.0, (4096.0, 4096.0), (32767.0,))


def wild_series(random, rows=160):
    """Far worse than any real counter: faults next to each other, long stands and gaps of every length."""
    step_s = random.choice([2, 20, 600, 7200])
    gaps = random.choice([1, 8, 400, 40 * 86400 // step_s], rows, p=[0.93, 0.04, 0.025, 0.005])
    running = np.cumsum(random.random(rows) < 0.04) % 2
    quantum = random.choice([0.01, 4, 16])
    value = (3900 + np.cumsum(running * np.minimum(gaps, 20) * step_s / 3600 * random.choice([30, 300]))) // quantum
    value = value * quantum % 4096
    false = random.random(rows) < random.choice([0, 0.03, 0.3])
    value[false] = random.choice([0, 5, 4000, 32767, np.nan], false.sum())
    return Series.of(T0 + np.cumsum(gaps) * step_s * SECOND_NS + 7, value, step_s=step_s)


def whole(series):
    counted = count(COUNTER, believed(COUNTER, COUNTER.usable(series)))
    return listed(counted)


def listed(counted):
    return {
        (kind, int(start), int(end), round(float(amount), 6))
        for kind, spans in counted._asdict().items()
        for start, end, amount in zip(*spans, strict=True)
    }


@pytest.fixture(autouse=True)
def small_pages(monkeypatch):
    monkeypatch.setattr(_counter_window, "_FIRST_PAGE", 1)
    monkeypatch.setattr(_counter_window, "_FIRST_LOOK_NS", 0)


@pytest.mark.parametrize("seed", range(3))
def test_a_window_counts_as_the_whole_series_does(seed):
    random = np.random.default_rng(seed)
    for _ in range(10):
        series = wild_series(random)
        spans = whole(series)
        for near_ns in random.choice(series.time_ns, 6).tolist():
            start_ns = (near_ns // MINUTE_NS + int(random.integers(-3, 3))) * MINUTE_NS
            end_ns = start_ns + int(random.choice([MINUTE_NS, HOUR_NS]))
            found = listed(CounterWindow.over(COUNTER, series, start_ns).counted(start_ns, end_ns))
            assert found == {span for span in spans if span[2] > start_ns and span[1] < end_ns}


@pytest.mark.parametrize("seed", range(3))
def test_all_that_new_readings_change_is_named(seed):
    random = np.random.default_rng(seed)
    for _ in range(50):
        series = wild_series(random)
        first = int(random.integers(len(series)))
        last = min(first + int(random.choice([0, 2, 30])), len(series) - 1)
        series = select(series, slice(last + 1 if random.random() < 0.5 else None))
        before = select(series, np.delete(np.arange(len(series)), np.arange(first, last + 1)))
        first_ns, last_ns = series.time_ns[[first, last]].tolist()
        start_ns, end_ns = CounterWindow.over(COUNTER, series, first_ns).affected(first_ns, last_ns)
        touched = {span for span in whole(series) if span[0] == "sound" and span[2] > first_ns and span[1] < last_ns}
        for _, begins_ns, ends_ns, _ in touched | (whole(before) ^ whole(series)):
            assert start_ns <= begins_ns < ends_ns <= end_ns


@pytest.mark.parametrize("kw", [0, 400])
def test_a_live_counter_is_read_and_redone_only_a_few_minutes_back(monkeypatch, kw):
    monkeypatch.undo()
    seconds = np.arange(86400)
    series = Series.of(T0 + seconds * SECOND_NS, 1000 + seconds * kw / 3600 // 0.1 * 0.1)
    now_ns = T0 + DAY_NS
    window = CounterWindow.over(Counter(900.0, None, ()), series, now_ns - MINUTE_NS)
    start_ns, end_ns = window.affected(now_ns - MINUTE_NS, now_ns)
    window.counted(start_ns, end_ns)
    assert now_ns - start_ns <= 2 * MINUTE_NS
    assert len(window.usable) <= 400
