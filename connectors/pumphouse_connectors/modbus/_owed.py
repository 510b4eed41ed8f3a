"""Telling a late RTU reply from the one that is awaited.

An RTU reply names its unit, its table and its length, but not its request, and a gateway may forward it long after
the timeout, even to a new connection. A unit does answer in order. So no request is sent while one with a reply of
the same shape is unanswered: a marker, of another shape, goes first, and its reply shows that the line is clear.
"""

import time
from collections import deque
from typing import NamedTuple

from pumphouse.plant._addresses import BIT_TABLES

_FORGET_S = 120.0  # so that a unit which ignores markers is read again in the end


class Request(NamedTuple):
    table: str
    address: int
    size: int  # registers or bits

    @property
    def shape(self) -> tuple[str, int]:
        """Bits come in whole bytes."""
        return self.table, (self.size + 7) // 8 if self.table in BIT_TABLES else self.size

    @property
    def marker(self) -> "Request":
        """A read that the unit is likely to serve, with a reply of another shape."""
        size = (9 if self.size <= 8 else 1) if self.table in BIT_TABLES else (1 if self.size == 2 else 2)
        return Request(self.table, min(self.address, 65536 - size), size)


class Owed:
    """The requests that one unit may still answer, oldest first."""

    def __init__(self) -> None:
        self._requests: deque[tuple[tuple[str, int], float]] = deque()

    def sent(self, request: Request) -> None:
        self._requests.append((request.shape, time.monotonic()))

    def clashes_with(self, request: Request) -> bool:
        requests = self._requests
        while requests and time.monotonic() - requests[0][1] > _FORGET_S:
            requests.popleft()
        return any(shape == request.shape for shape, _ in requests)

    def settle(self, shape: tuple[str, int] | None) -> bool:
        """Notes a reply, and says whether its shape was owed. An exception has none, and may answer the oldest."""
        shapes = [owed for owed, _ in self._requests]
        for _ in range(shapes.index(shape) + 1 if shape in shapes else 1):
            self._requests.popleft()
        return shape in shapes
