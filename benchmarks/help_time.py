"""How long `pumphouse --help` takes: python benchmarks/help_time.py"""

import sys

from _commands import PUMPHOUSE, median_run
from _figures import row

if __name__ == "__main__":
    bare, ours = median_run(9, sys.executable, "-c", ""), median_run(9, PUMPHOUSE, "--help")
    sys.exit(not row("pumphouse --help", ours.wall_s, "s", at_most=0.4, peers={"Python alone": bare.wall_s}))
