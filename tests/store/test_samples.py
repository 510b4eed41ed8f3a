from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest
from support.store import T0, as_samples, query, small_plant, steady_readings

from pumphouse import InputError
from pumphouse._readings import DAY_NS, HOUR_NS, MINUTE_NS, SECOND_NS, Quality, Series
from pumphouse_services.store import _samples
from pumphouse_services.store._database import Database
from pumphouse_services.store._samples import iter_samples, latest_samples, read_readings, write_readings, write_samples

GOOD = Quality.GOOD


def test_samples_come_back_in_time_order_whatever_their_names(database):
    samples = [
        ("o'Ніл/flow %s", T0 - 400 * DAY_NS, -1.5, GOOD, 0.1),
        ("b/flow", T0 + 1000, None, Quality.BROKEN_WIRE, 1.0),
        ("a/P1/power", T0 + 2000, 1e300, GOOD, 900.0),
    ]
    assert write_samples(database, samples[::-1]) == 3
    assert list(iter_samples(database)) == samples
    assert list(iter_samples(database, T0 + 1000, T0 + 2000)) == samples[1:2]


def test_a_repeated_write_stores_and_marks_only_what_is_new(database):
    first, second = ("a/x", T0, 1.0, GOOD, 1.0), ("a/x", T0 + HOUR_NS, 2.0, GOOD, 5.0)
    assert write_samples(database, [first, first]) == 1
    assert write_samples(database, [first]) == write_samples(database, []) == 0
    assert write_samples(database, [("a/x", T0, 9.0, GOOD, 1.0), second]) == 1
    assert list(iter_samples(database)) == [first, second]
    assert query(database, "SELECT step_s, first_time = last_time FROM changed ORDER BY 1") == [(1, True), (5, True)]


def test_a_sample_has_a_value_only_if_it_is_good(database):
    write_samples(database, [("a/x", T0, float("inf"), GOOD, 1.0), ("a/y", T0, 3.0, Quality.STALE, 1.0)])
    assert [sample[2:4] for sample in iter_samples(database)] == [(None, Quality.INVALID), (None, Quality.STALE)]


@pytest.mark.parametrize(("time_ns", "step_s"), [(-1, 1.0), (2**70, 1.0), (T0, 0.0), (T0, float("nan"))])
def test_an_impossible_sample_is_refused_with_its_batch(database, time_ns, step_s):
    with pytest.raises(InputError, match="cannot be stored"):
        write_samples(database, [("a/x", T0, 1.0, GOOD, 1.0), ("a/y", time_ns, 1.0, GOOD, step_s)])
    assert list(iter_samples(database)) == []


def test_writers_that_overlap_store_each_sample_once(database, database_url):
    samples = as_samples(steady_readings(start_ns=T0 - 10 * MINUTE_NS))

    def write(order):
        with closing(Database(database_url)) as own:
            return write_samples(own, samples[::order])

    with ThreadPoolExecutor(4) as pool:
        assert sum(pool.map(write, [1, -1, 2, -3])) == len(samples)


def test_the_latest_sample_is_the_newest_not_the_last_written(database):
    newest, old = ("a/x", T0 + DAY_NS, None, Quality.TIMEOUT, 1.0), ("b/x", T0 - 90 * DAY_NS, 4.0, GOOD, 1.0)
    for sample in (("a/x", T0, 1.0, GOOD, 1.0), newest, old, ("a/x", T0 + 1000, 2.0, GOOD, 1.0)):
        write_samples(database, [sample])
    assert latest_samples(database) == {"a/x": newest, "b/x": old}
    assert latest_samples(database, ["b/x", "c/x"]) == {"b/x": old}
    assert latest_samples(database, []) == {}


def test_history_written_in_parts_is_read_back_whole(database, tmp_path, monkeypatch):
    monkeypatch.setattr(_samples, "_TRANSACTION_ROWS", 170)
    readings = steady_readings(start_ns=T0 - 10 * MINUTE_NS)
    readings["north/flow"] = Series.of(T0 + np.arange(3) * MINUTE_NS, np.array([1, np.nan, 3]), averaged=True)
    assert write_readings(database, readings) == 4 * 120 + 3
    assert write_readings(database, readings) == 0
    found = read_readings(database, small_plant(tmp_path).stations["north"], T0 - HOUR_NS, T0 + HOUR_NS)
    np.testing.assert_equal(
        {name: vars(s) for name, s in found.items()}, {name: vars(s) for name, s in readings.items()}
    )


def test_coarse_history_does_not_widen_reads_far_from_it(database, tmp_path):
    write_readings(database, steady_readings(start_ns=T0 - 9 * DAY_NS, count=3, step_s=3600))
    write_samples(database, as_samples(steady_readings(count=600, step_s=1)))
    found = read_readings(database, small_plant(tmp_path).stations["north"], T0 + 5 * MINUTE_NS, T0 + 6 * MINUTE_NS)
    assert T0 + 240 * SECOND_NS < found["north/flow"].time_ns[0] < T0 + 270 * SECOND_NS


def test_a_polled_sensor_is_silent_only_since_polling_began(database, tmp_path):
    station = small_plant(tmp_path, polled=True).stations["north"]
    write_readings(database, {"north/head": steady_readings(start_ns=T0 - DAY_NS)["north/head"]})
    write_samples(database, [("north/head", T0, 40.0, GOOD, 1.0)])
    assert list(read_readings(database, station, T0 - DAY_NS, T0)) == ["north/head"]
    assert len(read_readings(database, station, T0, T0 + HOUR_NS)["north/flow"]) == 0
    assert list(read_readings(database, small_plant(tmp_path).stations["north"], T0, T0 + HOUR_NS)) == ["north/head"]


def test_a_replay_into_compressed_chunks_adds_only_what_is_missing(database):
    if not database.hypertables:
        pytest.skip("needs TimescaleDB")
    samples = sorted(as_samples(steady_readings()), key=lambda sample: (sample[1], sample[0]))
    write_samples(database, samples[::2])
    assert query(database, "SELECT compress_chunk(chunk) FROM show_chunks('sample') AS chunk")
    assert write_samples(database, samples[::2]) == 0
    assert write_samples(database, samples) == len(samples) // 2
    assert list(iter_samples(database)) == samples
    assert set(latest_samples(database).values()) == set(samples[-5:])
