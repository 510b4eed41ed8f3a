"""What a collector, a scheduler and the database take for 10, 100 and 1,000 stations that are polled each second.

python benchmarks/sizing.py [--seconds 60] [STATIONS...]     On Linux; about six minutes. It has no target.
"""

import argparse
import json
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import psutil
from _devices import allow_many_sockets, in_process, modbus_devices
from _load import cpu_s, fresh_store

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.net import wait_for
from support.processes import started
from support.stations import PUMP_TYPE, hand_flow, hand_supply

SPEED, HEAD_M = 0.9, 50.0
FLOW_M3H = float(hand_flow(HEAD_M, SPEED))
# Each signal's unit and mean: twenty in all, with three pumps running.
STATION = {"flow": ("m3/h", 3 * FLOW_M3H), "suction": ("m", 3), "discharge": ("m", HEAD_M + 3), "level": ("m", 4)}
POINT = {"pressure": ("m", 30)}
PUMP = {
    "frequency": ("Hz", 50 * SPEED),
    "power": ("kW", float(hand_supply(FLOW_M3H, SPEED, True))),
    "current": ("A", 600),
    "voltage": ("V", 400),
    "temperature": ("", 60),
}


def plant_text(ports: list[int]) -> str:
    def station(device: str) -> dict:
        registers = iter(range(0, 40, 2))

        def signal(unit: str, mean: float) -> dict:
            """The device gives 50 ± 5, which this makes the mean ± 0.2 %."""
            line = {"scale": mean / 2500, "offset": 0.98 * mean}
            return {"device": device, "register": next(registers), "type": "float32", "unit": unit, **line}

        def signals(kinds: dict) -> dict:
            return {"signals": {name: signal(*kind) for name, kind in kinds.items()}}

        return {
            **signals(STATION),
            "pumps": {name: {"type": "pump", "converter": {}, **signals(PUMP)} for name in ("P1", "P2", "P3")},
            "dictating_points": {"town": {"min": "26 m", **signals(POINT)}},
        }

    devices = {f"d{port}": {"modbus": f"tcp://127.0.0.1:{port}", "every": "1 s"} for port in ports}
    stations = {f"s{device}": station(device) for device in devices}
    return json.dumps({"pump_types": {"pump": PUMP_TYPE}, "devices": devices, "stations": stations}, indent=1)


def measure(count: int, seconds: int) -> None:
    with in_process(modbus_devices, count) as ports, fresh_store() as (folder, store), ExitStack() as stack:
        (plant := folder / "plant.yaml").write_text(plant_text(ports), encoding="utf-8")
        runs = {}
        for role in ("collector", "scheduler"):
            options = ("--only", role, "--data", folder / role, "--database", store.url)
            runs[role] = stack.enter_context(started(folder / f"{role}.log", "run", plant, *options))
        runs["scheduler"].wait_to_say("is watching for alarms")
        evaluated = "SELECT count(DISTINCT station) FROM pumphouse.station_minute"
        wait_for(lambda: store.one(evaluated) == count, "results", seconds=300, every=1)
        processes = {role: psutil.Process(run.process.pid) for role, run in runs.items()}

        def used_s() -> dict[str, float]:
            return {role: cpu_s(process) for role, process in processes.items()} | {"database": store.cpu_s()}

        first, before_s = time.time(), used_s()
        time.sleep(seconds)
        cores = {role: (late_s - before_s[role]) / seconds for role, late_s in used_s().items()}
        memory_mb = {role: process.memory_info().rss / 1e6 for role, process in processes.items()}
        server = (store.server, *store.server.children())
        memory_mb["database"] = sum(process.memory_full_info().pss for process in server) / 1e6
        connections = store.one("SELECT count(*) FROM pg_stat_activity WHERE application_name = 'pumphouse'")
        behind_s = store.one("SELECT extract(epoch FROM now() - min(first_time)) FROM pumphouse.changed")
        good = (
            "SELECT count(*) FROM pumphouse.sample WHERE quality = 0 AND extract(epoch FROM time) - %s BETWEEN 0 AND %s"
        )
        stored = store.one(good, int(first), seconds - 6) / (20 * count * (seconds - 5))
    parts = ", ".join(f"{role} {cores[role]:.2f} cores and {memory_mb[role]:.0f} MB" for role in cores)
    print(f"{count:,} stations: {parts}; {connections:.0f} connections")
    print(f"  {stored:.1%} of scans stored; results {behind_s:.0f} s behind at the end", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stations", type=int, nargs="*", default=[10, 100, 1000])
    parser.add_argument("--seconds", type=int, default=60)
    arguments = parser.parse_args()
    allow_many_sockets()
    for stations in arguments.stations:
        measure(stations, arguments.seconds)
