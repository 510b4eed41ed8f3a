"""`evaluate` on simulated readings, against the simulator's truth."""

import pandas as pd
import pytest
from support.simulator import MONDAY_NS, plant_from

from pumphouse import evaluate
from pumphouse._readings import DAY_NS
from pumphouse_services.simulator._utility import Utility


def test_a_healthy_stretch_is_found_healthy_with_its_true_energy_and_volume(tmp_path):
    utility = Utility(seed=5)
    utility.model.go_to(MONDAY_NS)
    before = {name: (station.supply_kwh, station.volume_m3) for name, station in utility.model.stations.items()}
    readings = utility.history(MONDAY_NS, MONDAY_NS + 2 * DAY_NS)
    times = pd.to_datetime(readings["booster/flow"].time_ns, utc=True)
    frame = pd.DataFrame({signal: series.value for signal, series in readings.items()}, index=times)
    for name, station in plant_from(utility.plant_text(), tmp_path).stations.items():
        found, true = evaluate(station, frame).summary(), utility.model.stations[name]
        assert found["actual_kwh"] == pytest.approx(true.supply_kwh - before[name][0], rel=0.005)
        assert found["volume_m3"] == pytest.approx(true.volume_m3 - before[name][1], rel=0.002)
        assert found["saved_kwh"] > found["saved_uncertainty_kwh"]
        assert 0.005 < -found["model_error"] < 0.03
        assert all(point["compliance"] == 1 for point in found["dictating_points"].values())
        for pump in found["pumps"].values():
            assert [pump["zone_hours"][zone] for zone in ("left", "right", "no_flow")] == [0, 0, 0]
