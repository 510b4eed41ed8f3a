"""A utility of many three-pump stations, its readings, and quick ways to give its store a long past."""

import json
import sys
import tempfile
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from _stores import compress

from pumphouse._clock import to_datetime
from pumphouse._readings import DAY_NS, HOUR_NS, SECOND_NS, Quality, Series
from pumphouse.plant._load import load_plant
from pumphouse.plant._plant import Plant
from pumphouse.plant._stations import Station
from pumphouse_services.store._database import Database
from pumphouse_services.store._partitions import ensure_partitions
from pumphouse_services.store._results import KINDS, Kind, _bounds, _summing
from pumphouse_services.store._samples import write_readings, write_samples

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.stations import PUMP_TYPE, hand_flow, hand_supply

_QUANTA_KWH = (0.1, 1.0, 16.0)  # the counters' steps, at a third of the stations each
_ZONES = {"night": {"factor": 0.5, "hours": ["23:00-07:00"]}, "peak": {"factor": 1.5, "hours": ["08:00-11:00"]}}


def make_plant(count: int) -> Plant:
    """Each station has 16 signals, and a pump type of its own, so that none shares another's tables."""

    def signals(**units: str) -> dict:
        return {"signals": {name: {"device": "plc", "register": 0, "unit": unit} for name, unit in units.items()}}

    def station(name: str) -> dict:
        pump = {"type": name, "converter": {}, **signals(frequency="Hz", power="kW", current="A", energy="kWh")}
        return {
            **signals(flow="m3/h", suction="m", discharge="m"),
            "pumps": dict.fromkeys(("P1", "P2", "P3"), pump),
            "dictating_points": {"town": {"min": "26 m", "max": "60 m", **signals(pressure="m")}},
        }

    names = [f"s{number}" for number in range(count)]
    content = {
        "site": {"name": "Waterworks", "timezone": "Europe/Kyiv"},
        "tariff": {"price": 0.2, "zones": _ZONES},
        "pump_types": dict.fromkeys(names, PUMP_TYPE),
        "devices": {"plc": {"modbus": "tcp://127.0.0.1:5020"}},
        "stations": {name: station(name) for name in names},
    }
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "plant.yaml").write_text(json.dumps(content), encoding="utf-8")
        return load_plant(path)


def readings(stations: Iterable[Station], start_ns: int, end_ns: int, step_s: int = 1) -> dict[str, Series]:
    """Two pumps run and one stands by. The town's pressure is low for ten minutes of each day."""
    time_ns, random, found = np.arange(start_ns, end_ns, step_s * SECOND_NS), np.random.default_rng(start_ns), {}
    speed = 0.9 + 0.02 * np.sin(2 * np.pi * (time_ns % DAY_NS) / DAY_NS)
    flow_m3h = hand_flow(50.0, speed)
    power_kw, mean_kw = hand_supply(flow_m3h, speed, True), float(hand_supply(hand_flow(50.0, 0.9), 0.9, True))
    low = (time_ns - 6 * HOUR_NS) % DAY_NS < 600 * SECOND_NS
    truth = {"flow": 2 * flow_m3h, "suction": 3, "discharge": 53, "town/pressure": np.where(low, 24, 30)}
    for pump, on in (("P1", 1), ("P2", 1), ("P3", 0)):
        truth |= {f"{pump}/frequency": on * 50 * speed, f"{pump}/power": on * power_kw, f"{pump}/current": on * 600}
    for station in stations:
        values = {name: true * random.normal(1, 0.002, len(time_ns)) for name, true in truth.items()}
        quantum = _QUANTA_KWH[(number := int(station.id[1:])) % len(_QUANTA_KWH)]
        for pump, on in (("P1", 1), ("P2", 1), ("P3", 0)):
            values[f"{pump}/energy"] = (number + on * mean_kw * (time_ns / HOUR_NS - 400_000)) // quantum * quantum
        found |= {f"{station.id}/{name}": Series.of(time_ns, own, step_s=step_s) for name, own in values.items()}
    return found


def write_each_second(database: Database, readings: dict[str, Series]) -> None:
    """As a collector does, so that a signal's rows lie as far apart, and as many marks wait."""
    columns, times = [series.value.tolist() for series in readings.values()], next(iter(readings.values())).time_ns
    for time_ns, values in zip(times.tolist(), zip(*columns, strict=True), strict=True):
        write_samples(
            database, [(name, time_ns, value, Quality.GOOD, 1.0) for name, value in zip(readings, values, strict=True)]
        )


def add_old_chunks(database: Database, before_ns: int) -> None:
    """A year of chunks or partitions of samples, which every plan must pass over. Each holds a sample a day."""
    time_ns = before_ns + np.arange(-365, 0) * DAY_NS
    write_readings(database, {"old/flow": Series.of(time_ns, np.ones(len(time_ns)), step_s=1)})
    compress(database, before_ns - 7 * DAY_NS)


def repeat_results(
    database: Database,
    level: str,
    period: tuple[int, int],
    shifts_ns: Iterable[int],
    *,
    of: str | None = None,
    kinds: Iterable[Kind] = KINDS,
) -> None:
    """Copies a period's minutes, hours or days to other times: every station's, or that one's."""
    shifts = np.array(list(shifts_ns))
    values = {"shifts": (shifts // SECOND_NS).tolist(), "start": to_datetime(period[0]), "end": to_datetime(period[1])}

    def repeat(kind: Kind) -> None:
        table, columns = f"{kind.name}_{level}", ", ".join(("station", *kind.keys, *kind.columns))
        with database.connection() as connection:
            if level == "minute" and not database.hypertables:
                ensure_partitions(connection, [table], np.add.outer(period, shifts).ravel())
            connection.execute(
                f"""WITH source AS MATERIALIZED (
                    SELECT * FROM {table}
                    WHERE time >= %(start)s AND time < %(end)s AND station = coalesce(%(of)s, station) ORDER BY time
                )
                INSERT INTO {table} (time, {columns}) SELECT copies.* FROM unnest(%(shifts)s::bigint[]) AS shift_s,
                    LATERAL (SELECT time + shift_s * interval '1 s', {columns} FROM source OFFSET 0) AS copies""",
                values | {"of": of},
            )

    with ThreadPoolExecutor() as workers:
        list(workers.map(repeat, kinds))


def sum_weeks(database: Database, plant: Plant, period: tuple[int, int]) -> None:
    """From days that were copied."""
    with database.connection() as connection:
        connection.execute(f"TRUNCATE {', '.join(f'{kind.name}_week' for kind in KINDS)}")
        for station in plant.stations.values():
            connection.execute(_summing("day", "week"), _bounds(station, *period))
