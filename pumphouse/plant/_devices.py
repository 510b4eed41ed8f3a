"""The plant file's `devices`: what to poll, and how often."""

from typing import Literal, Self

from pydantic import Field, SecretStr, model_validator

from pumphouse.plant._endpoints import EXAMPLES, Endpoint, parse_endpoint
from pumphouse.plant._fields import FaultError, Period, Section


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
            raise ValueError(f"give one address: modbus: {EXAMPLES['modbus']} or opcua: {EXAMPLES['opcua']}")
        try:
            _ = self.endpoint
        except ValueError as error:
            raise FaultError(str(error), self.protocol) from None
        if self.opcua and self.security is None:
            raise ValueError("say how the session is secured; for no signing or encryption add security: none")
        if self.password is not None and not self.username:
            raise FaultError("a password needs a user; add username:", "password")
        return self

    @property
    def protocol(self) -> str:
        return "modbus" if self.modbus is not None else "opcua"

    @property
    def endpoint(self) -> Endpoint:
        return parse_endpoint(getattr(self, self.protocol), self.protocol)
