"""Empties the outbox. Sending is done in other threads, so that a slow service delays no alarm and no other service."""

import logging
import threading
from collections import defaultdict
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import psycopg

from pumphouse.plant._plant import Plant
from pumphouse_services.alarms._delivery import addresses, deliver, wording_for
from pumphouse_services.alarms._messages import News, digest, single
from pumphouse_services.alarms._routing import Address, batch_size, retry_after_s
from pumphouse_services.store import _outbox as outbox
from pumphouse_services.store._database import Database, StoreUnavailableError

_log = logging.getLogger(__name__)
_CLAIM = timedelta(minutes=2)  # after which a message whose sender died is sent again
_PRUNE_EVERY = timedelta(hours=1)


class Sender:
    def __init__(self, plant: Plant, database: Database) -> None:
        self._plant, self._database = plant, database
        self._known = set(addresses(plant))
        self._workers = ThreadPoolExecutor(8, "notify")
        self._sending: dict[Address, Future[None]] = {}
        self._failing: set[Address] = set()
        self._stopping = threading.Event()
        self._pruned_at: datetime | None = None

    def dispatch(self, connection: psycopg.Connection, now: datetime) -> None:
        """`connection` is the leader's, so only one process begins to send."""
        for address in [address for address, future in self._sending.items() if future.done()]:
            self._sending.pop(address).result()
        if self._pruned_at is None or abs(now - self._pruned_at) >= _PRUNE_EVERY:
            outbox.prune(connection, now)
            self._pruned_at = now
        queues: dict[Address, list[outbox.Waiting]] = defaultdict(list)
        for waiting in outbox.due(connection, now):
            queues[waiting.address].append(waiting)
        for address, queue in queues.items():
            if address not in self._known:
                outbox.settle(connection, [waiting.id for waiting in queue], "cancelled", now)
            elif address not in self._sending and (batch := _next_batch(connection, queue, now)):
                outbox.claim(connection, [waiting.id for waiting in batch], now + _CLAIM)
                self._sending[address] = self._workers.submit(self._send, address, batch)

    def close(self) -> None:
        """Waits for what is on its way, so that it is not sent again."""
        self._stopping.set()
        self._workers.shutdown()

    def _send(self, address: Address, batch: list[outbox.Waiting]) -> None:
        items = [News(w.entry, w.entry.event, w.entry.time, w.escalation, w.state_now, w.active_now) for w in batch]
        wording, as_digest = wording_for(self._plant, address), len(batch) > 1
        failure = deliver(self._plant, address, digest(items, wording) if as_digest else single(items[0], wording))
        if failure and address not in self._failing:
            _log.error("A notification to %s was not sent, and will be tried again: %s", address, failure)
        elif not failure and address in self._failing:
            _log.info("Notifications to %s are being sent again", address)
        (self._failing.add if failure else self._failing.discard)(address)
        while True:
            with suppress(StoreUnavailableError):
                return self._note(batch, None if failure else "digest" if as_digest else "sent")
            if self._stopping.wait(1.0):
                return None

    def _note(self, batch: list[outbox.Waiting], outcome: str | None) -> None:
        ids, now = [waiting.id for waiting in batch], datetime.now(UTC)
        with self._database.connection() as connection:
            if outcome:
                outbox.settle(connection, ids, outcome, now)
            else:
                outbox.retry(connection, ids, now + timedelta(seconds=retry_after_s(batch[0].tries + 1)))


def _next_batch(connection: psycopg.Connection, queue: list[outbox.Waiting], now: datetime) -> list[outbox.Waiting]:
    told, digest_at = outbox.told_lately(connection, queue[0].address, now)
    waited_s = (now - min(waiting.due_at for waiting in queue)).total_seconds()
    since_digest_s = (now - digest_at).total_seconds() if digest_at else None
    return queue[: batch_size([waiting.entry.priority for waiting in queue], waited_s, told, since_digest_s)]
