"""A station's `baseline`: how it would run without converters."""

from typing import Literal

from pumphouse.plant._fields import Section


class Baseline(Section):
    kind: Literal["throttling"] = "throttling"
    staging: Literal["least_power", "observed"] = "least_power"
