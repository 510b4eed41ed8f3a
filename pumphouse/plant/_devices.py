"""The plant file's `devices`: what to poll, and how often."""

from typing import Literal, Self
from urllib.parse import urlsplit

from pydantic import Field, SecretStr, model_validator

from pumphouse.plant._fields import FaultError, Period, Section

_SCHEMES = {"modbus": ("tcp", "rtu", "rtu-over-tcp"), "opcua": ("opc.tcp",)}
_EXAMPLES = {"modbus": "tcp://127.0.0.1:502", "opcua": "opc.tcp://127.0.0.1:4840"}


class Device(Section):
    modbus: str | None = None
    opcua: str | None = None
    every_s: Period = Field(1.0, alias="every", ge=0.05, le=3600)
    timeout_s: Period = Field(2.0, alias="timeout")
    profile: str | None = None
    unit_id: int = Field(1, ge=0, le=255)
    security: Literal["none"] | None = None
    username: str | None = None
    password: SecretStr | None = None

    @model_validator(mode="after")
    def _one_protocol(self) -> Self:
        if (self.modbus is None) == (self.opcua is None):
            raise ValueError(f"give one address: modbus: {_EXAMPLES['modbus']} or opcua: {_EXAMPLES['opcua']}")
        protocol = "modbus" if self.modbus is not None else "opcua"
        if not _is_address(getattr(self, protocol), _SCHEMES[protocol]):
            raise FaultError(f"this is not an address; write it as {_EXAMPLES[protocol]}", protocol)
        if self.opcua and self.security is None:
            raise ValueError("say how the session is secured; for no signing or encryption add security: none")
        return self


def _is_address(address: str, schemes: tuple[str, ...]) -> bool:
    try:
        parts = urlsplit(address)
        return parts.scheme in schemes and (parts.scheme == "rtu" or (bool(parts.hostname) and parts.port != 0))
    except ValueError:
        return False
