"""`make bench`: every benchmark that has a target of speed or size. It goes on after a miss, and fails at the end.

python benchmarks/all.py [NAME...]     On Linux, and on a machine that is doing nothing else.
"""

import subprocess
import sys
import time
from pathlib import Path

from _figures import ABSENT, hardware

FOLDER = Path(__file__).parent
NAMES = (
    "poll_modbus",
    "poll_opcua",
    "failover",
    "audit_years",
    "scheduler_minute",
    "alarm_watch",
    "queries",
    "stored_size",
    "long_report",
    "help_time",
)


def run(name: str, absent: list[str]) -> bool:
    print(f"\n== {name}", flush=True)
    began_s, command = time.monotonic(), [sys.executable, "-u", "-X", "utf8", FOLDER / f"{name}.py"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as process:
        assert process.stdout
        for line in process.stdout:
            print(line, end="", flush=True)
            if line.startswith(ABSENT):
                absent.append(f"{name}, {line.strip()}")
    print(f"({time.monotonic() - began_s:.0f} s)")
    return process.returncode == 0


def main(names: list[str]) -> int:
    for name in names:
        if not (FOLDER / f"{name}.py").exists():
            print(f"There is no benchmark '{name}'; choose from {', '.join(NAMES)}", file=sys.stderr)
            return 2
    print(hardware())
    absent: list[str] = []
    failed = [name for name in names or NAMES if not run(name, absent)]
    print("", *absent, sep="\n")
    print(f"Missed a target, or failed: {', '.join(failed)}" if failed else "Every target that was measured is met.")
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
