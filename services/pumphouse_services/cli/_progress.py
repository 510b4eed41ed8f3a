"""Progress of long work, on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn


@contextmanager
def progress(what: str) -> Iterator[Callable[[int, int], None]]:
    """Gives a function to call with the work done and the work in all. A log gets a line for each tenth, not a bar."""
    if sys.stderr.isatty():
        columns = TextColumn(f"{what:<12}"), BarColumn(), TaskProgressColumn(), TimeRemainingColumn()
        with Progress(*columns, console=Console(stderr=True)) as bar:
            task = bar.add_task(what, total=None)
            yield lambda done, total: bar.update(task, completed=done, total=total)
            bar.update(task, completed=1, total=1)
        return
    told = 0

    def tell(done: int, total: int) -> None:
        nonlocal told
        if total and (tenths := done * 10 // total) > told:
            told = tenths
            print(f"{what}: {tenths * 10} %", file=sys.stderr, flush=True)

    yield tell
