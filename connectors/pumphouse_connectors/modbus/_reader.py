"""Scanning one Modbus unit."""

import time
from collections.abc import Sequence

from pumphouse._readings import Quality, Samples
from pumphouse.plant._devices import Device
from pumphouse.plant._signals import Signal
from pumphouse_connectors._reader import ReadError, Reading
from pumphouse_connectors.modbus._link import SILENT_SHARE, BlockError, Link
from pumphouse_connectors.modbus._plan import Block, ReadPlan


class ModbusReader:
    def __init__(self, link: Link, device: Device, signals: Sequence[Signal]) -> None:
        self.signal_ids = [signal.id for signal in signals]
        self._link = link
        self._device = device
        self._plan = ReadPlan(signals, max_words=device.max_registers, max_gap=device.max_gap)
        self.replies: dict[Block, Sequence[int]] = {}  # the last scan's words, for people to look at
        # Requests that got no answer although the unit answered others: when to send each again, and how it failed.
        self._ignored: dict[Block, tuple[float, Quality]] = {}

    async def read(self) -> list[Reading]:
        with self._link.in_use(keep_open=self._device.keep_open):
            return await self._scan()

    def restamp(self, samples: Samples, received_ns: int) -> Samples:
        return samples

    async def retire(self) -> None:
        """It holds nothing of its own."""

    async def _scan(self) -> list[Reading]:
        """A request that fails spoils only its own signals; one that gets no answer also ends the scan."""
        raws: dict[int, float] = {}
        failures: dict[int, Quality] = {}
        blocks = self._plan.blocks
        self.replies = {}
        index = 0
        while index < len(blocks):
            block = blocks[index]
            try:
                raws.update(block.decode(await self._ask(block, unit_answers=bool(raws))))
            except BlockError as error:
                if error.quality is Quality.BAD_ADDRESS and (halves := block.split()):
                    blocks[index : index + 1] = halves  # for good, so that later scans do not fail the same way
                    continue
                failures.update(dict.fromkeys(block.slots, error.quality))
            except ReadError as error:
                blocks.append(blocks.pop(index))  # if the unit ignores just this request, the others still get read
                if not raws:
                    raise
                failures.update({slot: error.quality for unread in blocks[index:] for slot in unread.slots})
                break
            index += 1
        return self._plan.readings(raws, failures)

    async def close(self) -> None:
        self._link.close()

    async def _ask(self, block: Block, *, unit_answers: bool) -> Sequence[int]:
        """Sends an ignored request seldom, since each wait for it holds up the whole link."""
        started = time.monotonic()
        ignored = self._ignored.get(block)
        if ignored and unit_answers and started < ignored[0]:
            raise BlockError(ignored[1], "the unit ignores this request")
        try:
            words = await self._link.read(self._device, block.request)
        except ReadError as error:
            if unit_answers and not isinstance(error, BlockError):
                rest_s = self._device.timeout_s / SILENT_SHARE if ignored else 0.0  # one lost reply may be chance
                self._ignored[block] = (time.monotonic() + rest_s, error.quality)
            raise
        self._ignored.pop(block, None)
        self.replies[block] = words
        return words
