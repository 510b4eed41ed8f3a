"""Values as Modbus register words. This shares no code with the connectors' decoders, so that each checks the other."""

import struct
from collections.abc import Callable, Sequence
from typing import NamedTuple

HOLDING, INPUT = 3, 4  # each table's function code


class Register(NamedTuple):
    table: int
    address: int  # on the wire, from 0
    encode: Callable[[float], Sequence[int]]


def _words(code: str, number: float, swapped: bool = False) -> Sequence[int]:
    packed = struct.pack(f">{code}", number)
    words = struct.unpack(f">{len(packed) // 2}H", packed)
    return words[::-1] if swapped else words


def float32(address: int, table: int = HOLDING, *, swapped: bool = False, per_unit: float = 1.0) -> Register:
    """A float, with its low word first if `swapped`. One of its units is `per_unit` inner units."""
    return Register(table, address, lambda value: _words("f", value / per_unit, swapped))


def int32(address: int, scale: float, table: int = HOLDING) -> Register:
    """A signed count of `scale`, low word first."""
    return Register(table, address, lambda value: _words("i", round(value / scale), swapped=True))


def int16(address: int, scale: float = 1.0) -> Register:
    return Register(HOLDING, address, lambda value: _words("h", round(value / scale)))


def bit(address: int, number: int) -> Register:
    """One bit of a word that other signals share."""
    return Register(HOLDING, address, lambda value: (bool(value) << number,))


def _gwh_mwh_kwh(energy_kwh: float) -> Sequence[int]:
    mwh, kwh = divmod(int(energy_kwh), 1000)
    return (*divmod(mwh, 1000), kwh)


ACS580_BLOCKS = (range(500), range(20200, 20300))
ACS580 = {
    "frequency": int32(20211, 0.01),
    "speed": int32(20201, 0.01),
    "current": int32(20213, 0.01),
    "power": int32(20227, 0.01),
    "energy": Register(HOLDING, 117, _gwh_mwh_kwh),
    "running": bit(3, 2),
    "fault": bit(3, 3),
    "warning": bit(3, 7),
    "fault_code": int16(400),
}
