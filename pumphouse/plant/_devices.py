"""The plant file's `devices`: what to poll, how often, and with what care."""

import re
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, SecretStr, ValidationInfo, field_validator, model_validator

from pumphouse.plant._endpoints import EXAMPLES, Endpoint, parse_endpoint
from pumphouse.plant._fields import Duration, FaultError, Period, Section

Security = Literal["none", "sign", "encrypt"]
FINGERPRINT = "sha256:"

_ONLY_FOR = {
    "modbus": {"unit_id", "connect_pause_s", "request_pause_s", "max_registers", "max_gap", "keep_open"},
    "opcua": {
        *("security", "username", "password", "certificate", "private_key", "server_certificate"),
        *("subscribe", "verify_every_s", "device_time_s"),
    },
}


def _beside_plant(path: Path, info: ValidationInfo) -> Path:
    return Path((info.context or {}).get("folder", "")) / path


File = Annotated[Path, AfterValidator(_beside_plant)]


class ModbusLimits(Section):
    """What a Modbus device can bear. A profile gives them for its make, and a device may change them."""

    connect_pause_s: Duration = Field(0.0, alias="connect_pause", le=60)
    request_pause_s: Duration = Field(0.0, alias="request_pause", le=10)
    max_registers: int = Field(125, ge=1, le=125)
    max_gap: int = Field(32, ge=0, le=123)  # at 9600 baud, 32 unwanted registers take as long as another request


class Device(ModbusLimits):
    modbus: str | None = None
    opcua: str | None = None
    every_s: Period = Field(1.0, alias="every", ge=0.05, le=3600)
    timeout_s: Period = Field(2.0, alias="timeout")
    profile: str | None = None
    unit_id: int = Field(1, ge=0, le=255)
    keep_open: bool = True  # false lets another client in between scans
    security: Security | None = None
    username: str | None = None
    password: SecretStr | None = None
    certificate: File | None = None
    private_key: File | None = None
    server_certificate: str | None = None  # a fingerprint, or a file's path
    subscribe: bool = False
    verify_every_s: Period = Field(30.0, alias="verify_every", le=3600)
    device_time_s: Period | None = Field(None, alias="device_time", le=60)  # the most that it may differ from ours

    @field_validator("server_certificate")
    @classmethod
    def _fingerprint_or_file(cls, text: str, info: ValidationInfo) -> str:
        if not text.lower().startswith(FINGERPRINT):
            return str(_beside_plant(Path(text), info))
        digits = re.sub(r"[\s:]", "", text[len(FINGERPRINT) :]).lower()
        if not re.fullmatch(r"[0-9a-f]{64}", digits):
            raise ValueError(f"a fingerprint is {FINGERPRINT} and 64 hexadecimal digits; copy it from pumphouse probe")
        return FINGERPRINT + digits

    @model_validator(mode="after")
    def _one_protocol(self) -> Self:
        if (self.modbus is None) == (self.opcua is None):
            raise ValueError(f"give one address: modbus: {EXAMPLES['modbus']} or opcua: {EXAMPLES['opcua']}")
        try:
            endpoint = self.endpoint
        except ValueError as error:
            raise FaultError(str(error), self.protocol) from None
        for name in sorted(self.model_fields_set & _ONLY_FOR["opcua" if self.modbus else "modbus"]):
            key = type(self).model_fields[name].alias or name
            raise FaultError(f"{key} means nothing to a device with {self.protocol}:; remove it", key)
        if self.unit_id == 0 and endpoint.scheme != "tcp":
            raise FaultError("on a serial line 0 is a broadcast, which no unit answers; give 1 to 247", "unit_id")
        return self

    @model_validator(mode="after")
    def _secured_as_said(self) -> Self:
        if self.opcua and self.security is None:
            raise ValueError(
                "say how the session is secured: security: encrypt or sign, or for neither add security: none"
            )
        if self.password is not None and not self.username:
            raise FaultError("a password needs a user; add username:", "password")
        if self.security == "none" and (self.certificate or self.private_key or self.server_certificate):
            raise FaultError("with security: none no certificate is used or checked; write encrypt or sign", "security")
        if self.security in ("sign", "encrypt") and not (self.certificate and self.private_key):
            cure = "make both with pumphouse certificate"
            raise FaultError(f"a secured session needs certificate: and private_key:; {cure}", "security")
        return self

    @property
    def protocol(self) -> str:
        return "modbus" if self.modbus is not None else "opcua"

    @property
    def endpoint(self) -> Endpoint:
        return parse_endpoint(getattr(self, self.protocol), self.protocol)

    @property
    def files(self) -> list[Path]:
        """Those of its certificates and its key."""
        pinned = self.server_certificate
        server = Path(pinned) if pinned and not pinned.startswith(FINGERPRINT) else None
        return [path for path in (self.certificate, self.private_key, server) if path]

    def with_limits(self, limits: ModbusLimits) -> Self:
        """With a profile's limits, where it states none of its own."""
        unset = limits.model_fields_set - self.model_fields_set
        return self.model_copy(update={name: getattr(limits, name) for name in unset})
