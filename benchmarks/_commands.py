"""Runs a command in a process of its own, for its wall time and its peak memory."""

import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

PUMPHOUSE = shutil.which("pumphouse", path=Path(sys.executable).parent) or "pumphouse"


class Run(NamedTuple):
    wall_s: float
    peak_mb: float  # resident, looked at every 10 ms; without any database that it starts
    output: str


def run(*command: object) -> Run:
    with tempfile.TemporaryFile("w+", encoding="utf-8") as output, tempfile.TemporaryFile("w+") as errors:
        began, peak_mb = time.perf_counter(), 0.0
        with psutil.Popen(list(map(str, command)), stdout=output, stderr=errors, stdin=subprocess.DEVNULL) as process:
            while process.poll() is None:
                with suppress(psutil.NoSuchProcess):
                    peak_mb = max(peak_mb, process.memory_info().rss / 1e6)
                time.sleep(0.01)
        wall_s = time.perf_counter() - began
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            sys.exit(f"{' '.join(map(str, command))} failed:\n{errors.read()}")
        return Run(wall_s, peak_mb, output.read())


def median_run(times: int, *command: object) -> Run:
    return sorted(run(*command) for _ in range(times))[times // 2]
