"""What every protocol offers: a reader that scans one device, and the way from a raw number to a reading."""

import struct
from collections.abc import Iterable
from contextlib import suppress
from math import isfinite
from typing import Protocol

from pumphouse._readings import Quality
from pumphouse.plant._signals import Signal

Reading = tuple[str, float | None, Quality]  # signal id, value in inner units or None, quality

_GOOD = Quality.GOOD  # looking up a member of an enum costs as much as the rest of a conversion


class ReadError(Exception):
    """A device gave no usable answer. The message is fit for a log: it holds no secret."""

    def __init__(self, quality: Quality, reason: str) -> None:
        super().__init__(reason)
        self.quality = quality


class Reader(Protocol):
    signal_ids: list[str]

    async def read(self) -> list[Reading]:
        """One reading for each signal, connecting if need be. Raises `ReadError` if the device as a whole failed."""

    async def close(self) -> None:
        """Ends the connection, which other readers may share. A later `read` opens it again."""


class Conversion:
    """A signal's "no value" codes, bit, scale and unit, copied out of the plant model for speed."""

    __slots__ = ("bit", "gain", "invalid", "offset", "signal_id")

    def __init__(self, signal: Signal, invalid: Iterable[float]) -> None:
        self.signal_id = signal.id
        self.bit = signal.bit
        self.invalid = frozenset(invalid)
        self.gain, self.offset = signal.from_device

    def reading(self, raw: float) -> Reading:
        if raw in self.invalid:
            return self.signal_id, None, Quality.INVALID
        if self.bit is not None:
            raw = int(raw) >> self.bit & 1
        value = self.gain * raw + self.offset
        return (self.signal_id, value, _GOOD) if isfinite(value) else (self.signal_id, None, Quality.INVALID)


def invalid_codes(codes: Iterable[float], number_type: str) -> set[float]:
    """The "no value" codes as they come out of a number of this type.

    Manuals write 0x8000 for an int16 that reads as -32768, and -999.9 for a float32 that is not exactly that.
    """
    found = set(codes)
    for code in list(found):
        if number_type == "float32":
            with suppress(OverflowError):
                found.add(struct.unpack(">f", struct.pack(">f", code))[0])
        elif "int" in number_type:
            modulus = 1 << int(number_type[-2:])
            if modulus // 2 <= code < modulus:
                found.add(code - modulus)
            elif -modulus // 2 <= code < 0:
                found.add(code + modulus)
    return found
