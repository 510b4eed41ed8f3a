"""How many scans a unit misses because others on its gateway are dead, with the default timeout and scan period.

Run from the repository's root: python benchmarks/dead_unit.py [SECONDS]
"""

import asyncio
import logging
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.modbus_server import Gateway, Unit
from support.polling import plant_with, running

from pumphouse._readings import Samples
from pumphouse_connectors._pollers import Pollers

TARGET = 0.1


async def missed_share(seconds: int, dead: int, *, rtu: bool) -> float:
    units = {number: Unit(holding={0: number}) for number in range(1, dead + 2)}
    stamps = set()

    def note(samples: Samples) -> None:
        stamps.update(time_ns for signal, time_ns, value, *_ in samples if signal == "s/1" and value == 1)

    async with Gateway(units, rtu=rtu) as gateway:
        devices = {str(number): {"modbus": gateway.url, "unit_id": number, "timeout": "2 s"} for number in units}
        with tempfile.TemporaryDirectory() as folder:
            plant = plant_with(folder, devices, {name: {"device": name, "register": 0} for name in devices})
        async with running(Pollers(plant, note).run()):
            await asyncio.sleep(2)
            for number in range(2, dead + 2):
                units[number].silent = True
            stamps.clear()
            await asyncio.sleep(seconds)
    share = max(1 - len(stamps) / seconds, 0.0)
    print(f"{'RTU over TCP' if rtu else 'TCP'}, {dead} dead: its neighbour missed {share:.1%} of {seconds} scans")
    return share


async def main(seconds: int = 300) -> int:
    logging.disable(logging.WARNING)
    shares = await asyncio.gather(*(missed_share(seconds, dead, rtu=rtu) for rtu in (False, True) for dead in (1, 3)))
    return int(max(shares) > TARGET)


if __name__ == "__main__":
    sys.exit(asyncio.run(main(*map(int, sys.argv[1:]))))
