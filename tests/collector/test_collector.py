import logging
import sqlite3
import threading
from contextlib import closing

import pytest
from support.modbus_server import Gateway, Unit
from support.net import free_port
from support.polling import plant_with, running, until

from pumphouse._errors import InputError
from pumphouse._readings import Quality
from pumphouse_services.collector._collector import Collector, _gather_s
from pumphouse_services.collector._precision import exact_signals, rounded
from pumphouse_services.collector._spool import Spool
from pumphouse_services.store._database import StoreUnavailableError
from pumphouse_services.store._samples import iter_samples, write_samples


class CountingGateway(Gateway):
    """Register 0 holds the number of the request that reads it, so that a lost reading leaves a hole."""

    async def reply_to(self, request):
        self.units[1].holding[0] = len(self.requests)
        return await super().reply_to(request)


class Store:
    def __init__(self):
        self.rows, self.away, self.refuses, self.attempts = {}, False, None, 0

    def write(self, samples):
        self.attempts += 1
        if self.away:
            raise StoreUnavailableError("the database is away")
        if any(sample[0] == self.refuses for sample in samples):
            raise ValueError("value out of range")
        before = len(self.rows)
        self.rows = self.rows | {sample[:2]: sample for sample in samples}
        return len(self.rows) - before

    def of(self, signal):
        return sorted(sample for sample in self.rows.values() if sample[0] == signal)

    def counts(self):
        return [sample[2] for sample in self.of("s/count")]


@pytest.fixture
async def gateway():
    async with CountingGateway({1: Unit(holding={1: 7})}) as gateway:
        yield gateway


@pytest.fixture
def store():
    return Store()


@pytest.fixture
def make_collector(tmp_path, gateway, store):
    devices = {
        "meter": {"modbus": gateway.url, "every": "0.05 s"},
        "absent": {"modbus": f"tcp://127.0.0.1:{free_port()}", "every": "0.1 s"},
    }
    signals = {"count": {"register": 0}, "seven": {"register": 1}, "nothing": {"device": "absent", "register": 0}}
    plant = plant_with(tmp_path, devices, signals)
    return lambda write=store.write: Collector(plant, tmp_path / "spool.db", write)


def assert_complete(store, gateway):
    """Every reading arrived once, but for a scan that was under way at the end."""
    assert store.counts() in (list(range(len(gateway.requests))), list(range(len(gateway.requests) - 1)))


async def test_readings_reach_the_store_on_the_grid_while_a_device_is_absent(make_collector, store, gateway):
    collector = make_collector()
    async with running(collector.run()):
        await until(lambda: len(store.counts()) >= 5 and len(store.of("s/nothing")) >= 3, "readings")
    assert_complete(store, gateway)
    assert {(time_ns % 50_000_000, *rest) for _, time_ns, *rest in store.of("s/seven")} == {(0, 7, Quality.GOOD, 0.05)}
    assert {sample[2:] for sample in store.of("s/nothing")} == {(None, Quality.UNREACHABLE, 0.1)}
    status = collector.status()
    assert (status.devices["meter"].online, status.devices["absent"].online) == (True, False)
    assert (status.spool.committed, status.spool.spool_depth, status.spool.spool_age_s) == (len(store.rows), 0, 0)


async def test_a_database_outage_loses_nothing_and_is_logged_once(make_collector, store, gateway, caplog):
    caplog.set_level(logging.INFO)
    store.away = True
    collector = make_collector()
    async with running(collector.run()):
        await until(lambda: store.attempts >= 3, "retries")
        status = collector.status()
        assert status.spool.spool_depth > 0 and status.spool.spool_age_s > 0
        assert (status.spool.committed, status.spool.rejects, status.problem) == (0, 0, "the database is away")
        store.away = False
        await until(lambda: collector.status().problem is None, "the recovery")
    assert_complete(store, gateway)
    assert [record.levelname for record in caplog.records if "collector" in record.name] == ["WARNING", "INFO"]


async def test_a_write_that_hangs_stops_neither_spooling_nor_the_exit(make_collector, store, gateway, tmp_path):
    released = threading.Event()
    collector = make_collector(lambda samples: released.wait() and 0)
    try:
        async with running(collector.run()):
            await until(lambda: collector.status().spool.spool_depth >= 30, "a backlog")
    finally:
        released.set()
    read, held = len(gateway.requests), collector.status().spool.spool_depth
    restarted = make_collector()
    assert restarted.status().spool.spool_depth == held
    async with running(restarted.run()):
        await until(lambda: len(store.counts()) >= read, "the backlog")
    assert store.counts()[: read - 1] == list(range(read - 1))


async def test_bad_rows_are_set_aside_and_offered_again_at_the_next_start(make_collector, store, gateway, caplog):
    store.refuses = "s/seven"
    collector = make_collector()
    async with running(collector.run()):
        await until(lambda: collector.status().spool.rejects >= 10, "rejects")
    assert_complete(store, gateway)
    status = collector.status().spool
    assert (status.rejects, status.spool_depth) == (len(store.counts()), 0)
    assert status.last_reject == "s/seven: value out of range"
    assert caplog.text.count("set aside") == 1
    store.refuses = None
    times = {sample[1] for sample in store.of("s/count")}
    async with running(make_collector().run()):
        await until(lambda: times <= {sample[1] for sample in store.of("s/seven")}, "the rejects")


async def test_a_damaged_batch_does_not_block_the_rest(make_collector, store, tmp_path):
    with closing(Spool(tmp_path / "spool.db", 10**9)) as spool:
        spool.append([("s/old", 1, 1.0, Quality.GOOD, 1.0)])
        spool.append([("s/old", 2, 2.0, Quality.GOOD, 1.0)])
    with closing(sqlite3.connect(tmp_path / "spool.db")) as db, db:
        db.execute("UPDATE batches SET data = substr(data, 1, 12) WHERE first_ns = 1")
    collector = make_collector()
    async with running(collector.run()):
        await until(lambda: collector.status().spool.rejects == 1, "the reject")
    assert [sample[2] for sample in store.of("s/old")] == [2.0]


async def test_with_a_full_disk_readings_go_straight_to_the_database_or_wait_in_memory(
    make_collector, store, gateway, caplog
):
    def limit_disk(pages):
        with collector._spool._lock:
            collector._spool._db.execute(f"PRAGMA max_page_count = {pages}")  # SQLite then fails as on a full disk

    store.away = True
    collector = make_collector()
    limit_disk(1)
    async with running(collector.run()):
        await until(lambda: collector.status().spool.spool_problem, "the full disk")
        assert collector.status().spool.spool_share == 1
        collector._spool.append, append = refuse, collector._spool.append  # it stays full as the spool empties
        store.away = False
        read = len(gateway.requests) + 5
        await until(lambda: len(store.counts()) >= read, "readings that bypass the spool")
        collector._spool.append = append
        limit_disk(10**6)
        await until(lambda: collector.status().spool.spool_problem is None, "the recovery")
    assert_complete(store, gateway)
    assert "disk is full); free some disk space" in caplog.text


def refuse(_samples):
    raise sqlite3.OperationalError("database or disk is full")


async def test_an_edit_disturbs_no_unchanged_device_and_costs_a_changed_one_no_reading(tmp_path, gateway, store):
    def plant(every, **more):
        devices = {"meter": {"modbus": gateway.url, "every": every}, "new": {"modbus": other.url, "every": "0.1 s"}}
        return plant_with(tmp_path, devices, {"count": {"register": 0}, **more})

    async with Gateway({1: Unit(holding={0: 5})}) as other:
        five = {"device": "new", "register": 0}
        collector = Collector(plant("0.1 s"), tmp_path / "spool.db", store.write)
        async with running(collector.run()):
            for edited in (
                plant("0.1 s", five=five),
                plant("0.05 s", five=five),
                plant("0.2 s", seven={"register": 1}),
            ):
                enough = len(store.counts()) + 3
                await until(lambda: len(store.counts()) >= enough, "readings")  # noqa: B023
                await collector.switch(edited, collector.prepare(edited))
            await until(lambda: store.of("s/seven"), "the new signal")
            await until(lambda: other._writers[0].is_closing(), "the removed device to be let go")
            assert list(collector.status().devices) == ["meter"]
    assert_complete(store, gateway)
    assert (gateway.connections, other.connections, store.of("s/five")[0][2]) == (1, 1, 5)


def test_measurements_are_rounded_to_single_precision_and_counters_are_not(tmp_path):
    signals = {"flow": {"register": 0, "unit": "m3/h"}, "energy": {"register": 1, "unit": "kWh"}}
    exact = exact_signals(plant_with(tmp_path, {"d": {"modbus": "tcp://127.0.0.1"}}, signals))
    given = [("s/flow", 0.1), ("s/energy", 0.1), ("s/code", 2.0**24 + 1), ("s/flow", None), ("s/x", 1e300)]
    found = rounded([(name, 0, value, Quality.GOOD, 1.0) for name, value in given], exact)
    assert [sample[2] for sample in found] == [0.10000000149011612, 0.1, 2**24 + 1, None, 1e300]


async def test_a_second_collector_is_refused_until_the_first_has_gone(make_collector):
    first = make_collector()
    with pytest.raises(InputError, match="another collector is using this spool"):
        make_collector()
    first.close()
    make_collector().close()


async def test_a_real_store_gets_each_reading_once_though_a_commit_went_unconfirmed(
    make_collector, gateway, database, tmp_path
):
    with closing(Spool(tmp_path / "spool.db", 10**9)) as spool:
        spool.append([("s/count", -1, 1.0, Quality.GOOD, 1.0)])  # before 1970, which the store refuses
    writes = []

    def write(samples):
        writes.append(write_samples(database, samples))
        if len(writes) == 2:
            raise StoreUnavailableError("the connection broke after the commit")
        return writes[-1]

    collector = make_collector(write)
    async with running(collector.run()):
        await until(lambda: len(writes) > 5 and collector.status().spool.rejects, "commits")
        read = len(gateway.requests) - 1
        await until(lambda: len(stored_counts(database)) >= read, "the readings")
    counts = stored_counts(database)
    assert counts == list(range(len(counts)))
    assert collector.status().spool.rejects == 1


def stored_counts(database):
    return [sample[2] for sample in iter_samples(database) if sample[0] == "s/count"]


@pytest.mark.parametrize(("step_s", "ended_s", "next_s"), [(1, 100.01, 101), (1, 100.98, 101), (0.25, 100.24, 100.25)])
def test_a_scan_goes_to_the_disk_before_the_next_begins(step_s, ended_s, next_s):
    """Otherwise one kill would lose both."""
    assert 0 < _gather_s(step_s, ended_s) < (next_s - ended_s) / 2
