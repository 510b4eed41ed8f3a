"""How often the 90 % band holds the true saving: `python benchmarks/savings_band.py [STATIONS [FIRST_SEED]]`.

Each station is calibrated on its first week and judged on the next two. Errors and half-widths are shares of the
true baseline's energy.
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from true_stations import CALIBRATION_DAYS, STEP_H, TrueStation

from pumphouse import evaluate, load_plant
from pumphouse._readings import Series
from pumphouse.analysis._learning import source_of
from pumphouse.analysis.calibration._calibrate import calibrate
from pumphouse.analysis.calibration._file import calibration_text

TARGET = (0.85, 0.97)


def judge(seed, folder):
    true = TrueStation(seed)
    frame, whole = true.readings()
    plant_file, calibration_file = folder / "plant.yaml", folder / "calibration.yaml"
    plant_file.write_text(json.dumps(true.plant(frame.columns)), encoding="utf-8")
    station = load_plant(plant_file).stations["s"]

    time_ns, split = frame.index.as_unit("ns").asi8, round(CALIBRATION_DAYS * 24 / STEP_H)
    readings = {f"s/{name}": Series.of(time_ns, values.to_numpy()) for name, values in frame.items()}
    fits = calibrate({"s": station}, {"s": source_of(station, readings)(int(time_ns[0]), int(time_ns[split]))})
    calibration_file.write_text(calibration_text(fits), encoding="utf-8")
    calibrated = load_plant(plant_file, calibration=calibration_file).stations["s"]

    judged = whole & (np.arange(len(whole)) >= split)
    baseline_kwh = true.baseline_kw()[judged].sum() * STEP_H
    saved_kwh = baseline_kwh - sum(true.powers)[judged].sum() * STEP_H
    for model, which in (("calibrated", calibrated), ("catalogue", station)):
        found = evaluate(which, frame[split:]).summary()
        yield {
            "model": model,
            "baseline": true.kind,
            "staging": true.staging,
            "flow meters": true.flow_meters,
            "saving": saved_kwh / baseline_kwh,
            "error": abs(found["saved_kwh"] - saved_kwh) / baseline_kwh,
            "half-width": found["saved_uncertainty_kwh"] / baseline_kwh,
        }


def figures(rows):
    medians = (f"median {name} {rows[name].median() * 100:.1f} %" for name in ("half-width", "error", "saving"))
    return f"{len(rows):3} stations, truth in the band {rows['held'].mean() * 100:5.1f} %, {', '.join(medians)}"


def main(count=200, first_seed=0):
    with tempfile.TemporaryDirectory() as folder:
        rows = pd.DataFrame(row for seed in range(first_seed, first_seed + count) for row in judge(seed, Path(folder)))
    rows["held"] = rows["error"] <= rows["half-width"]
    for model, own in rows.groupby("model"):
        print(f"{model:26}{figures(own)}")
        for key in ("baseline", "staging", "flow meters"):
            for value, part in own.groupby(key):
                print(f"  {f'{key} {value}':24}{figures(part)}")
    held = rows[rows["model"] == "calibrated"]["held"].mean()
    return 0 if TARGET[0] <= held <= TARGET[1] else 1


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
