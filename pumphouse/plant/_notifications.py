"""The plant file's `notifications`: who is told of which alarms."""

from typing import Any, Self

from pydantic import Field, SecretStr, field_validator, model_validator

from pumphouse.plant._alarms import Delay, Priority
from pumphouse.plant._fields import FaultError, Section
from pumphouse.plant._site import Language


class Route(Section):
    urls: list[SecretStr] = Field(min_length=1, max_length=100)  # Apprise's
    stations: list[str] | None = Field(None, min_length=1)  # by default, all
    priority: Priority = "medium"  # the lowest that is sent
    after_s: Delay = Field(0.0, alias="after")  # an escalation: sent only if nobody has acknowledged by then
    returns: bool = False  # whether a return to normal is told too
    language: Language | None = None

    @field_validator("urls", mode="before")
    @classmethod
    def _one_or_many(cls, urls: Any) -> Any:
        return [urls] if isinstance(urls, str) else urls

    @model_validator(mode="after")
    def _escalates_alarms_only(self) -> Self:
        if self.returns and self.after_s:
            raise FaultError("an escalation is not told of returns; remove returns: or after:", "returns")
        return self
