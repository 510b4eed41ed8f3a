"""Collectors with the same devices, on a real database."""

from contextlib import AsyncExitStack, closing
from functools import partial

import pytest
from support.failover import SharedDevice
from support.net import free_port, wait_for
from support.polling import plant_with, running, until
from support.store import T0, query

from pumphouse._readings import Quality
from pumphouse_services.collector import _settled, _turn
from pumphouse_services.collector._batches import decode
from pumphouse_services.collector._collector import Collector
from pumphouse_services.collector._settled import Settled
from pumphouse_services.collector._spool import Spool
from pumphouse_services.collector._turn import Turn
from pumphouse_services.store._database import Database
from pumphouse_services.store._samples import iter_samples, write_samples
from pumphouse_services.store._shares import claim_share, share_key

LOCKS = """SELECT pid FROM pg_locks WHERE locktype = 'advisory' AND objsubid = 1
    AND database = (SELECT oid FROM pg_database WHERE datname = current_database())"""


@pytest.fixture(autouse=True)
def quickly(monkeypatch):
    monkeypatch.setattr(_turn, "ASK_S", 0.05)


def plant_of(folder, device="meter", url="tcp://127.0.0.1:502"):
    return plant_with(folder, {device: {"modbus": url, "every": "0.1 s"}}, {"flow": {"register": 2, "unit": "m3/h"}})


async def test_a_standby_leaves_the_device_alone_polls_while_the_database_is_away_and_then_lets_go(
    tmp_path, database, database_url, monkeypatch
):
    monkeypatch.setattr(_turn, "BELIEVED_S", 1.0)
    monkeypatch.setattr(_turn, "_FIRST_ANSWER_S", 90.0)
    urls = [database_url]
    async with AsyncExitStack() as stack:
        device = await stack.enter_async_context(SharedDevice())
        plant, own = plant_of(tmp_path, url=device.url), stack.enter_context(closing(Database(lambda: urls[-1])))
        active = stack.enter_context(database.connection())
        assert claim_share(active, share_key(["s/meter"]))
        active.execute("SET idle_session_timeout = 0")
        standby = Collector(plant, tmp_path / "spool", partial(write_samples, own), Turn(own, plant))
        await stack.enter_async_context(running(standby.run()))
        await until(lambda: standby.status().standby, "it to stand by")
        assert (device.reads, standby.status().devices) == (0, {})

        urls.append(f"postgresql://127.0.0.1:{free_port()}/none")
        own._discard(own._pool)
        await until(lambda: standby.status().spool.spool_depth > 2, "readings in the spool")
        urls.pop()
        await until(lambda: standby.status().standby and not device.clients, "it to let the device go")
        await until(lambda: standby.status().spool.committed == device.reads, "its spool to drain")

        reads = device.reads
        active.close()
        await until(lambda: device.reads > reads and not standby.status().standby, "it to take over")


def test_collectors_with_other_devices_do_not_wait_for_each_other_and_an_edit_moves_the_lock(tmp_path, database):
    one, other = Turn(database, plant_of(tmp_path)), Turn(database, plant_of(tmp_path, "plc"))
    with one.asking(), other.asking():
        wait_for(lambda: len(query(database, LOCKS)) == 2, "two locks")
        assert one.to_poll and other.to_poll
        other.follow(plant_of(tmp_path))
        wait_for(lambda: other.standing_by and len(query(database, LOCKS)) == 1, "one lock")
        assert one.to_poll
    wait_for(lambda: not query(database, LOCKS), "the lock to be given back")


def test_a_collector_does_not_stand_by_for_its_own_lost_session(tmp_path, database):
    turn, key = Turn(database, plant_of(tmp_path)), share_key(["s/meter"])
    with database.connection() as lost, closing(lost):
        assert claim_share(lost, key)
        lost.execute("SET idle_session_timeout = 0")
        turn._last_session = lost.info.backend_pid
        turn._ask(key)
        assert not turn.standing_by
        turn._last_session += 1
        turn._ask(key)
        assert turn.standing_by


def test_a_reading_replaces_another_collectors_failure_and_nothing_else(database):
    failed, good = ("s/flow", T0, None, Quality.UNREACHABLE, 1.0), ("s/flow", T0, 7.0, Quality.GOOD, 1.0)
    later = [("s/flow", T0, None, Quality.TIMEOUT, 1.0), good, failed, ("s/flow", T0, 8.0, Quality.GOOD, 1.0)]
    assert [write_samples(database, [sample]) for sample in (failed, *later)] == [1, 0, 1, 0, 0]
    assert list(iter_samples(database)) == [good]
    assert len(query(database, "SELECT FROM changed")) == 2


def test_only_a_promotion_brings_back_settled_batches_and_only_the_last(tmp_path, monkeypatch):
    timelines = [None]
    settled = Settled(lambda: timelines[-1])
    with closing(Spool(tmp_path / "spool", 10**9)) as spool:
        timelines.append(1)
        for value in range(5):
            spool.append([("s/flow", T0, float(value), Quality.GOOD, 1.0)])
            spool.settle(batches := spool.peek(10))
            monkeypatch.setattr(_settled, "MOST_BYTES", 2.5 * len(batches[0].data))
            settled.keep(batches)
            assert settled.review(spool) == 0
        timelines.append(2)
        assert (settled.review(spool), settled.review(spool), spool.depth.samples) == (2, 0, 2)
        assert [decode(batch.data)[0][2] for batch in spool.peek(10)] == [3.0, 4.0]
