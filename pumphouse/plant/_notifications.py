"""The plant file's `notifications`: who is told of which alarms."""

from typing import Any

from pydantic import Field, SecretStr, field_validator

from pumphouse.plant._alarms import Delay, Priority
from pumphouse.plant._fields import Section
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
