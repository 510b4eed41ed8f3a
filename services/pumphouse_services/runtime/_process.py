"""A long-running process: its log, its event loop, and a clean stop on Ctrl-C or SIGTERM."""

import asyncio
import contextlib
import logging
import signal
import sys
from collections.abc import Callable, Coroutine
from typing import Any

# Pumphouse reports each failure of a link once, in its own words. These libraries would repeat it at every try.
_QUIET = {"pymodbus": logging.CRITICAL, "asyncua": logging.CRITICAL, "psycopg": logging.ERROR}


def run_until_stopped(service: Callable[[], Coroutine[Any, Any, None]]) -> None:
    """Runs the service until it fails or a signal cancels it. A second signal ends the process at once."""
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", level=logging.WARNING)
    for package in ("pumphouse_services", "pumphouse_connectors"):
        logging.getLogger(package).setLevel(logging.INFO)
    for library, level in _QUIET.items():
        logging.getLogger(library).setLevel(level)

    with asyncio.Runner(loop_factory=_new_loop) as runner:
        loop = runner.get_loop()
        task = loop.create_task(service())

        def stop(number: int, _frame: object) -> None:
            signal.signal(number, signal.SIG_DFL)
            loop.call_soon_threadsafe(task.cancel)

        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, stop)
        with contextlib.suppress(asyncio.CancelledError):
            loop.run_until_complete(task)
    print("Stopped.", file=sys.stderr)


def _new_loop() -> asyncio.AbstractEventLoop:
    if sys.platform == "win32":
        return asyncio.new_event_loop()
    import uvloop

    return uvloop.new_event_loop()
