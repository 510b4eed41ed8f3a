"""The report's sentences on counters and avoidable energy, against figures worked by hand."""

import re

import numpy as np
import pytest
from support.files import write_plant
from support.pages import words
from support.stations import PUMP_TYPE, frame, hand_head, hand_supply, on_line, signals


@pytest.fixture
def page_of(cli, tmp_path):
    def audit(pumps, readings):
        for name, pump in pumps.items():
            for signal in pump["signals"].values():
                signal["column"] = f"{name}/{signal['column']}"
        station = {"signals": signals("flow", "head"), "pumps": pumps}
        tariff = {"currency": "EUR", "price": 0.5}
        plant = write_plant(tmp_path, {"tariff": tariff, "pump_types": {"pump": PUMP_TYPE}, "stations": {"s": station}})
        readings.to_csv(tmp_path / "log.csv", index_label="time")
        assert (
            cli("audit", plant, tmp_path / "log.csv", "--to", "2026-06-01 02:00", "--out", tmp_path / "r.html")[0] == 0
        )
        return words(tmp_path / "r.html")

    return audit


def test_a_counter_is_held_against_power(page_of):
    readings = frame(130, flow=2000, head=hand_head(2000), P1_power=450, P1_energy=np.arange(130) * 495 / 60)
    text = page_of({"P1": on_line("power", "energy")}, readings)
    assert "P1: 990 kWh counted, against 900 kWh from power over the same time (10.0 %)." in text


def test_avoidable_energy_is_that_of_the_pump_too_many(page_of):
    each_kw = hand_supply(1000)
    readings = frame(130, flow=2000, head=50, P1_power=each_kw, P2_power=each_kw)
    text = page_of({"P1": on_line("power"), "P2": on_line("power")}, readings)
    kwh = 2 * (2 * each_kw - hand_supply(2000))
    stated = re.search(r"Avoidable energy: (\d+) kWh, worth (\d+) EUR\.", text).groups()
    assert list(map(int, stated)) == pytest.approx([kwh, kwh / 2], rel=0.006)  # advice is good to 0.5 %, then rounded
    assert "Avoidable energy is no part of the saving." in text
