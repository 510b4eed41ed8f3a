"""Answers that every open screen asks for, worked out once for them all."""

import threading
import time
from collections import defaultdict
from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")


class Memo:
    """For a few fixed names: nothing is ever dropped."""

    def __init__(self) -> None:
        self._kept: dict[str, tuple[float, Any]] = {}
        self._locks: dict[str, threading.Lock] = defaultdict(threading.Lock)

    def get(self, name: str, keep_s: float, work: Callable[[], T]) -> T:
        with self._locks[name]:
            if name not in self._kept or time.monotonic() - self._kept[name][0] >= keep_s:
                self._kept[name] = time.monotonic(), work()
            answer: T = self._kept[name][1]
            return answer
