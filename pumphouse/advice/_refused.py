"""How planning says that the data cannot support an answer."""

from typing import Literal

Code = Literal[
    "no_pumps",
    "no_points",
    "no_discharge",
    "little_pressure",
    "narrow_flow",
    "poor_fit",
    "little_demand",
    "stale_demand",
    "no_reservoir",
    "no_level",
    "no_limits",
    "no_room",
    "level_unknown",
    "no_system_curve",
    "no_price",
    "no_regime",
    "demand_too_high",
    "cannot_refill",
    "too_few_starts",
    "band_too_narrow",
    "time_limit",
    "not_measured",
    "little_running",
    "no_reference",
    "not_separable",
]


class RefusedError(Exception):
    """A result, not a fault: a stable code, and the figures and names behind it."""

    def __init__(self, code: Code, **evidence: float | str) -> None:
        super().__init__(code)
        self.code, self.evidence = code, evidence
