"""A long-running process: its log, its event loop, and a clean stop on Ctrl-C or SIGTERM."""

import asyncio
import contextlib
import gc
import logging
import signal
import sys
import threading
from collections.abc import Callable, Coroutine
from typing import Any

from pumphouse._errors import InputError
from pumphouse_services.runtime._secrets import RedactingFormatter, redacted

# Pumphouse reports each failure of a link once, in its own words. These libraries would repeat it at every try.
_QUIET = {"pymodbus": logging.CRITICAL, "asyncua": logging.CRITICAL, "psycopg": logging.ERROR}
_MOST_FILES = 65_536
# Readings are freed by their reference counts. At Python's own threshold, the search for cycles among them takes
# half of a large collector's time.
_OBJECTS_A_COLLECTION = 200_000


def run_until_stopped(service: Callable[[], Coroutine[Any, Any, None]]) -> None:
    """Runs the service until it fails or a signal cancels it. A second signal ends the process at once."""
    _start_logging()
    _allow_many_sockets()
    collect_cycles_seldom()
    with asyncio.Runner(loop_factory=_new_loop) as runner:
        loop = runner.get_loop()
        task = loop.create_task(service())

        def stop(number: int, _frame: object) -> None:
            signal.signal(number, signal.SIG_DFL)
            loop.call_soon_threadsafe(task.cancel)

        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, stop)
        try:
            with contextlib.suppress(asyncio.CancelledError):
                loop.run_until_complete(task)
        except InputError as error:
            raise InputError(redacted(str(error))) from None
        except Exception as error:
            logging.getLogger(__name__).exception("The service has failed")
            raise RuntimeError(redacted(str(error))) from None
    print("Stopped.", file=sys.stderr)


def collect_cycles_seldom() -> None:
    gc.set_threshold(_OBJECTS_A_COLLECTION)


def _start_logging() -> None:
    """Whatever would be printed, a thread's last words included, goes through the one redacting handler."""
    handler = logging.StreamHandler()
    handler.setFormatter(RedactingFormatter("%(asctime)s %(levelname)s %(message)s"))
    logging.basicConfig(handlers=[handler], level=logging.WARNING)
    logging.captureWarnings(True)
    threading.excepthook = lambda failed: logging.error("A thread has failed", exc_info=failed.exc_value)
    for package in ("pumphouse_services", "pumphouse_connectors"):
        logging.getLogger(package).setLevel(logging.INFO)
    for library, level in _QUIET.items():
        logging.getLogger(library).setLevel(level)


def _allow_many_sockets() -> None:
    """Each device takes a socket, and many systems allow a process 1,024 files until it asks for more."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = _MOST_FILES if hard == resource.RLIM_INFINITY else min(hard, _MOST_FILES)
        if 0 <= soft < wanted:
            with contextlib.suppress(ValueError, OSError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


def _new_loop() -> asyncio.AbstractEventLoop:
    if sys.platform == "win32":
        return asyncio.new_event_loop()
    import uvloop

    return uvloop.new_event_loop()
