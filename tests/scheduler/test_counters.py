import numpy as np
import pytest
from support.counters import troubled
from support.files import make_plant
from support.stations import PUMP_TYPE, on_converter, signals
from support.store import T0, as_samples, assert_same_totals, query, steady_readings

from pumphouse._clock import to_datetime
from pumphouse._readings import DAY_NS, HOUR_NS, MINUTE_NS
from pumphouse.analysis import _counter_window
from pumphouse.analysis._evaluate import evaluate_totals
from pumphouse_services.scheduler import _step
from pumphouse_services.scheduler._refresh import Refresher, refresh
from pumphouse_services.store._results import read_totals
from pumphouse_services.store._samples import write_samples

ROWS = 300


def counted_plant(folder, *, rates):
    pump = on_converter("frequency", "energy", *["power"] * rates)
    pump["signals"]["energy"] |= {"modulus": 4096, "measured_at": "motor"}
    station = {"signals": signals("head", "volume", *["flow"] * rates), "pumps": {"P1": pump}}
    return make_plant(folder, {"pump_types": {"pump": PUMP_TYPE}, "stations": {"s": station}})


@pytest.mark.parametrize("seed", range(6))
def test_live_results_equal_an_audit_however_counters_arrive(database, tmp_path, monkeypatch, seed):
    random = np.random.default_rng(seed)
    monkeypatch.setattr(_step, "_STEP_SAMPLES", random.choice([600, 100_000]))
    monkeypatch.setattr(_counter_window, "_FIRST_PAGE", int(random.choice([8, 1024])))
    plant, step_s = counted_plant(tmp_path, rates=seed % 2), [5, 20, 120][seed % 3]
    station = plant.stations["s"]
    known = {signal.id for signal in station.all_signals()}
    readings = {name: series for name, series in troubled(random, ROWS, step_s).items() if name in known}
    samples = sorted(as_samples(readings), key=lambda sample: sample[1])
    cuts = np.sort(random.integers(len(samples), size=12)).tolist()
    batches = [samples[first:last] for first, last in zip([0, *cuts], [*cuts, None], strict=True)]
    for _ in range(3):  # these come late, as from a spool
        batches.append(batches.pop(random.integers(len(batches))))
    for batch in batches:
        write_samples(database, batch)
        refresh(database, plant) if random.random() < 0.8 else Refresher(database, plant).take_fresh()
    refresh(database, plant)
    parts = T0 + np.sort(random.integers(ROWS * step_s // 60, size=(3, 2))) * MINUTE_NS
    for period in (*parts.tolist(), (T0 - DAY_NS, T0 + DAY_NS)):
        found = read_totals(database, [station], *period)["s"]
        assert_same_totals(found, evaluate_totals(station, readings, *period))
    assert found.station["actual_kwh"] > 0


def test_a_price_file_is_read_again_when_it_changes_and_a_broken_one_stops_nothing(database, tmp_path, caplog):
    def publish(*prices):
        rows = (f"{to_datetime(T0 + hour * HOUR_NS).isoformat()},{price}\n" for hour, price in enumerate(prices))
        (tmp_path / "prices.csv").write_text("time,price\n" + "".join(rows))

    publish(1, 2)
    station = {"signals": signals("flow", "head"), "pumps": {"P1": on_converter()}}
    tariff = {"series": {"file": "prices.csv", "column": "price", "per": "kWh"}}
    plant = make_plant(tmp_path, {"tariff": tariff, "pump_types": {"pump": PUMP_TYPE}, "stations": {"s": station}})
    refresher = Refresher(database, plant)
    for hour, prices, expected in ((1, (1, 2), 2), (2, (1, 2, -3, 4), -3), (3, (), 4)):
        publish(*prices)
        start_ns = T0 + hour * HOUR_NS
        write_samples(database, as_samples(steady_readings("s", start_ns, count=6)))
        refresher.round()
        row = read_totals(database, plant.stations.values(), start_ns, start_ns + HOUR_NS)["s"].station
        assert row["actual_money"] / row["actual_kwh"] == pytest.approx(expected)
    assert "prices.csv" in caplog.text
    assert query(database, "SELECT count(DISTINCT model) FROM station_minute") == [(2,)]
