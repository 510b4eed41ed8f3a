"""Time and memory of `backup` and `restore`, for two sizes of store. Memory must not grow with the size.

Usage: python benchmarks/backup.py URL    A server on which this role may create databases.
"""

import subprocess
import sys
import tempfile
import time
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import psutil

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.processes import COMMAND
from support.store import T0
from support.store_fixtures import empty_database

from pumphouse._readings import SECOND_NS, Series
from pumphouse_services.store._database import Database
from pumphouse_services.store._samples import write_readings

SIGNALS, STEP_S = 20, 10


def fill(url: str, samples: int) -> None:
    """Random walks, to the two decimals of a usual instrument."""
    random, time_ns = np.random.default_rng(0), T0 + np.arange(samples // SIGNALS) * STEP_S * SECOND_NS
    walks = (np.round(50 + np.cumsum(random.normal(0, 0.05, len(time_ns))), 2) for _ in range(SIGNALS))
    with closing(Database(url)) as database:
        write_readings(database, {f"s/x{n}": Series.of(time_ns, walk, step_s=STEP_S) for n, walk in enumerate(walks)})


def measure(*arguments: str) -> tuple[float, float]:
    """Seconds, and the most MB that the process held."""
    began, peak = time.monotonic(), 0
    process = psutil.Popen([*COMMAND, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            peak = max(peak, process.memory_info().rss)
        time.sleep(0.05)
    if process.returncode:
        sys.exit(f"{arguments[0]} failed")
    return time.monotonic() - began, peak / 1e6


def main(server: str) -> int:
    peaks_mb = []
    for samples in (300_000, 3_000_000):
        with empty_database(server) as old, empty_database(server) as new, tempfile.TemporaryDirectory() as folder:
            fill(old, samples)
            file = Path(folder) / "backup.zip"
            out_s, out_mb = measure("backup", "--database", old, "--out", str(file))
            in_s, in_mb = measure("restore", str(file), "--database", new)
            print(
                f"{samples:,} samples: backup {out_s:.1f} s, {out_mb:.0f} MB; restore {in_s:.1f} s, {in_mb:.0f} MB; "
                f"{file.stat().st_size / samples:.1f} bytes a sample"
            )
            peaks_mb.append(max(out_mb, in_mb))
    return int(peaks_mb[1] > 1.25 * peaks_mb[0])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
