"""The read plan: which requests fetch a device's signals, and how their replies become readings."""

import struct
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate
from operator import itemgetter
from typing import NamedTuple

from pumphouse._readings import Quality
from pumphouse.plant._addresses import BIT_TABLES, words_in
from pumphouse.plant._signals import Signal
from pumphouse_connectors._conversion import Conversion, invalid_codes
from pumphouse_connectors._reader import Reading
from pumphouse_connectors.modbus._owed import Request

MAX_WORDS = 125  # the protocol's limits for one request
MAX_BITS = 2000

_STRUCT_CODES = {
    "int16": "h",
    "uint16": "H",
    "int32": "i",
    "uint32": "I",
    "int64": "q",
    "uint64": "Q",
    "float32": "f",
    "float64": "d",
}


class Field(NamedTuple):
    """One number in a device. Several signals may use it, as the bits of a status word do."""

    table: str
    address: int
    type: str
    order: str
    slot: int  # its key among a scan's raw values

    @property
    def end(self) -> int:
        return self.address + words_in(self.type)

    def byte_places(self, start: int) -> list[int]:
        """Where its bytes are, the most significant first, in a reply that begins at register `start`."""
        words = range(self.address - start, self.end - start)
        within_word = (1, 0) if self.order in ("BADC", "DCBA") else (0, 1)
        ordered = reversed(words) if self.order in ("CDAB", "DCBA") else words
        return [2 * word + byte for word in ordered for byte in within_word]


# Fields best read by one request: the parts of a counter would otherwise be torn when one carries into the next.
Group = tuple[Field, ...]


class Block:
    """One request."""

    def __init__(self, groups: Sequence[Group]) -> None:
        self._groups = groups
        fields = sorted({field for group in groups for field in group})
        self.table, self.address = fields[0].table, fields[0].address
        self.count = max(field.end for field in fields) - self.address
        self.request = Request(self.table, self.address, self.count)
        self.slots = [field.slot for field in fields]
        self._pack = struct.Struct(f">{self.count}H").pack
        self._gather = itemgetter(*(place for field in fields for place in field.byte_places(self.address)))
        self._unpack = struct.Struct(">" + "".join(_STRUCT_CODES[field.type] for field in fields)).unpack

    def decode(self, words: Sequence[int]) -> Iterable[tuple[int, float]]:
        """(slot, raw value) of each field. Gathering the bytes first lets one unpack serve any mix of orders."""
        return zip(self.slots, self._unpack(bytes(self._gather(self._pack(*words)))), strict=True)

    def split(self) -> list["Block"]:
        """Two smaller requests, cut at the widest gap or else in the middle; none if it holds a single field."""
        if len(self.slots) == 1:
            return []
        groups = self._groups if len(self._groups) > 1 else [(field,) for field in self._groups[0]]
        reached = list(accumulate((_end(group) for group in groups), max))

        def merit(cut: int) -> tuple[int, int]:
            return max(groups[cut][0].address - reached[cut - 1], 0), -abs(2 * cut - len(groups))

        cut = max(range(1, len(groups)), key=merit)
        return [Block(groups[:cut]), Block(groups[cut:])]


class ReadPlan:
    def __init__(self, signals: Iterable[Signal], *, max_words: int = MAX_WORDS, max_gap: int = 0) -> None:
        self._fields: dict[tuple[str, int, str, str], Field] = {}
        self._plain: list[tuple[int, Conversion]] = []
        self._in_parts: list[tuple[list[tuple[int, float, set[float]]], Conversion]] = []
        groups: set[Group] = set()
        for signal in signals:
            group = tuple(sorted(set(self._add(signal))))
            fits = _end(group) - group[0].address <= max_words
            groups.update([group] if fits else [(field,) for field in group])
        self.blocks = _merged(sorted(groups), max_words, max_gap)

    def readings(self, raws: Mapping[int, float], failures: Mapping[int, Quality]) -> list[Reading]:
        """Each signal's reading, from a scan in which every slot got either a raw value or a failure."""
        readings = [
            (conversion.signal_id, None, failures[slot]) if slot in failures else conversion.reading(raws[slot])
            for slot, conversion in self._plain
        ]
        for parts, conversion in self._in_parts:
            if failed := [failures[slot] for slot, _, _ in parts if slot in failures]:
                readings.append((conversion.signal_id, None, failed[0]))
            elif any(raws[slot] in invalid for slot, _, invalid in parts):
                readings.append((conversion.signal_id, None, Quality.INVALID))
            else:
                readings.append(conversion.reading(sum(raws[slot] * scale for slot, scale, _ in parts)))
        return readings

    def _add(self, signal: Signal) -> list[Field]:
        if signal.address is not None:
            field = self._field(signal, signal.address, signal.type)
            self._plain.append((field.slot, Conversion(signal, invalid_codes(signal.invalid, field.type))))
            return [field]
        fields = [self._field(signal, part.address, part.type) for part in signal.parts]
        parts = [
            (field.slot, part.scale, invalid_codes(signal.invalid, field.type))
            for field, part in zip(fields, signal.parts, strict=True)
        ]
        self._in_parts.append((parts, Conversion(signal, ())))
        return fields

    def _field(self, signal: Signal, address: int, number_type: str) -> Field:
        order: str = signal.order
        if signal.table in BIT_TABLES:  # a bit is decoded as a word that holds 0 or 1
            number_type, order = "uint16", "ABCD"
        key = (signal.table, address, number_type, order)
        return self._fields.setdefault(key, Field(*key, slot=len(self._fields)))


def _end(group: Group) -> int:
    return max(field.end for field in group)


def _merged(groups: list[Group], max_words: int, max_gap: int) -> list[Block]:
    runs: list[list[Group]] = []
    table, start, end = "", 0, 0
    for group in groups:
        first = group[0]
        limit = MAX_BITS if first.table in BIT_TABLES else max_words
        if first.table != table or first.address - end > max_gap or _end(group) - start > limit:
            runs.append([])
            table, start, end = first.table, first.address, 0
        runs[-1].append(group)
        end = max(end, _end(group))
    return [Block(run) for run in runs]
