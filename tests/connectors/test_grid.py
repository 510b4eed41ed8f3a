from hypothesis import given
from hypothesis import strategies as st

from pumphouse._readings import DAY_NS, SECOND_NS
from pumphouse_connectors._grid import Grid


def test_a_stamp_is_rounded_down_and_given_once():
    grid = Grid(0.1)
    times_ms = [1099, 1100, 1199, 1050, 1350]
    assert [grid.claim(ms * 10**6) for ms in times_ms] == [1000 * 10**6, 1100 * 10**6, None, None, 1300 * 10**6]


def test_a_clock_that_was_a_year_ahead_does_not_stop_collecting():
    grid = Grid(1)
    times = [SECOND_NS, 365 * DAY_NS, 3 * SECOND_NS, 4 * SECOND_NS]
    assert [grid.claim(time_ns) for time_ns in times] == times


@given(st.lists(st.integers(0, 400 * SECOND_NS), max_size=60))
def test_no_stamp_twice_however_the_clock_jumps(times):
    grid = Grid(5)
    given_out = [(time_ns, stamp) for time_ns in times if (stamp := grid.claim(time_ns)) is not None]
    assert len({stamp for _, stamp in given_out}) == len(given_out)
    assert all(stamp % (5 * SECOND_NS) == 0 and 0 <= time_ns - stamp < 5 * SECOND_NS for time_ns, stamp in given_out)
