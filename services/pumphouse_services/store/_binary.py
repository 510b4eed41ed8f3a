"""PostgreSQL's binary formats, to and from numpy, with no Python work for each row."""

import struct
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np
import psycopg
from numpy.typing import NDArray
from psycopg.adapt import Dumper
from psycopg.postgres import types
from psycopg.pq import Format

from pumphouse._arrays import Floats, Ints

_EPOCH_US = 946_684_800_000_000  # PostgreSQL counts from 2000
_HEADER = b"PGCOPY\n\xff\r\n\0" + bytes(8)
_TRAILER = b"\xff\xff"
_ARRAY_HEADER = 20  # bytes, for one dimension


@dataclass(frozen=True)
class Field:
    """One column of a COPY."""

    values: NDArray  # of the column's own type and width
    lengths: NDArray | None = None  # where they differ from that width; -1 is NULL


def timestamps(time_ns: Ints) -> Field:
    return Field(time_ns // 1000 - _EPOCH_US)


def nullable(values: Floats) -> Field:
    """NaN becomes NULL."""
    unknown = np.isnan(values)
    return Field(values, np.where(unknown, -1, 8) if unknown.any() else None)


def copy_in(connection: psycopg.Connection, table: str, fields: Mapping[str, Field]) -> None:
    with connection.cursor().copy(f"COPY {table} ({', '.join(fields)}) FROM STDIN (FORMAT binary)") as copy:
        copy.write(_HEADER + _rows(list(fields.values())) + _TRAILER)


def _rows(fields: list[Field]) -> bytes:
    """Lays the rows out at their full width, then drops the bytes that NULLs do not use."""
    layout: list[tuple[str, np.dtype]] = [("count", np.dtype(">i2"))]
    for number, field in enumerate(fields):
        layout.append((f"field{number}", _cell(field.values.dtype)))
    rows = np.empty(len(fields[0].values), layout)
    rows["count"] = len(fields)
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


@dataclass(frozen=True)
class FloatArray:
    """A query's `float8[]` parameter, for `%b`."""

    values: Floats


class _FloatArrayDumper(Dumper):
    format, oid = Format.BINARY, types["float8"].array_oid

    def dump(self, obj: FloatArray) -> bytes:
        cells = np.empty(obj.values.size, _cell("f8"))
        cells["length"], cells["value"] = 8, obj.values.ravel()
        dimensions, has_nulls, first_index = 1, 0, 1
        return struct.pack(">5i", dimensions, has_nulls, types["float8"].oid, len(cells), first_index) + cells.tobytes()


psycopg.adapters.register_dumper(FloatArray, _FloatArrayDumper)


def array_of(sent: bytes | None, kind: str) -> NDArray:
    """What `array_send(array_agg(...))` gave for a column with no NULL."""
    if sent is None:
        return np.empty(0, kind)
    return np.frombuffer(sent, _cell(kind), offset=_ARRAY_HEADER)["value"].astype(kind)


def times_of(sent: bytes | None) -> Ints:
    return (array_of(sent, "i8") + _EPOCH_US) * 1000
