"""The plant file's `history` section: how to read historian files."""

from typing import Literal

from pydantic import Field

from pumphouse.plant._fields import Period, Section


class History(Section):
    rows: Literal["samples", "averages"] = "samples"
    step_s: Period | None = Field(None, alias="step")  # the usual step, where the file's own times would mislead
