"""One way for the benchmarks to print a figure, the machine that it was measured on, and what could not be measured."""

import os
import platform
import re
from pathlib import Path

import psutil

ABSENT = "absent: "


def row(
    what: str,
    measured: float,
    unit: str = "",
    *,
    at_most: float | None = None,
    at_least: float | None = None,
    peers: dict[str, float] | None = None,
) -> bool:
    """Prints a figure beside its target and its peers, which are in the same unit. False if it misses the target."""
    met = (at_most is None or measured <= at_most) and (at_least is None or measured >= at_least)
    bounds = {"at least": at_least, "at most": at_most}
    target = " and ".join(f"{word} {_amount(bound, unit)}" for word, bound in bounds.items() if bound is not None)
    cells = [f"{what}: {_amount(measured, unit)}", *([f"target {target}"] if target else [])]
    for name, figure in (peers or {}).items():
        cells.append(f"{name} {_amount(figure, unit)}" + (f", ratio {measured / figure:.2f}" if figure else ""))
    print(" | ".join([*cells, *(["met" if met else "MISSED"] if target else [])]), flush=True)
    return met


def absent(what: str, cure: str) -> None:
    """A peer or a store that is not installed. That is no miss, but `make bench` repeats it at the end."""
    print(f"{ABSENT}{what}; {cure}", flush=True)


def hardware() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    return (
        f"{os.cpu_count()} cores of {model[1] if model else platform.processor()}, "
        f"{psutil.virtual_memory().total / 1e9:.0f} GB, {platform.system()}, Python {platform.python_version()}, "
        f"load {psutil.getloadavg()[0]:.1f}"
    )


def _amount(number: float, unit: str) -> str:
    return f"{number:,.0f} {unit}".strip() if abs(number) >= 1000 else f"{number:.4g} {unit}".strip()
