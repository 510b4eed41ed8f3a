"""What the watch costs for 200 stations polled each second, as a share of one core.

python benchmarks/alarm_watch.py [STATIONS]
"""

import json
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import psutil
from _figures import row

from pumphouse._readings import DAY_NS, SECOND_NS, Quality
from pumphouse.plant._load import load_plant
from pumphouse.plant._plant import Plant
from pumphouse_services.alarms._watch import Watch
from pumphouse_services.store._alarms import present_alarms
from pumphouse_services.store._database import Database
from pumphouse_services.store._embedded import embedded_server
from pumphouse_services.store._samples import write_samples

TARGET_SHARE = 0.2
START_NS = 20_600 * DAY_NS
WARM_S, TIMED_S = 50, 20
CURVE = {
    "flow": {"unit": "m3/h", "values": [1600, 3000]},
    "head": {"unit": "m", "values": [70, 54]},
    "shaft_power": {"unit": "kW", "values": [390, 525]},
}
# Each signal's unit and its mean, for a station, a dictating point and a running pump.
STATION = {"flow": ("m3/h", 1615), "suction": ("m", 3), "discharge": ("m", 53)}
POINT = {"pressure": ("m", 30)}
PUMP = {"frequency": ("Hz", 43), "power": ("kW", 295), "current": ("A", 600), "running": ("", 1), "fault": ("", 0)}


def make_plant(folder: Path, count: int) -> Plant:
    def station(device: str) -> dict:
        def signals(kinds: dict) -> dict:
            return {name: {"device": device, "register": 0, "unit": unit} for name, (unit, _) in kinds.items()}

        pump = {"type": "pump", "converter": {}, "signals": signals(PUMP)}
        points = {"town": {"min": "26 m", "signals": signals(POINT)}}
        return {"signals": signals(STATION), "pumps": {"P1": pump, "P2": pump}, "dictating_points": points}

    content = {
        "pump_types": {
            "pump": {"curve": CURVE, "working_zone": ["1600 m3/h", "3000 m3/h"], "motor": {"power": "630 kW"}}
        },
        "devices": {f"d{number}": {"modbus": f"tcp://127.0.0.1:{20000 + number}"} for number in range(count)},
        "stations": {f"s{number}": station(f"d{number}") for number in range(count)},
    }
    (folder / "plant.yaml").write_text(json.dumps(content), encoding="utf-8")
    return load_plant(folder / "plant.yaml")


def fill(database: Database, plant: Plant) -> None:
    """P1 runs and P2 stands by."""
    ids, random = [signal.id for signal in plant.all_signals()], np.random.default_rng(0)
    means = np.array([0 if "/P2/" in one else (STATION | POINT | PUMP)[one.rsplit("/", 1)[1]][1] for one in ids])
    for second in range(WARM_S + TIMED_S + 1):
        values = (means * random.normal(1, 0.002, len(ids))).tolist()
        time_ns = START_NS + second * SECOND_NS
        write_samples(
            database, [(one, time_ns, value, Quality.GOOD, 1.0) for one, value in zip(ids, values, strict=True)]
        )


def main(count: int) -> bool:
    with (
        tempfile.TemporaryDirectory() as folder,
        embedded_server(Path(folder), allow_root=True) as server,
        closing(Database(server.url())) as database,
    ):
        plant = make_plant(Path(folder), count)
        fill(database, plant)
        with database.connection() as connection:
            backend, began_s = psutil.Process(connection.info.backend_pid), time.process_time()
            watch = Watch(plant, database, connection, START_NS + (WARM_S - 10) * SECOND_NS)
            print(f"Taking over: {time.process_time() - began_s:.1f} s of CPU")
            spent = []
            for second in range(WARM_S - 9, WARM_S + TIMED_S + 1):
                watch.tick(START_NS + second * SECOND_NS)
                spent.append((time.process_time(), sum(backend.cpu_times()[:2])))
        assert not watch.failures and not present_alarms(database)
    own, servers = (np.array(spent[-1]) - spent[-1 - TIMED_S]) / TIMED_S
    signals = len(list(plant.all_signals()))
    print(f"{count} stations, {signals} signals: {own:.1%} of a core in Python, {servers:.1%} in PostgreSQL")
    return row("the alarm watch's minute, CPU time", 60 * (own + servers), "s", at_most=60 * TARGET_SHARE * count / 200)


if __name__ == "__main__":
    sys.exit(not main(int(sys.argv[1]) if len(sys.argv) > 1 else 200))
