"""A second core for long work in numpy and pandas, which let other threads run meanwhile."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_WORKERS = 2  # more would mostly wait for the interpreter, and each holds an item in memory


def map_ahead(function: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """Like `map`, but works on the next few items while the caller uses a result. Results keep their order.

    >>> list(map_ahead(abs, range(-3, 1)))
    [3, 2, 1, 0]
    """
    with ThreadPoolExecutor(_WORKERS, "ahead") as workers:
        pending: deque[Future[Result]] = deque()
        for item in items:
            pending.append(workers.submit(function, item))
            if len(pending) > _WORKERS:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
