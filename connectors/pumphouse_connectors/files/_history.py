"""A plant's readings from historian files."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pumphouse._errors import InputError, Notice
from pumphouse._readings import Series
from pumphouse.plant._plant import Plant


@dataclass(frozen=True)
class FileReadings:
    readings: dict[str, Series]  # by signal id; a signal that no file holds is left out
    notices: list[Notice]


def read_history(
    plant: Plant, paths: Sequence[Path], progress: Callable[[int, int], None] | None = None
) -> FileReadings:
    """Reads every signal that the files hold, in the units used inside."""
    import pandas as pd

    tables = []
    for done, path in enumerate(paths, 1):
        table = pd.read_excel(path, engine="calamine") if path.suffix == ".xlsx" else pd.read_csv(path)
        table.index = pd.to_datetime(table.iloc[:, 0])
        tables.append(table[table.index.notna()].tz_localize(plant.site.timezone, ambiguous="infer"))
        if progress:
            progress(done, len(paths))
    table = pd.concat(tables).sort_index()
    time_ns = table.index.as_unit("ns").asi8
    readings = {}
    for signal in plant.all_signals():
        if signal.column in table:
            scale, offset = signal.from_column
            value = pd.to_numeric(table[signal.column], errors="coerce").to_numpy(np.float64) * scale + offset
            averaged = plant.history.rows == "averages"
            readings[signal.id] = Series.of(time_ns, value, step_s=plant.history.step_s, averaged=averaged)
    if not readings:
        raise InputError(f"{paths[0]} has none of the columns that the plant file names")
    return FileReadings(readings, [])
