"""Where in a device a value is, and how its raw form is read."""

import re
from typing import Literal, Self

from pydantic import Field, model_validator

from pumphouse.plant._fields import FaultError, Section

RegisterType = Literal["int16", "uint16", "int32", "uint32", "int64", "uint64", "float32", "float64"]
Order = Literal["ABCD", "CDAB", "BADC", "DCBA"]
BIT_TABLES = ("coil", "discrete")

_ADDRESSES = 65536
_NODE = re.compile(r"(?:ns=(?P<index>\d+);|nsu=[^;]+;)?(?:i=(?P<number>\d+)|[sb]=.+|g=[0-9a-fA-F-]{36})")


def words_in(number_type: str) -> int:
    """How many registers a number of this type takes."""
    return int(number_type[-2:]) // 16


class Part(Section):
    """One register of a counter that is kept in several, such as MWh and kWh."""

    address: int = Field(alias="register", ge=0, le=65535)
    type: RegisterType = "uint16"
    scale: float = 1.0


class CurrentLoop(Section):
    """A 4-20 mA input: what it reads at 4 and at 20 mA, and what those two currents stand for."""

    raw: tuple[float, float] = (4.0, 20.0)
    values: tuple[float, float]

    @model_validator(mode="after")
    def _has_spans(self) -> Self:
        for key, (at_4, at_20) in (("raw", self.raw), ("values", self.values)):
            if at_4 == at_20:
                raise FaultError("the two ends are equal; give the one at 4 mA, then the one at 20 mA", key)
        return self


class Address(Section):
    address: int | None = Field(None, alias="register", ge=0, le=65535)  # 0-based, as on the wire
    parts: list[Part] = []
    table: Literal["holding", "input", "coil", "discrete"] = "holding"
    type: RegisterType = "uint16"
    order: Order = "ABCD"
    bit: int | None = Field(None, ge=0, le=63)
    bits: tuple[int, int] | None = None  # the lowest and the highest of a field
    node: str | None = None
    invalid: list[int | float] = []  # raw values that stand for "no value"
    scale: float = 1.0
    offset: float = 0.0
    current_loop: CurrentLoop | None = None
    saturates_at: float | None = Field(None, gt=0)  # a raw size at which the device sticks
    plausible: tuple[float, float] | None = None  # in the signal's unit

    @model_validator(mode="after")
    def _bit_exists(self) -> Self:
        if self.bit_field is None:
            return self
        key, (lowest, highest) = "bit" if self.bits is None else "bits", self.bit_field
        if self.bits is not None and (self.bit is not None or not 0 <= lowest <= highest):
            raise FaultError("write a field as bits: [lowest, highest], counting from 0, and without bit", key)
        width = 64 if self.node and "type" not in self.model_fields_set else int(self.type[-2:])
        if self.type.startswith("float") or highest >= width:
            raise FaultError(f"a {self.type} has no bit {highest}; bits count from 0, in an integer type", key)
        if self.parts:
            raise FaultError(f"a counter in parts has no bits; remove {key} or parts", key)
        if highest and self.table in BIT_TABLES:
            raise FaultError(f"in the {self.table} table each register is one bit; remove {key}", key)
        return self

    @model_validator(mode="after")
    def _one_scaling(self) -> Self:
        if self.current_loop and (self.scale, self.offset) != (1.0, 0.0):
            raise FaultError("current_loop sets the scale and the offset itself; remove those", "current_loop")
        if self.plausible and self.plausible[0] >= self.plausible[1]:
            raise FaultError("write the lowest plausible value, then the highest", "plausible")
        return self

    @model_validator(mode="after")
    def _registers_exist(self) -> Self:
        if self.address is not None and self.parts:
            raise FaultError("give either register or parts; a counter in parts lists all its registers there", "parts")
        numbers: list[Address | Part] = [self, *self.parts]
        for number in numbers:
            if (number.address or 0) + words_in(number.type) > _ADDRESSES:
                raise ValueError(f"a {number.type} at {number.address} ends past the last register; correct either")
        return self

    @model_validator(mode="after")
    def _node_is_an_id(self) -> Self:
        if self.node is not None:
            found = _NODE.fullmatch(self.node)
            if not found or int(found["index"] or 0) >= 2**16 or int(found["number"] or 0) >= 2**32:
                raise FaultError("this is not a node id; write it as nsu=urn:plc;s=Pressure or ns=2;i=1001", "node")
        return self

    @property
    def bit_field(self) -> tuple[int, int] | None:
        """The lowest and the highest bit that make the value, unless all do."""
        return self.bits or (None if self.bit is None else (self.bit, self.bit))

    @property
    def on_modbus(self) -> bool:
        return self.address is not None or bool(self.parts)

    @property
    def addressed(self) -> bool:
        return self.on_modbus or self.node is not None
