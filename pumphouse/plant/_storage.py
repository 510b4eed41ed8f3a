"""The plant file's `storage`: how large the spool may grow, and how long raw samples are kept."""

import re
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from pumphouse.plant._fields import Period, Section

_BYTES = {"MB": 10**6, "GB": 10**9, "TB": 10**12, "MiB": 2**20, "GiB": 2**30, "TiB": 2**40}
_LEAST_KEPT_DAYS = 7


def _size(text: object) -> int:
    found = re.fullmatch(r"\s*(\d{1,9}(?:\.\d+)?)\s*(\w+)\s*", str(text))
    if not found or found[2] not in _BYTES or (size := round(float(found[1]) * _BYTES[found[2]])) < _BYTES["MB"]:
        raise ValueError(f"'{text}' is not a size of 1 MB or more; write it as 500 MB or 2 GB")
    return size


def _long_enough(seconds: float) -> float:
    if seconds < _LEAST_KEPT_DAYS * 86400:
        raise ValueError(f"late readings need the samples around them; keep them for {_LEAST_KEPT_DAYS} d or more")
    return seconds


class Storage(Section):
    spool_bytes: Annotated[int, BeforeValidator(_size)] = Field(10**9, alias="spool")
    keep_samples_s: Annotated[Period, AfterValidator(_long_enough)] | None = Field(None, alias="keep_samples")
