"""A station's `baseline`: how it would run without converters."""

from datetime import tzinfo
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, PrivateAttr, model_validator

from pumphouse._clock import parse_period
from pumphouse.plant._fields import FaultError, Flow, Head, Section
from pumphouse.plant._learned import Learned

Kind = Literal["throttling", "bypass", "on_off", "measured"]

_Time = Annotated[str, BeforeValidator(str)]  # YAML makes a date of 2026-06-01


class Friction(Section):
    """One point of the network's friction, which grows with the square of the flow."""

    head_m: Head = Field(alias="head", ge=0)
    flow_m3h: Flow = Field(alias="flow", gt=0)

    @property
    def resistance(self) -> float:
        """In m per (m³/h)²."""
        return self.head_m / self.flow_m3h**2


class Reference(Section):
    """A period that was measured before the converters were fitted."""

    start: _Time = Field(alias="from")
    end: _Time = Field(alias="to")
    interval: Literal["hour", "day"] = "hour"

    def period_ns(self, zone: tzinfo) -> tuple[int, int]:
        start_ns, end_ns = parse_period(self.start, self.end, zone, ("from", "to"))
        if start_ns is None or end_ns is None:
            raise ValueError("give both from and to, such as 2026-06-01")
        return start_ns, end_ns


class Baseline(Section):
    kind: Kind = "throttling"
    staging: Literal["least_power", "observed"] = "least_power"
    static_head_m: Head | None = Field(None, alias="static_head")
    friction: Friction | None = None
    reference: Reference | None = None
    _learned: Learned = PrivateAttr(Learned())

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.kind == "measured" and self.reference is None:
            raise ValueError(
                "a measured baseline needs the period before the retrofit; add reference: {from: DATE, to: DATE}"
            )
        if self.static_head_m is not None and self.friction is not None:
            raise FaultError("give static_head or friction, not both: the measured head gives the other", "friction")
        return self

    @property
    def learned(self) -> Learned:
        return self._learned

    def knowing(self, learned: Learned) -> Self:
        copy = self.model_copy()
        copy._learned = learned
        return copy

    @property
    def has_system_curve(self) -> bool:
        return self.static_head_m is not None or self.friction is not None
