"""Imports a year of one station's minutes, and reports on a quarter and on all of it. Memory must hardly grow."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

EXAMPLES = Path(__file__).parents[1] / "examples"
MOST_GROWTH_MB = 100


def run(label: str, *arguments: object) -> float:
    """Returns the command's peak memory in MB, without that of the database."""
    command = [sys.executable, "-c", "from pumphouse_services.cli._main import main; main()", *map(str, arguments)]
    began, peak_mb = time.monotonic(), 0.0
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            peak_mb = max(peak_mb, process.memory_info().rss / 1e6)
            time.sleep(0.05)
    if process.returncode:
        sys.exit(f"{label} failed")
    print(f"{label:<28}{time.monotonic() - began:6.1f} s {peak_mb:6.0f} MB", flush=True)
    return peak_mb


def main() -> None:
    week = pd.read_csv(EXAMPLES / "epanet.csv")
    times = pd.date_range("2026-01-01", "2027-01-01", freq="1min", inclusive="left")
    year = week.iloc[np.arange(len(times)) // 15 % len(week)].assign(time=times)
    with tempfile.TemporaryDirectory(prefix="pumphouse-report-") as name:
        folder = Path(name)
        year.to_csv(folder / "year.csv", index=False)
        store = EXAMPLES / "epanet.yaml", "--data", folder / "data", "--allow-root"
        run("import, a year", "import", *store, folder / "year.csv")
        quarter_mb = run("page, a quarter", "report", *store, "--to", "2026-04-01", "--out", folder / "r.html")
        year_mb = run("page, a year", "report", *store, "--out", folder / "r.html")
        run("workbook, a year", "report", *store, "--out", folder / "r.xlsx")
    if year_mb - quarter_mb > MOST_GROWTH_MB:
        sys.exit(f"a year takes over {MOST_GROWTH_MB} MB more than a quarter")


if __name__ == "__main__":
    main()
