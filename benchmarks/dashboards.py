"""How long each query of the dashboards takes with a year of results for 100 stations, all of them chosen.

python benchmarks/dashboards.py [--database URL]

Each station has three pumps, a dictating point, three tariff zones and 20 polled signals. Day results cover the year.
Hours and minutes, which would fill tens of GB, are stored only in and around the parts that the timed periods read.
"""

import argparse
import json
import os
import sys
import tempfile
import time
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import psutil
import psycopg
from _figures import hardware, row

from pumphouse._clock import to_ns
from pumphouse._readings import DAY_NS
from pumphouse.plant._load import load_plant
from pumphouse.plant._plant import Plant
from pumphouse_services.store._database import Database
from pumphouse_services.store._description import describe_plant
from pumphouse_services.store._embedded import embedded_server
from pumphouse_services.store._partitions import ensure_partitions
from pumphouse_services.store._results import KINDS

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.grafana import Viewing, boards, prepared
from support.stations import PUMP_TYPE

TARGET_MS, STATIONS, TRIES = 300, 100, 3
HOUR, DAY = timedelta(hours=1), timedelta(days=1)
PERIODS = {"3 hours": 3 * HOUR, "24 hours": DAY, "7 days": 7 * DAY, "30 days": 30 * DAY, "a year": 365 * DAY}
PARTS = {"station": "('', 'day')", "pump": "('P1'), ('P2'), ('P3')", "point": "('town')"}
ZONES = "('', 'day'), ('', 'night'), ('', 'peak')"


def make_plant(folder: Path) -> Plant:
    def signals(**units: str) -> dict[str, object]:
        return {name: {"device": "plc", "register": 0, "unit": unit} for name, unit in units.items()}

    pump = {
        "type": "pump",
        "converter": {},
        "signals": signals(frequency="Hz", power="kW", current="A", energy="kWh", flow="m3/h"),
    }
    station = {
        "signals": signals(flow="m3/h", suction="m", discharge="m", level="m"),
        "pumps": dict.fromkeys(("P1", "P2", "P3"), pump),
        "dictating_points": {"town": {"min": "26 m", "signals": signals(pressure="m")}},
    }
    content = {
        "pump_types": {"pump": PUMP_TYPE},
        "devices": {"plc": {"modbus": "tcp://127.0.0.1:5020"}},
        "stations": {f"s{number}": station for number in range(STATIONS)},
    }
    (folder / "plant.yaml").write_text(json.dumps(content), encoding="utf-8")
    return load_plant(folder / "plant.yaml")


def fill_results(connection: psycopg.Connection, now: datetime) -> None:
    starts = [now - length for length in PERIODS.values()]
    spans = {
        "day": [(now - 366 * DAY, now)],
        "hour": [(now - 9 * DAY, now), *((start - DAY, start + DAY) for start in starts)],
        "minute": [(now - 4 * HOUR, now + HOUR), *((start - HOUR, start + HOUR) for start in starts)],
    }
    for kind in KINDS:
        for level, own in spans.items():
            parts = ZONES if (kind.name, level) == ("station", "day") else PARTS[kind.name]
            for first, last in own:
                connection.execute(
                    f"INSERT INTO {kind.name}_{level} (time, station, {', '.join((*kind.keys, *kind.columns))})"
                    f" SELECT time, station, parts.*{', 1 + random()' * len(kind.columns)}"
                    f" FROM generate_series(date_trunc('{level}', %s), %s, interval '1 {level}') AS time,"
                    f" plant_station, (VALUES {parts}) AS parts ORDER BY time ON CONFLICT DO NOTHING",
                    [first, last],
                )


def fill_the_rest(connection: psycopg.Connection) -> None:
    """A sample a minute for the last hour, one in each earlier day, and 100,000 journal entries."""
    connection.execute(
        """INSERT INTO signal (name, station) SELECT signal, station FROM plant_signal;
        INSERT INTO sample SELECT now() - n * interval '1 minute', 1, 60, id, 0, false
        FROM generate_series(0, 60) n, signal;
        INSERT INTO sample SELECT now() - n * interval '1 day', 1, 60, 1, 0, false FROM generate_series(1, 365) n;
        INSERT INTO alarm (key, kind, station, subject, priority, state, active, stale, unit, parameters, text,
            raised_at, changed_at)
        SELECT signal, 'bad', station, signal, 'medium',
            CASE WHEN random() < 0.02 THEN 'acknowledged' ELSE 'normal' END,
            true, false, '', '{}', repeat('word ', 40), now(), now() FROM plant_signal;
        INSERT INTO alarm_journal (time, alarm, event, state, kind, station, subject, priority, unit, parameters, text)
        SELECT now() - n * interval '7 days' - random() * interval '7 days', id,
            (ARRAY['raised', 'returned'])[n % 2 + 1],
            'unacknowledged', kind, station, subject, priority, unit, parameters, text
        FROM generate_series(0, 49) n, alarm ORDER BY 1"""
    )


def fill(database: Database, plant: Plant, now: datetime) -> None:
    describe_plant(database, plant)
    with database.connection() as connection:
        if not database.hypertables:
            tables = ["sample", *(f"{kind.name}_minute" for kind in KINDS)]
            ensure_partitions(connection, tables, to_ns(now) + np.arange(-367, 2) * DAY_NS)
        fill_results(connection, now)
        fill_the_rest(connection)
        connection.execute("VACUUM ANALYZE")


def timed(viewing: Viewing) -> dict[str, tuple[float, float]]:
    """The best of a few tries of each query, in ms: by the clock, and by the processor time of the server's backend."""
    backend = psutil.Process(viewing.connection.info.backend_pid)
    board = viewing.board
    queries = [(one["name"], one["query"], {}) for one in board["templating"]["list"]]
    queries += [(one["name"], one["target"]["rawSql"], {}) for one in board["annotations"]["list"]]
    for panel in board["panels"]:
        queries += [(f"{panel['title']} {t['refId']}", t["rawSql"], viewing.copies(panel)[0]) for t in panel["targets"]]
    found = {}
    for name, sql, scoped in queries:
        tries = []
        for _ in range(TRIES):
            began = np.array([time.perf_counter(), sum(backend.cpu_times()[:2])])
            viewing.run(sql, **scoped)
            tries.append(np.array([time.perf_counter(), sum(backend.cpu_times()[:2])]) - began)
        found[name] = tuple(np.min(tries, axis=0) * 1000)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--database", default=os.environ.get("PUMPHOUSE_TEST_DATABASE"), help="a superuser's URL, on this machine"
    )
    url, now, met = parser.parse_args().database, datetime.now(UTC), True
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        server = url or stack.enter_context(embedded_server(folder, allow_root=True)).url()
        database, reader = stack.enter_context(prepared(server))
        fill(database, make_plant(folder), now)
        print(f"{'TimescaleDB' if database.hypertables else 'PostgreSQL'}; {hardware()}")
        for label, length in PERIODS.items():
            found = {
                f"{name}, {query}": ms
                for name in boards()
                for query, ms in timed(Viewing(reader, name, now - length, now)).items()
            }
            for slow in sorted(found, key=found.__getitem__, reverse=True)[:3]:
                met &= row(f"Over {label}: {slow}", found[slow][0], "ms", at_most=TARGET_MS)
            row(f"Over {label}: the most processor time of any", max(cpu_ms for _, cpu_ms in found.values()), "ms")
    sys.exit(0 if met else 1)


if __name__ == "__main__":
    main()
