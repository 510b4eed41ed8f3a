"""Scanning one Modbus unit."""

from collections.abc import Sequence

from pumphouse._readings import Quality
from pumphouse.plant._devices import Device
from pumphouse.plant._signals import Signal
from pumphouse_connectors._reader import ReadError, Reading
from pumphouse_connectors.modbus._link import BlockError, Link
from pumphouse_connectors.modbus._plan import ReadPlan


class ModbusReader:
    def __init__(self, link: Link, device: Device, signals: Sequence[Signal]) -> None:
        self.signal_ids = [signal.id for signal in signals]
        self._link = link
        self._unit, self._timeout_s = device.unit_id, device.timeout_s
        self._plan = ReadPlan(signals)

    async def read(self) -> list[Reading]:
        """A request that fails spoils only its own signals; one that gets no answer also ends the scan."""
        raws: dict[int, float] = {}
        failures: dict[int, Quality] = {}
        blocks = self._plan.blocks
        index = 0
        while index < len(blocks):
            block = blocks[index]
            try:
                raws.update(block.decode(await self._link.read(self._unit, block, self._timeout_s)))
            except BlockError as error:
                if error.quality is Quality.BAD_ADDRESS and (halves := block.split()):
                    blocks[index : index + 1] = halves  # for good, so that later scans do not fail the same way
                    continue
                failures.update(dict.fromkeys(block.slots, error.quality))
            except ReadError as error:
                blocks.append(blocks.pop(index))  # if the unit ignores just this request, the others still get read
                if not index:
                    raise
                failures.update({slot: error.quality for unread in blocks[index:] for slot in unread.slots})
                break
            index += 1
        return self._plan.readings(raws, failures)

    async def close(self) -> None:
        self._link.close()
