"""Imports a year of one station's minutes, and reports on a quarter and on all of it. Memory must hardly grow."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from _commands import PUMPHOUSE, run
from _figures import row

EXAMPLES = Path(__file__).parents[1] / "examples"
MOST_GROWTH_MB = 100


def peak_mb(label: str, *arguments: object) -> float:
    taken = run(PUMPHOUSE, *arguments)
    row(label, taken.wall_s, "s")
    row(f"{label}, memory", taken.peak_mb, "MB")
    return taken.peak_mb


def main(folder: Path) -> bool:
    week = pd.read_csv(EXAMPLES / "epanet.csv")
    times = pd.date_range("2026-01-01", "2027-01-01", freq="1min", inclusive="left")
    week.iloc[np.arange(len(times)) // 15 % len(week)].assign(time=times).to_csv(folder / "year.csv", index=False)
    store = EXAMPLES / "epanet.yaml", "--data", folder / "data", "--allow-root"
    peak_mb("import, a year", "import", *store, folder / "year.csv")
    quarter_mb = peak_mb("report, a quarter", "report", *store, "--to", "2026-04-01", "--out", folder / "r.html")
    year_mb = peak_mb("report, a year", "report", *store, "--out", folder / "r.html")
    return row("a year's report over a quarter's, memory", year_mb - quarter_mb, "MB", at_most=MOST_GROWTH_MB)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="pumphouse-report-") as name:
        sys.exit(not main(Path(name)))
