"""From a device's raw number to a reading."""

import struct
from collections.abc import Iterable
from contextlib import suppress
from math import inf, isfinite

from pumphouse._readings import Quality
from pumphouse.plant._signals import Signal
from pumphouse_connectors._reader import Reading

_GOOD = Quality.GOOD  # looking up a member of an enum costs as much as the rest of a conversion

# The levels of NAMUR NE 43: a transmitter measures between the inner two, and signals a fault beyond the outer two.
_BROKEN_MA, _LOWEST_MA, _HIGHEST_MA, _FAULT_MA = 3.6, 3.8, 20.5, 21.0


class Conversion:
    """A signal's "no value" codes, bits, scale, unit and limits, copied out of the plant model for speed."""

    __slots__ = (
        "checked",
        "gain",
        "invalid",
        "loop",
        "mask",
        "offset",
        "plausible",
        "saturation",
        "shift",
        "signal_id",
    )

    def __init__(self, signal: Signal, invalid: Iterable[float]) -> None:
        self.signal_id = signal.id
        self.invalid = frozenset(invalid)
        self.shift, highest = signal.bit_field or (0, -1)
        self.mask = (1 << highest - self.shift + 1) - 1  # zero where the whole number is the value
        self.gain, self.offset = signal.from_device
        self.loop = None
        if loop := signal.current_loop:
            self.loop = _line_through(loop.raw, (4.0, 20.0))
            self.gain, self.offset = (term * signal.factor for term in _line_through(loop.raw, loop.values))
        self.saturation = signal.saturates_at or inf
        lowest, most = (limit * signal.factor for limit in signal.plausible or (-inf, inf))
        self.plausible = lowest - abs(lowest) * 1e-9, most + abs(most) * 1e-9  # a value on a limit stays inside
        self.checked = bool(loop or signal.saturates_at or signal.plausible)

    def reading(self, raw: float) -> Reading:
        if raw in self.invalid:
            return self.signal_id, None, Quality.INVALID
        if self.mask:
            raw = int(raw) >> self.shift & self.mask
        value = self.gain * raw + self.offset
        if not isfinite(value):
            return self.signal_id, None, Quality.INVALID
        if self.checked and (fault := self._fault(raw, value)):
            return self.signal_id, None, fault
        return self.signal_id, value, _GOOD

    def _fault(self, raw: float, value: float) -> Quality | None:
        if self.loop:
            current_ma = round(self.loop[0] * raw + self.loop[1], 5)
            if current_ma <= _BROKEN_MA:
                return Quality.BROKEN_WIRE
            if not _LOWEST_MA < current_ma < _HIGHEST_MA:
                return Quality.DEVICE_ERROR if current_ma >= _FAULT_MA else Quality.SATURATED
        if abs(raw) >= self.saturation:
            return Quality.SATURATED
        return None if self.plausible[0] <= value <= self.plausible[1] else Quality.OUT_OF_RANGE


def _line_through(xs: tuple[float, float], ys: tuple[float, float]) -> tuple[float, float]:
    slope = (ys[1] - ys[0]) / (xs[1] - xs[0])
    return slope, ys[0] - slope * xs[0]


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
