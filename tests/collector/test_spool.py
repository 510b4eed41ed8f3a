import os
import random
import sqlite3
import subprocess
import sys
import zlib
from contextlib import closing

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pumphouse._errors import InputError
from pumphouse._readings import Quality
from pumphouse_services.collector._batches import decode, encode
from pumphouse_services.collector._overflow import MOST_HELD, Overflow
from pumphouse_services.collector._spool import Reject, Spool

SAMPLES = st.tuples(
    st.text(),
    st.integers(0, 2**63 - 1),
    st.none() | st.floats(allow_nan=False),
    st.sampled_from(Quality),
    st.floats(0.05, 3600),
)

HOLDER = """
import sys, pathlib
from pumphouse_services.collector._spool import Spool
spool = Spool(pathlib.Path(sys.argv[1]), 10**9)
spool.append([("s/x", 5, 1.5, 0, 1.0)])
print("ready", flush=True)
sys.stdin.read()
"""


def sample(time_ns):
    return "s/x", time_ns, 1.5, Quality.GOOD, 1.0


@given(st.lists(SAMPLES, min_size=1))
def test_a_batch_comes_back_as_it_was(samples):
    assert decode(encode(samples)) == samples


def test_format_1_stays_readable():
    columns = "01000000 0500000000000000 000000000000f83f 00 000000000000f03f"
    assert decode(zlib.compress(bytes.fromhex(columns) + b'["s/x"]')) == [sample(5)]


def test_a_kill_frees_the_lock_and_loses_nothing(tmp_path):
    path = tmp_path / "spool.db"
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-c", HOLDER, str(path)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment) as holder:
        try:
            assert holder.stdout.readline().strip() == b"ready"
            with pytest.raises(InputError, match="another collector is using this spool"):
                Spool(path, 10**9)
        finally:
            holder.kill()
    with closing(Spool(path, 10**9)) as spool:
        assert spool.depth == (1, 5, 0)
        assert [decode(batch.data) for batch in spool.peek(10)] == [[sample(5)]]


def test_a_backlog_does_not_hold_back_the_newest_batches(tmp_path):
    with closing(Spool(tmp_path / "spool.db", 10**9)) as spool:
        for time_ns in range(10):
            spool.append([sample(time_ns)])
        batches = spool.peek(4)
        assert [batch.first_ns for batch in batches] == [0, 1, 8, 9]
        spool.settle(batches)
        assert spool.depth == (6, 2, 0)


def test_a_newer_format_is_refused(tmp_path):
    path = tmp_path / "spool.db"
    Spool(path, 10**9).close()
    with closing(sqlite3.connect(path)) as db:
        db.execute("PRAGMA user_version = 2")
    with pytest.raises(InputError, match=r"format 2.*upgrade Pumphouse"):
        Spool(path, 10**9)


def test_other_files_are_refused_and_left_alone(tmp_path):
    text, other = tmp_path / "text", tmp_path / "other.db"
    text.write_text("not a database\n" * 100)
    with closing(sqlite3.connect(other)) as db:
        db.execute("CREATE TABLE mine (x)")
    for path in (text, other):
        before = path.read_bytes()
        with pytest.raises(InputError, match="move it away"):
            Spool(path, 10**9)
        assert path.read_bytes() == before
    with pytest.raises(InputError, match="cannot open the spool"):
        Spool(text / "spool.db", 10**9)


def test_at_its_bound_the_spool_drops_rejects_then_the_oldest_and_counts_them(tmp_path):
    path, noise, shares = tmp_path / "spool.db", random.Random(1), []

    def batch(time_ns):
        return [("s/x", time_ns, noise.random(), Quality.GOOD, 1.0) for _ in range(2000)]

    with closing(Spool(path, 300_000)) as spool:
        spool.settle([], [Reject.of(batch(-1), "refused")])
        spool.append(batch(0))
        in_flight = spool.peek(1)
        for time_ns in range(1, 40):
            spool.append(batch(time_ns))
            shares.append((spool.share, spool.dropped))
        assert next(dropped for share, dropped in shares if share > 0.5) == 0  # the alarm comes first
        kept = [batch.first_ns for batch in spool.peek(10**9)]
        assert kept == list(range(40 - len(kept), 40))
        assert (spool.depth, spool.dropped) == ((2000 * len(kept), kept[0], 0), 2000 * (41 - len(kept)))
        spool.settle(in_flight)  # the database did take that one
        assert (spool.depth.samples, spool.dropped) == (2000 * len(kept), 2000 * (40 - len(kept)))
    assert 250_000 < path.stat().st_size <= 300_000


def test_memory_holds_a_bounded_number_and_keeps_what_was_not_taken():
    overflow, taken = Overflow(), []
    for time_ns in range(3):
        overflow.hold([sample(time_ns)] * (MOST_HELD // 2))
    with pytest.raises(ZeroDivisionError):
        overflow.hand_over(1, lambda _: 1 / 0)
    assert (overflow.samples, overflow.dropped, overflow.oldest_ns) == (MOST_HELD, MOST_HELD // 2, 1)
    assert overflow.hand_over(1, taken.extend)
    assert (taken[0], overflow.samples) == (sample(2), MOST_HELD // 2)
