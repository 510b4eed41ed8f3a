"""`pumphouse audit` of a four-pump station's minutes, for one year and for ten: python benchmarks/audit_years.py

It needs 1.5 GB of temporary space.
"""

import json
import sys
import tempfile
import time
from contextlib import chdir
from pathlib import Path

import _four_pumps
from _commands import PUMPHOUSE, Run, median_run
from _figures import row

READ_WITH_PANDAS = "import sys, pandas; pandas.read_csv(sys.argv[1], parse_dates=['time'])"


def epanet_s(folder: Path) -> float:
    """Its solver alone, in C, on each minute's speeds and demand. Reading its input is not counted."""
    import wntr
    from support.epanet import network

    year = _four_pumps.duties()
    model = network(_four_pumps.pumps(), year.speeds)
    model.add_pattern("demand", year.flow_m3h)
    model.get_node("header").add_demand(1 / 3600, "demand")
    model.options.hydraulic.accuracy = 0.001  # its default
    clock = model.options.time
    clock.hydraulic_timestep = clock.pattern_timestep = clock.report_timestep = 60
    clock.duration = (len(year.flow_m3h) - 1) * 60
    with chdir(folder):  # where it keeps its scratch files
        wntr.network.write_inpfile(model, "year.inp")
        engine = wntr.epanet.toolkit.ENepanet()
        engine.ENopen("year.inp", "year.rpt", "")
        began = time.perf_counter()
        engine.ENsolveH()
        solved_s = time.perf_counter() - began
        last_m = engine.ENgetnodevalue(engine.ENgetnodeindex("header"), wntr.epanet.util.EN.HEAD)
        engine.ENclose()
    assert abs(last_m - year.head_m[-1]) < 0.1, "EPANET solved other duties"
    return solved_s


def audit(folder: Path, years: int, times: int) -> tuple[Run, Run]:
    """The median runs of the command and of pandas."""
    _four_pumps.write_readings(file := folder / "minutes.csv", years)
    ours = median_run(times, PUMPHOUSE, "audit", folder / "plant.yaml", file, "--json")
    found = json.loads(ours.output)["stations"]["station"]
    true_kwh = years * _four_pumps.duties().powers_kw.sum() / 60
    assert found["coverage"] > 0.99 and abs(found["metered_kwh"] / true_kwh - 1) < 0.001, found
    print(f"{years * _four_pumps.MINUTES_A_YEAR:,} rows, {file.stat().st_size / 1e6:.0f} MB")
    return ours, median_run(times, sys.executable, "-c", READ_WITH_PANDAS, file)


def main(folder: Path) -> bool:
    _four_pumps.write_plant(folder / "plant.yaml")
    one, pandas = audit(folder, 1, times=3)
    peers = {"pandas reading the file": pandas.wall_s, "EPANET solving the duties": epanet_s(folder)}
    met = [
        row("audit, a year", one.wall_s, "s", at_most=5, peers=peers),
        row("audit, a year, memory", one.peak_mb, "MB", at_most=1000, peers={"pandas": pandas.peak_mb}),
    ]
    ten, pandas = audit(folder, 10, times=1)
    met += [
        row("audit, ten years", ten.wall_s, "s", peers={"pandas reading the file": pandas.wall_s}),
        row("audit, ten years, memory", ten.peak_mb, "MB", peers={"pandas": pandas.peak_mb}),
        row("ten years against one, time", ten.wall_s / one.wall_s, "times", at_most=12),
        row("ten years against one, memory", ten.peak_mb / one.peak_mb, "times", at_most=2),
    ]
    return all(met)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="pumphouse-audit-") as name:
        sys.exit(not main(Path(name)))
