"""How long the dashboards' queries and the console's pages take, with a year of results for 100 stations.

python benchmarks/queries.py

It runs on the server that PUMPHOUSE_TEST_DATABASE names, or else on an embedded one, and needs 4 GB there.
"""

import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path

import numpy as np
import psycopg
from _figures import absent, row
from _many_stations import make_plant
from _stored_year import PERIOD_DAYS, fill_results, fill_samples
from _stores import NO_SERVER, OWN_SERVER, name_of

from pumphouse_services.runtime._process import collect_cycles_seldom
from pumphouse_services.store._embedded import embedded_server

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.console import Served, bearer, served
from support.grafana import Viewing, boards, prepared

TARGET_MS, STATIONS, ROUNDS = 300, 100, 3
LIVE_PAGES = (
    *("/", "/strip", "/system", "/alarms", "/station?id=s0", "/advice?id=s0", "/api/v1/alarms"),
    *("/station/trends?id=s0&period=1h", "/station/trends?id=s0&period=24h", "/api/v1/trend?signal=s0/flow"),
)
PERIOD_PAGES = (
    *("/savings?", "/savings?station=s0&", "/pressure?", "/pressure/chart?point=s0/town&", "/api/v1/stations?"),
    *("/station/trends?id=s0&trend=s0/flow&trend=s0/town/pressure&", "/alarms/journal?", "/alarms/statistics?"),
)

Work = tuple[str, Callable[[], object]]


def dashboard_queries(reader: psycopg.Connection, now: datetime) -> Iterator[Work]:
    """Every variable, annotation and panel, with all stations chosen, as Grafana's role."""
    for days, name in ((days, name) for days in PERIOD_DAYS for name in boards()):
        viewing = Viewing(reader, name, now - timedelta(days=days), now)
        board = viewing.board
        queries = [(one["name"], one["query"], {}) for one in board["templating"]["list"]]
        queries += [(one["name"], one["target"]["rawSql"], {}) for one in board["annotations"]["list"]]
        for panel in board["panels"]:
            queries += [
                (f"{panel['title']} {t['refId']}", t["rawSql"], viewing.copies(panel)[0]) for t in panel["targets"]
            ]
        for title, sql, scoped in queries:
            yield f"{name}, {title}, {days} d", partial(viewing.run, sql, **scoped)


def console_pages(console: Served, now: datetime) -> Iterator[Work]:
    """Whole requests over HTTP. The answers that screens share for some seconds are worked out afresh each time."""

    def get(path: str) -> None:
        console.app.state.console.memo._kept.clear()
        console.http.get(path).raise_for_status()

    yield from ((path, partial(get, path)) for path in LIVE_PAGES)
    for days, path in ((days, path) for days in PERIOD_DAYS for path in PERIOD_PAGES):
        period = f"from={now - timedelta(days=days):%Y-%m-%dT%H:%MZ}&to={now:%Y-%m-%dT%H:%MZ}"
        yield f"{path[:-1]}, {days} d", partial(get, path + period)


def measure(what: str, work: list[Work]) -> bool:
    """Each is run once in every round. The first round counts too, though it finds nothing in any cache."""
    taken_ms = np.zeros((ROUNDS, len(work)))
    for place in np.ndindex(taken_ms.shape):
        began = time.perf_counter()
        work[place[1]][1]()
        taken_ms[place] = (time.perf_counter() - began) * 1000
    met = row(f"{len(work)} {what}, 95th percentile", float(np.percentile(taken_ms, 95)), "ms", at_most=TARGET_MS)
    medians_ms = np.median(taken_ms, axis=0)
    row("  median", float(np.median(taken_ms)), "ms")
    for index in np.argsort(-medians_ms)[: max(3, (medians_ms > TARGET_MS).sum())]:
        row(f"  among the slowest: {work[index][0]}", medians_ms[index], "ms")
    return met


def main(stack: ExitStack) -> bool:
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="bench-")))
    server = OWN_SERVER or stack.enter_context(embedded_server(folder, allow_root=True)).url()
    (database, reader), plant, now = stack.enter_context(prepared(server)), make_plant(STATIONS), datetime.now(UTC)
    fill_results(database, plant, time.time_ns())
    fill_samples(database, plant, time.time_ns())
    with database.connection() as connection:
        connection.execute("VACUUM ANALYZE")
    if not database.hypertables:
        absent("TimescaleDB", NO_SERVER)
    with served(plant, database) as console:
        console.http.headers.update(bearer(database))
        met = measure(f"requests to the console, {name_of(database)}", list(console_pages(console, now)))
    return measure(f"queries of the dashboards, {name_of(database)}", list(dashboard_queries(reader, now))) and met


if __name__ == "__main__":
    collect_cycles_seldom()  # as the service does
    with ExitStack() as opened:
        sys.exit(not main(opened))
