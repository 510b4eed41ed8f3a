"""A limit on failed logins."""

import threading
import time
from collections.abc import Callable
from typing import NamedTuple

WINDOW_S = 900.0
# A stranger who fails from one address must not lock a dispatcher out of another.
_MOST_FOR_PAIR, _MOST_FOR_ADDRESS, _MOST_FOR_NAME = 5, 30, 50


class _Attempt(NamedTuple):
    at: float
    name: str
    address: str


class Throttle:
    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._attempts: list[_Attempt] = []
        self._lock = threading.Lock()

    def admit(self, name: str, address: str) -> float:
        """Zero, or the seconds to wait. An attempt counts as failed from its start, so a burst gains nothing."""
        with self._lock:
            now = self._clock()
            self._attempts = [attempt for attempt in self._attempts if attempt.at > now - WINDOW_S]
            by_name = [attempt for attempt in self._attempts if attempt.name == name]
            limits = (
                ([attempt for attempt in by_name if attempt.address == address], _MOST_FOR_PAIR),
                ([attempt for attempt in self._attempts if attempt.address == address], _MOST_FOR_ADDRESS),
                (by_name, _MOST_FOR_NAME),
            )
            wait_s = max((tried[-most].at + WINDOW_S - now for tried, most in limits if len(tried) >= most), default=0)
            if not wait_s:
                self._attempts.append(_Attempt(now, name, address))
            return wait_s

    def forgive(self, name: str, address: str) -> None:
        with self._lock:
            self._attempts = [tried for tried in self._attempts if (tried.name, tried.address) != (name, address)]
