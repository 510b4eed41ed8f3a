"""Pumphouse as a process of its own."""

import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from support.files import ROOT
from support.net import wait_for

COMMAND = [sys.executable, "-c", "from pumphouse_services.cli._main import main; main()"]
ENVIRONMENT = {
    "PYTHONPATH": os.pathsep.join(str(ROOT / name) for name in (".", "connectors", "services", "dashboards"))
}


@dataclass
class Running:
    process: subprocess.Popen
    log: Path

    @property
    def output(self):
        return self.log.read_text(encoding="utf-8")

    def wait_to_say(self, pattern):
        def said():
            assert self.process.poll() is None, self.output
            return re.search(pattern, self.output)

        return wait_for(said, f"'{pattern}' in {self.log}", seconds=180)

    @property
    def address(self):
        return self.wait_to_say(r"console is at (http://\S+)")[1]

    def interrupt(self):
        """Ctrl-C, which a terminal sends to the whole process group. Gives the exit status."""
        os.killpg(self.process.pid, signal.SIGINT)
        return self.process.wait(90)


@contextmanager
def started(log, *arguments, env=None):
    with open(log, "ab") as output:
        process = subprocess.Popen(
            [*COMMAND, *map(str, arguments)],
            stdout=output,
            stderr=output,
            env={**os.environ, **ENVIRONMENT, **(env or {})},
            start_new_session=True,
        )
    try:
        yield Running(process, Path(log))
    finally:
        process.terminate()
        try:
            process.wait(60)
        finally:
            process.kill()
