"""How long the scheduler takes over one minute of 200 stations' one-second readings, counters included.

python benchmarks/scheduler_minute.py [STATIONS]

The timed minutes end a stored week, when its hour, its day and its week have the most to sum again.
"""

import statistics
import sys
import time

from _figures import absent, row
from _many_stations import add_old_chunks, make_plant, readings, repeat_results, write_each_second
from _stores import NO_SERVER, OWN_SERVER, embedded_store, name_of, own_store, server_cpu_s

from pumphouse._readings import DAY_NS, HOUR_NS, MINUTE_NS
from pumphouse.plant._plant import Plant
from pumphouse_services.runtime._process import collect_cycles_seldom
from pumphouse_services.scheduler._refresh import Refresher, refresh
from pumphouse_services.store._database import Database
from pumphouse_services.store._results import read_totals

HOUR_START_NS = 20_601 * DAY_NS - HOUR_NS
FIRST_NS = HOUR_START_NS + 46 * MINUTE_NS
WARM_MINUTES, TIMED_MINUTES = 10, 3


def prepare(database: Database, plant: Plant) -> None:
    add_old_chunks(database, HOUR_START_NS)
    write_each_second(database, readings(plant.stations.values(), FIRST_NS, FIRST_NS + WARM_MINUTES * MINUTE_NS))
    refresh(database, plant)
    minute, hour = (FIRST_NS, FIRST_NS + MINUTE_NS), (HOUR_START_NS, HOUR_START_NS + HOUR_NS)
    repeat_results(database, "minute", minute, range(HOUR_START_NS - FIRST_NS, 0, MINUTE_NS))
    repeat_results(database, "minute", minute, range(-365 * DAY_NS, 0, DAY_NS), of="s0")
    repeat_results(database, "hour", hour, range(-23 * HOUR_NS, 0, HOUR_NS))
    repeat_results(database, "day", (hour[1] - DAY_NS, hour[1]), range(-6 * DAY_NS, 0, DAY_NS))
    with database.connection() as connection:
        connection.execute("ANALYZE")


def timed_minute(database: Database, plant: Plant, refresher: Refresher, start_ns: int) -> tuple[float, float, float]:
    """Its wall time, and the CPU time of Python and of the server."""
    write_each_second(database, readings(plant.stations.values(), start_ns, start_ns + MINUTE_NS))
    server_s, own_s, began = server_cpu_s(database), time.process_time(), time.perf_counter()
    refresher.round()
    wall_s, own_s = time.perf_counter() - began, time.process_time() - own_s
    totals = read_totals(database, plant.stations.values(), start_ns, start_ns + MINUTE_NS)
    assert not refresher.behind and all(one.station["compared_s"] > 59 for one in totals.values())
    return wall_s, own_s, (server_cpu_s(database) or float("nan")) - (server_s or 0)


def measure(database: Database, plant: Plant, store: str) -> bool:
    prepare(database, plant)
    refresher, count = Refresher(database, plant), len(plant.stations)
    starts_ns = (FIRST_NS + (WARM_MINUTES + number) * MINUTE_NS for number in range(TIMED_MINUTES))
    taken = [timed_minute(database, plant, refresher, start_ns) for start_ns in starts_ns]
    wall_s, own_s, server_s = map(statistics.median, zip(*taken, strict=True))
    met = row(f"the scheduler's minute, {count} stations, {store}", wall_s, "s", at_most=5 * count / 200)
    row("  its CPU time in Python", own_s, "s")
    row("  its CPU time in the database", server_s, "s")
    return met


def main(count: int) -> bool:
    plant = make_plant(count)
    with embedded_store() as database:
        met = measure(database, plant, "embedded")
    if not OWN_SERVER:
        absent("TimescaleDB", NO_SERVER)
        return met
    with own_store() as database:
        return measure(database, plant, name_of(database)) and met


if __name__ == "__main__":
    collect_cycles_seldom()  # as the service does
    sys.exit(not main(int(sys.argv[1]) if len(sys.argv) > 1 else 200))
