"""A subscription that is believed only while it shows that it works."""

import asyncio
import math
import time
from collections.abc import Sequence
from contextlib import suppress

from asyncua import ua

from pumphouse.plant._devices import Device
from pumphouse_connectors.opcua._session import Session

_KEEP_ALIVE_S = 2.0
_ITEMS_A_REQUEST = 100
_GOODBYE_S = 1.0


class Subscription:
    """The latest value of each node, so that a constant is as fresh as the subscription.

    A node is polled until its first notification, and again from when a real read contradicts its last one. So a
    server that refuses the subscription or an item, or forgets either, costs traffic and no readings.
    """

    def __init__(self, session: Session, device: Device, nodes: Sequence[ua.NodeId]) -> None:
        self._session, self._services, self._device, self._nodes = session, session.services, device, nodes
        self._values = [ua.DataValue() for _ in nodes]
        self._polled = set(range(len(nodes)))
        self._unmonitored = list(range(len(nodes)))
        self._id: int | None = None
        self._verify_at = 0.0
        self._heard_at = time.monotonic()
        self._patience_s = math.inf
        self._interval_ms = device.every_s * 500  # half a scan to sample and half to publish: at most one scan old

    @property
    def alive(self) -> bool:
        """Whether its session stands, and its notifications or keep-alives still come."""
        return self._session.is_open_on(self._services) and time.monotonic() - self._heard_at < self._patience_s

    async def values(self) -> list[ua.DataValue]:
        if time.monotonic() >= self._verify_at:
            self._verify_at = time.monotonic() + self._device.verify_every_s
            await self._read(range(len(self._nodes)))
            with suppress(
                ua.UaStatusCodeError
            ):  # a refusal leaves the nodes polled; a dead session fails the next read
                await self._monitor()
        elif self._polled:
            await self._read(sorted(self._polled))
        return list(self._values)

    async def end(self) -> None:
        if self._id is not None and self._session.is_open_on(self._services):
            with suppress(Exception):  # the server drops it with the session in any case
                async with asyncio.timeout(_GOODBYE_S):
                    await self._services.delete_subscriptions([self._id])

    async def _read(self, indexes: Sequence[int]) -> None:
        before = [self._values[index] for index in indexes]
        found = await self._session.read([self._nodes[index] for index in indexes])
        for index, held, data in zip(indexes, before, found, strict=True):
            if self._values[index] is held:  # else a notification came meanwhile
                self._values[index] = data
                if (data.Value, data.StatusCode) != (held.Value, held.StatusCode):
                    self._polled.add(index)

    async def _monitor(self) -> None:
        if self._id is None:
            await self._create()
        waiting = self._unmonitored
        for first in range(0, len(waiting), _ITEMS_A_REQUEST):
            indexes = waiting[first : first + _ITEMS_A_REQUEST]
            wanted = ua.CreateMonitoredItemsParameters(
                SubscriptionId=self._id,
                TimestampsToReturn=ua.TimestampsToReturn.Source,
                ItemsToCreate=[self._item(index) for index in indexes],
            )
            results = await self._services.create_monitored_items(wanted)
            made = {index for index, result in zip(indexes, results, strict=False) if result.StatusCode.is_good()}
            self._unmonitored = [index for index in self._unmonitored if index not in made]

    async def _create(self) -> None:
        keep_alive = math.ceil(max(_KEEP_ALIVE_S, self._device.every_s) * 1000 / self._interval_ms)
        wanted = ua.CreateSubscriptionParameters()
        wanted.RequestedPublishingInterval = self._interval_ms
        wanted.RequestedMaxKeepAliveCount = keep_alive
        wanted.RequestedLifetimeCount = 15 * keep_alive
        wanted.PublishingEnabled = True
        made = await self._services.create_subscription(wanted, self._notified)
        self._id, self._heard_at = made.SubscriptionId, time.monotonic()
        # Some servers count the keep-alive from one interval later.
        silence_s = made.RevisedPublishingInterval * (made.RevisedMaxKeepAliveCount + 2) / 1000
        self._patience_s = silence_s + self._device.timeout_s

    def _item(self, index: int) -> ua.MonitoredItemCreateRequest:
        item = ua.MonitoredItemCreateRequest()
        item.ItemToMonitor.NodeId = self._nodes[index]
        item.ItemToMonitor.AttributeId = ua.AttributeIds.Value
        item.MonitoringMode = ua.MonitoringMode.Reporting
        item.RequestedParameters.ClientHandle = index
        item.RequestedParameters.SamplingInterval = self._interval_ms
        item.RequestedParameters.QueueSize = 1
        item.RequestedParameters.DiscardOldest = True
        return item

    def _notified(self, result: ua.PublishResult) -> None:
        self._heard_at = time.monotonic()
        for notification in result.NotificationMessage.NotificationData or ():
            if isinstance(notification, ua.StatusChangeNotification):
                self._patience_s = 0.0
            elif isinstance(notification, ua.DataChangeNotification):
                for item in notification.MonitoredItems:
                    self._values[item.ClientHandle] = item.Value
                    self._polled.discard(item.ClientHandle)
