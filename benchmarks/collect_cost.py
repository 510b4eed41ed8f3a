"""The collector's CPU time for one value, from the socket to the database's door, and its bytes in the spool.

Run from the repository's root: python benchmarks/collect_cost.py
"""

import asyncio
import multiprocessing
import random
import struct
import sys
import tempfile
import time
from contextlib import closing
from multiprocessing.connection import Connection
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.modbus_server import Gateway, Unit
from support.polling import plant_with, running

from pumphouse._readings import Quality
from pumphouse_services.collector._collector import Collector
from pumphouse_services.collector._spool import Spool

DEVICES, SIGNALS, SECONDS = 20, 60, 10
TARGET_US = 15.0


def serve(pipe: Connection) -> None:
    async def gateway() -> None:
        words = struct.unpack(f">{2 * SIGNALS}H", struct.pack(f">{SIGNALS}f", *(n / 7 for n in range(SIGNALS))))
        async with Gateway({unit + 1: Unit(holding=dict(enumerate(words))) for unit in range(DEVICES)}) as served:
            pipe.send(served.url)
            await asyncio.to_thread(pipe.recv)

    asyncio.run(gateway())


async def cpu_us(folder: Path, address: str) -> float:
    devices = {f"d{n}": {"modbus": address, "unit_id": n + 1, "every": "0.2 s"} for n in range(DEVICES)}
    signals = {
        f"{device}-{n}": {"device": device, "register": 2 * n, "type": "float32"}
        for device in devices
        for n in range(SIGNALS)
    }
    collector = Collector(plant_with(folder, devices, signals), folder / "spool.sqlite", len)
    began_s = time.process_time()
    async with running(collector.run()):
        await asyncio.sleep(SECONDS)
    return (time.process_time() - began_s) / collector.status().spool.committed * 1e6


def spool_bytes(folder: Path) -> float:
    """For a station of 50 noisy signals."""
    noise, path = random.Random(0), folder / "filled.sqlite"
    with closing(Spool(path, 10**9)) as spool:
        for second in range(1000):
            values = struct.unpack("50f", struct.pack("50f", *(noise.uniform(1, 500) for _ in range(50))))
            ids = (f"second-lift/P{n // 10}/signal_{n % 10}" for n in range(50))
            spool.append([(name, second * 10**9, x, Quality.GOOD, 1.0) for name, x in zip(ids, values, strict=True)])
    return path.stat().st_size / 50_000


def main() -> int:
    ours, theirs = multiprocessing.Pipe()
    server = multiprocessing.Process(target=serve, args=[theirs], daemon=True)
    server.start()
    with tempfile.TemporaryDirectory() as folder:
        cost_us = asyncio.run(cpu_us(Path(folder), ours.recv()))
        print(f"{cost_us:.1f} µs of CPU a value (target: {TARGET_US:g})")
        print(f"{spool_bytes(Path(folder)):.0f} bytes a value in the spool")
    ours.send(None)
    server.join()
    return int(cost_us > TARGET_US)


if __name__ == "__main__":
    sys.exit(main())
