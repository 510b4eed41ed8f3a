"""How long the reader of historian files takes, and in how much memory. Needs 2.5 GB of temporary space, and Linux."""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from pumphouse._readings import DAY_NS
from pumphouse_connectors.files._history import read_columns

COLUMNS = [f"signal {number}" for number in range(15)]
ZONE = ZoneInfo("Europe/Kyiv")
MINUTES_A_YEAR = 525_600


def write(path: Path, years: int) -> None:
    values = np.random.default_rng(0).uniform(0, 500, (7200, len(COLUMNS))).round(3)
    rows = [",".join(map(str, row)) for row in values.tolist()]
    moments = pd.date_range("2014-01-01", periods=years * MINUTES_A_YEAR, freq="min", tz=ZONE)
    with path.open("w") as file:
        file.write(",".join(["time", *COLUMNS]) + "\n")
        for part in np.array_split(moments.tz_localize(None).to_numpy().astype("datetime64[s]"), years * 12):
            file.writelines(f"{stamp},{rows[row % len(rows)]}\n" for row, stamp in enumerate(part.astype(str)))


def measure(reader: str, path: Path) -> None:
    start = time.process_time()
    if reader == "pandas":
        pd.read_csv(path, parse_dates=["time"])
    else:
        for series in read_columns(path, COLUMNS, ZONE).readings.values():
            for month_ns in range(series.time_ns[0], series.time_ns[-1], 30 * DAY_NS):
                series.around(month_ns, month_ns + 30 * DAY_NS)
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{reader}, {path.stat().st_size / 1e6:.0f} MB: {time.process_time() - start:.1f} s, {peak_mb:.0f} MB")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder) / "minutes.csv")
        for step in ("1", "pandas", "pumphouse", "10", "pumphouse"):  # a process each, for its own peak of memory
            subprocess.run([sys.executable, __file__, step, path], check=True)


if __name__ == "__main__":
    if len(sys.argv) == 1:
        main()
    elif sys.argv[1].isdigit():
        write(Path(sys.argv[2]), int(sys.argv[1]))
    else:
        measure(sys.argv[1], Path(sys.argv[2]))
