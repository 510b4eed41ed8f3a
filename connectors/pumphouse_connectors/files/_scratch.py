"""Arrays kept in a temporary file once they are large, so that years of readings need little memory."""

import mmap
import tempfile
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from pumphouse._readings import Series

IN_MEMORY_BYTES = 32_000_000


class Ref(NamedTuple):
    """Where an array is."""

    offset: int
    length: int
    dtype: np.dtype[Any]


class Scratch:
    """Arrays written one after another. The file has no name, so nothing is left behind even after a kill."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(IN_MEMORY_BYTES, prefix="pumphouse-")  # noqa: SIM115
        self._size = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def put(self, array: NDArray[Any]) -> Ref:
        ref = Ref(self._size, len(array), array.dtype)
        self._size += -(-array.nbytes // 8) * 8
        if self._size > IN_MEMORY_BYTES:
            self._file.rollover()
        self._file.seek(ref.offset)
        self._file.write(np.ascontiguousarray(array).data)
        return ref

    def get(self, *refs: Ref) -> NDArray[Any]:
        """The arrays, joined."""
        joined, start = np.empty(sum(ref.length for ref in refs), refs[0].dtype), 0
        for ref in refs:
            self._file.seek(ref.offset)
            self._file.readinto(joined[start : start + ref.length].data)
            start += ref.length
        return joined

    def contents(self) -> bytes | mmap.mmap:
        """All that was put, read-only. It outlives the scratch."""
        self._file.seek(0)
        if self._size <= IN_MEMORY_BYTES:
            return self._file.read()
        self._file.flush()
        return mmap.mmap(self._file.fileno(), 0, access=mmap.ACCESS_READ)


def view(contents: bytes | mmap.mmap, ref: Ref) -> NDArray[Any]:
    return np.frombuffer(contents, ref.dtype, ref.length, ref.offset)


@dataclass(frozen=True)
class MappedSeries(Series):
    """A series in a mapped file. Taken window by window, it never holds more than a window in memory."""

    mapping: mmap.mmap | None = field(default=None, repr=False, compare=False)

    def around(self, start_ns: int, end_ns: int) -> Self:
        part = super().around(start_ns, end_ns)
        if self.mapping is None:
            return part
        copy = type(self)(part.time_ns.copy(), part.value.copy(), part.step_s.copy(), part.averaged)
        if hasattr(mmap, "MADV_DONTNEED"):  # Windows gives the pages back by itself
            self.mapping.madvise(mmap.MADV_DONTNEED)
        return copy
