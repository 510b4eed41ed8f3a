"""Schedules against EPANET and brute force, and the reasons why there may be none."""

from datetime import datetime
from itertools import product

import numpy as np
import pytest
from pytest import approx
from support import epanet_tank as tank
from support.files import make_plant, write_plant
from support.planning import code_of, record_of
from support.stations import hand_head, make_station, on_converter, on_line

from pumphouse._readings import DAY_NS, HOUR_NS
from pumphouse.advice._forecast import Forecast
from pumphouse.advice._schedule import Present, Tank, _why_not, schedule
from pumphouse.advice._schedule_modes import Mode, SystemCurve
from pumphouse.advice._schedule_program import Program, solve
from pumphouse_services.planning._day_ahead import DayAhead


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    """Eight days under level switches."""
    return tank.run(tank.level_switches(), 8, 3.0, tmp_path_factory.mktemp("epanet"))


def ahead(folder, history, content, time_limit_s=120):
    plant = make_plant(folder, content)
    return DayAhead(plant, record_of(plant.stations["s"], history), history.index[0].value + 8 * DAY_NS, time_limit_s)


def following(shape):
    start = datetime.fromisoformat(shape["from"])
    starts_s = [(datetime.fromisoformat(step["from"]) - start).total_seconds() for step in shape["steps"]]

    def control(seconds, level_m):
        pumps = shape["steps"][np.searchsorted(starts_s, seconds, side="right") - 1]["pumps"].values()
        return [(pump["frequency_hz"] / 50, pump["valve_loss_m"]) if pump["running"] else (0, 0) for pump in pumps]

    return control


@pytest.mark.parametrize("converters", [True, False])
def test_replayed_in_epanet_it_keeps_the_limits_and_beats_level_switches(tmp_path, history, converters):
    day = ahead(tmp_path, history, tank.tank_plant(converters, max_starts_per_day=2))
    shape, forecast = day.schedule_shape(), day.forecast_shape()
    assert [hour["demand_m3h"] for hour in forecast["hours"]] == approx(tank.DEMAND_M3H, abs=1)
    assert (forecast["energy_basis"], forecast["money"]) == ("schedule", approx(shape["money"]))

    replay = tank.run(following(shape), 1, shape["level_m"], tmp_path)
    assert replay["level"].between(1 + 200 / (np.pi * 12**2), 5).all()
    assert replay["level"].iloc[-1] >= shape["level_m"] - 0.02
    for name in ("P0", "P1"):
        running = np.append(history[f"{name}/running"].iloc[-2], replay[f"{name}/running"])
        assert (np.diff(running) > 0).sum() == shape["starts"][name] <= 2
    planned = tank.totals(replay)
    assert planned == approx((shape["energy_kwh"], shape["money"], shape["volume_m3"]), rel=0.01)
    _, money, volume_m3 = tank.totals(history)
    print(f"{planned[1] / planned[2] / (money / volume_m3):.3f} of the cost; {replay['level'].agg(['min', 'max'])}")
    assert planned[1] < 0.95 * min(money / 8, money / volume_m3 * planned[2])


@pytest.mark.parametrize("seed", range(20))
def test_the_program_agrees_with_brute_force(seed):
    random = np.random.default_rng(seed)
    sets, flows_m3h, powers_kw = [(), ("A",), ("A", "B")], np.array([0, 100, 170]), np.array([0, 10, 21])
    ways = [
        Mode(one, np.array([1.0, 3.0]), np.full(2, q), np.full(2, p))
        for one, q, p in zip(sets, flows_m3h, powers_kw, strict=True)
    ]
    demand, price, starts = random.uniform(20, 140, 8), random.uniform(-0.2, 2, 8), int(random.integers(1, 3))
    area_m2, running = random.uniform(50, 150), sets[random.integers(3)]
    found = solve(Program(ways, np.ones(8), demand, price, area_m2, 2.0, 1.0, 3.0, 2.0, running, starts), 120)

    every = np.array(list(product(range(3), repeat=8)))
    levels = 2 + np.cumsum(flows_m3h[every] - demand, axis=1) / area_m2
    started = [(np.diff((every > rank) * 1, prepend=int(len(running) > rank)) > 0).sum(axis=1) for rank in (0, 1)]
    allowed = (np.abs(levels - 2) <= 1).all(axis=1) & (levels[:, -1] >= 2) & (np.maximum(*started) <= starts)
    assert (found is not None) == allowed.any()
    if found:
        assert allowed[(every == found.mode).all(axis=1)].all()
        assert powers_kw[found.mode] @ price == approx((powers_kw[every] @ price)[allowed].min(), rel=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_the_settings_of_mixed_pumps_give_the_water_that_the_levels_count_on(seed):
    random = np.random.default_rng(seed)
    pumps = {"A": on_converter(), "B": on_converter(), "C": on_line("running")}
    station = make_station(pumps, top={"tariff": tank.tank_plant(True)["tariff"]})
    system, start_ns = SystemCurve(random.uniform(35, 55), random.uniform(2e-7, 6e-7)), 20_000 * DAY_NS
    demand = Forecast(start_ns + np.arange(25) * HOUR_NS, random.uniform(1500, 4000, 25), 0, 0, 0)
    found = schedule(station, Tank(9000, 1, 5, 0, 4), system, Present(start_ns, 3, [], list(pumps)), demand, 120)
    flows_m3h = np.array([regime.flow_m3h for regime in found.regimes])
    assert 3 + np.cumsum((flows_m3h - found.demand_m3h) * found.hours) / 9000 == approx(found.levels_m[1:], abs=0.01)
    for regime, level_m in zip(found.regimes, (found.levels_m[1:] + found.levels_m[:-1]) / 2, strict=True):
        assert regime.in_zone
        for pump in regime.pumps.values():
            head_m = hand_head(pump.flow_m3h, pump.frequency_hz / 50) - pump.valve_loss_m
            assert head_m == approx(system.lift_m + level_m + system.resistance * regime.flow_m3h**2, rel=0.005)


def test_a_level_below_the_reserve_is_brought_back_first(tmp_path, history):
    shape = ahead(tmp_path, history, tank.tank_plant(True, min="4 m", max="7 m")).schedule_shape()
    levels_m = [shape["level_m"], *(step["level_m"] for step in shape["steps"])]
    assert levels_m[0] < shape["limits"]["reserve_m"] < min(levels_m[6:])


def without(key):
    return lambda content: content["stations"]["s"].pop(key)


def pumps_out(*names):
    return lambda content: [content["stations"]["s"]["pumps"][name].update(in_service=False) for name in names]


def price_unknown(content):
    content["tariff"] = {"series": {"signal": "spot", "per": "kWh"}}
    content["stations"]["s"]["signals"]["spot"] = {"column": "spot"}


@pytest.mark.parametrize(
    ("code", "change"),
    [
        ("no_reservoir", without("reservoir")),
        ("no_limits", without("alarms")),
        ("no_room", lambda content: content["stations"]["s"]["reservoir"].update(reserve="2000 m3")),
        ("no_regime", pumps_out("P0", "P1")),
        ("no_price", price_unknown),
        (None, lambda content: content.pop("tariff")),
        (None, lambda content: content.update(alarms=content["stations"]["s"].pop("alarms"))),
    ],
)
def test_what_the_plant_file_must_give(tmp_path, history, code, change):
    content = tank.tank_plant(True)
    pumps_out("P1")(content)
    change(content)
    assert code_of(ahead(tmp_path, history, content).schedule_shape()) == code


@pytest.mark.parametrize(
    ("code", "demand_m3h", "starts"),
    [("demand_too_high", 200, 9), ("cannot_refill", 105, 9), ("too_few_starts", 50, 1), ("band_too_narrow", 50, 9)],
)
def test_the_limit_that_stands_in_the_way_is_named(code, demand_m3h, starts):
    levels_m = np.array([1.0, 3.0])
    ways = [Mode((), levels_m, np.zeros(2), np.zeros(2)), Mode(("A",), levels_m, np.full(2, 100.0), np.ones(2))]
    area_m2 = 10 if code == "band_too_narrow" else 70
    program = Program(ways, np.ones(12), np.full(12, demand_m3h), np.ones(12), area_m2, 2, 1, 3, 2, (), starts)
    assert solve(program, 120) is None
    assert _why_not(program, 120).code == code


def test_no_time_and_no_level_are_told_apart_from_no_schedule(tmp_path, history):
    assert code_of(ahead(tmp_path, history, tank.tank_plant(True), 1e-9).schedule_shape()) == "time_limit"
    silent = history.assign(level=history["level"].iloc[:-12])
    day = ahead(tmp_path, silent, tank.tank_plant(True))
    assert code_of(day.schedule_shape()) == "level_unknown"
    assert day.forecast_shape()["energy_basis"] == "history"


def test_the_commands_read_a_file(tmp_path, history, cli):
    content = tank.tank_plant(True)
    pumps_out("P1")(content)
    for name, pump in content["stations"]["s"]["pumps"].items():
        pump["signals"] = {key: signal | {"column": f"{name}/{key}"} for key, signal in pump["signals"].items()}
    given = write_plant(tmp_path, content), tmp_path / "history.csv"
    history.to_csv(given[1], index_label="time")
    shape = cli("schedule", *given, "--at", "2026-06-08T10:20", "--time-limit", 120, "--json").json["stations"]["s"]
    assert (shape["from"], shape["to"]) == ("2026-06-08T10:20:00+00:00", "2026-06-09T10:20:00+00:00")
    assert shape["steps"][-1]["level_m"] >= shape["level_m"] - 1e-6
    assert "The same water, as last week" in cli("schedule", *given).out
    assert "Demand is known for 24" in cli("forecast", *given, "--at", "2026-06-02").out
    for bad in (["--at", "soon"], ["--time-limit", "nan"], ["--station", "t"]):
        assert cli("schedule", *given, *bad).status == 2
