"""PostgreSQL's binary formats, to and from numpy, with no Python work for each row."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import psycopg
from numpy.typing import NDArray

from pumphouse._arrays import Floats, Ints

_EPOCH_US = 946_684_800_000_000  # PostgreSQL counts from 2000
_HEADER = b"PGCOPY\n\xff\r\n\0" + bytes(8)
_TRAILER = b"\xff\xff"
_ARRAY_HEADER = 20  # bytes, for one dimension


@dataclass(frozen=True)
class Field:
    """One column of a COPY; or several of one type with no NULL, whose names are then joined by commas."""

    values: NDArray  # of the column's own type and width; for several, a matrix with a column for each
    lengths: NDArray | None = None  # where they differ from that width; -1 is NULL


def timestamps(time_ns: Ints) -> Field:
    return Field(time_ns // 1000 - _EPOCH_US)


def nullable(values: Floats) -> Field:
    """NaN becomes NULL."""
    unknown = np.isnan(values)
    return Field(values, np.where(unknown, -1, 8) if unknown.any() else None)


def texts(choices: Sequence[str], index: Ints) -> Field:
    encoded = [choice.encode() for choice in choices]
    return Field(np.array(encoded)[index], np.array([len(text) for text in encoded])[index])


def copy_in(connection: psycopg.Connection, table: str, fields: Mapping[str, Field]) -> None:
    with connection.cursor().copy(f"COPY {table} ({', '.join(fields)}) FROM STDIN (FORMAT binary)") as copy:
        copy.write(_HEADER + _rows(list(fields.values())) + _TRAILER)


def _rows(fields: list[Field]) -> bytes:
    """Lays the rows out at their full width, then drops the bytes that NULLs and short texts do not use."""
    layout: list[tuple[str, np.dtype]] = [("count", np.dtype(">i2"))]
    for number, field in enumerate(fields):
        layout.append((f"field{number}", np.dtype((_cell(field.values.dtype), field.values.shape[1:]))))
    rows = np.empty(len(fields[0].values), layout)
    rows["count"] = sum(math.prod(field.values.shape[1:]) for field in fields)
    used, end = None, 2
    for number, field in enumerate(fields):
        width, cells = field.values.itemsize, rows[f"field{number}"]
        end += rows.dtype[f"field{number}"].itemsize
        cells["length"] = width if field.lengths is None else field.lengths
        cells["value"] = field.values
        if field.lengths is not None:
            used = np.ones((len(rows), rows.itemsize), bool) if used is None else used
            used[:, end - width : end] = np.arange(width) < field.lengths[:, None]
    return rows.tobytes() if used is None else rows.view(np.uint8)[used.ravel()].tobytes()


@cache
def _cell(kind: np.dtype | str) -> np.dtype:
    """A value as it travels, in a row or in an array."""
    return np.dtype([("length", ">i4"), ("value", np.dtype(kind).newbyteorder(">"))])


def array_of(sent: bytes | None, kind: str) -> NDArray:
    """What `array_send(array_agg(...))` gave for a column with no NULL."""
    if sent is None:
        return np.empty(0, kind)
    return np.frombuffer(sent, _cell(kind), offset=_ARRAY_HEADER)["value"].astype(kind)


def times_of(sent: bytes | None) -> Ints:
    return (array_of(sent, "i8") + _EPOCH_US) * 1000
