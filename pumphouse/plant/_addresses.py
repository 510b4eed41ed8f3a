"""Where in a device a value is, and how its raw form is read."""

from typing import Literal, Self

from pydantic import Field, model_validator

from pumphouse.plant._fields import FaultError, Section

RegisterType = Literal["int16", "uint16", "int32", "uint32", "int64", "uint64", "float32", "float64"]


class Part(Section):
    """One register of a counter that is kept in several, such as MWh and kWh."""

    address: int = Field(alias="register", ge=0, le=65535)
    type: RegisterType = "uint16"
    scale: float = 1.0


class Address(Section):
    address: int | None = Field(None, alias="register", ge=0, le=65535)  # 0-based, as on the wire
    parts: list[Part] = []
    table: Literal["holding", "input", "coil", "discrete"] = "holding"
    type: RegisterType = "uint16"
    order: Literal["ABCD", "CDAB", "BADC", "DCBA"] = "ABCD"
    bit: int | None = Field(None, ge=0, le=63)
    node: str | None = None
    invalid: list[int | float] = []  # raw values that stand for "no value"
    scale: float = 1.0
    offset: float = 0.0

    @model_validator(mode="after")
    def _bit_exists(self) -> Self:
        if self.bit is not None and (self.type.startswith("float") or self.bit >= int(self.type[-2:])):
            raise FaultError(f"a {self.type} has no bit {self.bit}; bits count from 0, in an integer type", "bit")
        return self

    @property
    def on_modbus(self) -> bool:
        return self.address is not None or bool(self.parts)

    @property
    def addressed(self) -> bool:
        return self.on_modbus or self.node is not None
