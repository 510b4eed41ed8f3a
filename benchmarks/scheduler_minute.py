"""How long the scheduler takes over one minute of 200 stations' one-second data, with and without counters.

python benchmarks/scheduler_minute.py [STATIONS]
"""

import json
import statistics
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

import numpy as np

from pumphouse._readings import DAY_NS, SECOND_NS, Series
from pumphouse.plant._load import load_plant
from pumphouse.plant._plant import Plant
from pumphouse_services.scheduler._refresh import refresh
from pumphouse_services.store._database import Database
from pumphouse_services.store._embedded import embedded_server
from pumphouse_services.store._samples import write_readings

TARGET_S = 5.0
START_NS = 20_600 * DAY_NS
WARM_MINUTES, TIMED_MINUTES = 6, 4
PUMP = {
    "curve": {
        "flow": {"unit": "m3/h", "values": [1600, 3000]},
        "head": {"unit": "m", "values": [70, 54]},
        "shaft_power": {"unit": "kW", "values": [390, 525]},
    },
    "motor": {"power": "630 kW"},
}
UNITS = {"flow": "m3/h", "head": "m", "frequency": "Hz", "power": "kW", "energy": "kWh", "pressure": "m"}
MEANS = {"flow": 1600, "head": 50, "P1/frequency": 43, "P1/power": 300, "P2/frequency": 0, "P2/power": 0}
QUANTA_KWH = (0.1, 1.0, 16.0)  # a third of the stations each


def make_plant(folder: Path, stations: int, *, counters: bool) -> Plant:
    def signals(*names: str) -> dict[str, dict[str, str]]:
        return {name: {"column": name, "unit": UNITS[name]} for name in names}

    pump = {"type": "pump", "converter": {}, "signals": signals("frequency", "power", *["energy"] * counters)}
    station = {
        "signals": signals("flow", "head"),
        "pumps": {"P1": pump, "P2": pump},
        "dictating_points": {"town": {"min": "26 m", "signals": signals("pressure")}},
    }
    content = {"pump_types": {"pump": PUMP}, "stations": {f"s{number}": station for number in range(stations)}}
    (folder / "plant.yaml").write_text(json.dumps({"tariff": {"price": 1}, **content}), encoding="utf-8")
    return load_plant(folder / "plant.yaml")


def readings(plant: Plant, first_minute: int, minutes: int) -> dict[str, Series]:
    """One pump runs and one stands by."""
    seconds = np.arange(first_minute * 60, (first_minute + minutes) * 60)
    random, found = np.random.default_rng(first_minute), {}
    for number, station in enumerate(plant.stations.values()):
        values = {name: mean * random.normal(1, 0.002, len(seconds)) for name, mean in MEANS.items()}
        quantum = QUANTA_KWH[number % len(QUANTA_KWH)]
        values["P1/energy"] = (1000 + number + seconds * MEANS["P1/power"] / 3600) // quantum * quantum
        values["P2/energy"], values["town/pressure"] = np.full(len(seconds), 500.0), np.full(len(seconds), 30.0)
        for signal in station.all_signals():
            found[signal.id] = Series.of(START_NS + seconds * SECOND_NS, values[signal.id.split("/", 1)[1]])
    return found


def minute_s(stations: int, *, counters: bool) -> float:
    with (
        tempfile.TemporaryDirectory() as folder,
        embedded_server(Path(folder), allow_root=True) as server,
        closing(Database(server.url())) as database,
    ):
        plant, taken = make_plant(Path(folder), stations, counters=counters), []
        write_readings(database, readings(plant, 0, WARM_MINUTES))
        refresh(database, plant)
        for minute in range(WARM_MINUTES, WARM_MINUTES + TIMED_MINUTES):
            write_readings(database, readings(plant, minute, 1))
            began, began_cpu = time.perf_counter(), time.process_time()
            refresh(database, plant)
            taken.append((time.perf_counter() - began, time.process_time() - began_cpu))
    wall_s, cpu_s = (statistics.median(column) for column in zip(*taken, strict=True))
    print(
        f"{stations} stations {'with' if counters else 'without'} counters: {wall_s:.2f} s, Python's CPU {cpu_s:.2f} s"
    )
    return wall_s


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    sys.exit(max(minute_s(count, counters=counters) for counters in (False, True)) > TARGET_S * count / 200)
