"""Register words as a commissioning engineer wants to see them, and a profile's samples put to the test."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import get_args

from pumphouse._readings import Quality
from pumphouse.plant._addresses import BIT_TABLES, Order, words_in
from pumphouse.plant._profiles import Profile, ProfileSample
from pumphouse.plant._signals import Signal
from pumphouse_connectors._reader import Reading
from pumphouse_connectors.modbus._plan import Block, ReadPlan

Memory = Mapping[tuple[str, int], int]  # words by table and address

_TABLE_DIGITS = {"coil": 0, "discrete": 1, "input": 3, "holding": 4}


@dataclass(frozen=True)
class Registers:
    table: str
    wire: list[int]  # each part's address
    manual: list[str]  # the same, counted from 1 behind the table's digit
    words: list[int] | None  # None where they were not read
    order: str
    orders: dict[str, float | None]  # the value in each byte order, in the inner unit, before any check


def memory_of(replies: Mapping[Block, Sequence[int]]) -> Memory:
    return {
        (block.table, address): int(word)
        for block, words in replies.items()
        for address, word in enumerate(words, block.address)
    }


def registers_of(signal: Signal, memory: Memory) -> Registers:
    numbers = [(part.address, part.type) for part in signal.parts] or [(signal.address or 0, signal.type)]
    bits = signal.table in BIT_TABLES
    places = [(signal.table, first + n) for first, kind in numbers for n in range(1 if bits else words_in(kind))]
    words = [memory[place] for place in places] if all(place in memory for place in places) else None
    orders = {order: _in_order(signal, order, memory) for order in get_args(Order)} if words and not bits else {}
    wire = [address for address, _ in numbers]
    manual = [f"{_TABLE_DIGITS[signal.table]}{address + 1:04}" for address in wire]
    return Registers(signal.table, wire, manual, words, signal.order, orders)


def sample_faults(profile: Profile) -> Iterator[str]:
    """Where a profile does not read its own sample words as it says that it should."""
    for number, sample in enumerate(profile.samples, 1):
        memory = sample_memory(sample)
        for name, expected in sample.expect.items():
            _, value, quality = _decoded(profile.signals[name], memory)  # unbound, so in its own unit
            found = quality.label if value is None else value
            near = value is not None and not isinstance(expected, str) and math.isclose(value, expected, rel_tol=1e-7)
            if not near and found != expected:
                yield f"sample {number} gives {found} for {name}, and not {expected}"


def sample_memory(sample: ProfileSample) -> Memory:
    return {
        (table, address): word
        for table in _TABLE_DIGITS
        for first, words in getattr(sample, table).items()
        for address, word in enumerate(words, first)
    }


def _in_order(signal: Signal, order: str, memory: Memory) -> float | None:
    return _decoded(signal.model_copy(update={"order": order, "plausible": None, "saturates_at": None}), memory)[1]


def _decoded(signal: Signal, memory: Memory) -> Reading:
    if not signal.on_modbus:
        return signal.id, None, Quality.BAD_ADDRESS
    plan, raws = ReadPlan([signal]), dict[int, float]()
    for block in plan.blocks:
        places = [(block.table, block.address + n) for n in range(block.count)]
        if not all(place in memory for place in places):
            return signal.id, None, Quality.BAD_ADDRESS
        raws.update(block.decode([memory[place] for place in places]))
    return plan.readings(raws, {})[0]
