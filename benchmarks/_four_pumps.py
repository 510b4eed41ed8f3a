"""A station of two large and two small pumps on converters, and years of its minutes as a historian exports them."""

import json
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

MINUTES_A_YEAR = 525_600
ZONE = "Europe/Kyiv"
FIRST_DAY = "2015-01-01"
_SUCTION_M = 3.0
_STAGES = {
    0: (0, 0, 1, 0),
    190: (1, 0, 0, 0),
    390: (1, 0, 1, 0),
    580: (1, 1, 0, 0),
    780: (1, 1, 1, 0),
    960: (1, 1, 1, 1),
}


class Duties(NamedTuple):
    """For each minute of a year; the last two have a row for each pump."""

    flow_m3h: np.ndarray
    head_m: np.ndarray
    speeds: np.ndarray
    powers_kw: np.ndarray


def pumps() -> list:
    from support.epanet import CataloguePump

    return [CataloguePump(400, 62, 1.28, 0.82)] * 2 + [CataloguePump(200, 62, 1.28, 0.78)] * 2


def duties() -> Duties:
    """Demand follows the day, the season and chance. The pumps are staged by flow, and share one speed."""
    days, random = np.arange(MINUTES_A_YEAR) / 1440, np.random.default_rng(0)
    chance = np.interp(days, np.arange(0, 366, 1 / 24), random.normal(1, 0.06, 366 * 24))
    flow_m3h = 560 * (1 - 0.6 * np.cos(2 * np.pi * days)) * (1 - 0.12 * np.cos(2 * np.pi * days / 365)) * chance
    head_m, machines = 42 + 14 * (flow_m3h / 1100) ** 2, pumps()
    running = np.array(list(_STAGES.values())).T[:, np.searchsorted(list(_STAGES), flow_m3h) - 1]
    running = np.where(days % 14 < 7, running, running[[1, 0, 3, 2]])  # duty and standby change each week
    flows, heads, _ = machines[0].points
    shares = flows / machines[0].flow  # of best-efficiency flow at rated speed; all four have this shape
    at_rated = flow_m3h / (np.array([pump.flow for pump in machines]) @ running)
    share = np.interp(at_rated / np.sqrt(head_m), shares / np.sqrt(heads), shares)
    speed = at_rated / share
    water_kw = 9.81 * at_rated * head_m / 3600
    powers_kw = np.array([pump.flow * water_kw / (0.92 * pump.efficiency * share * (2 - share)) for pump in machines])
    return Duties(flow_m3h, head_m, running * speed, running * powers_kw)


def write_plant(path: Path) -> None:
    def signals(prefix: str = "", **units: str) -> dict:
        return {"signals": {name: {"column": prefix + name, "unit": unit} for name, unit in units.items()}}

    large, _, small, _ = (pump.pump_type for pump in pumps())
    for pump_type in (large, small):
        pump_type["motor"]["efficiency"] = "95 %"
    station = {
        **signals(flow="m3/h", suction="m", discharge="m"),
        "pumps": {
            f"P{n}": {"type": kind, "converter": {}, **signals(f"P{n} ", frequency="Hz", power="kW", energy="kWh")}
            for n, kind in enumerate(["large", "large", "small", "small"], 1)
        },
        "dictating_points": {"town": {"min": "26 m", **signals(pressure="m")}},
    }
    content = {
        "site": {"name": "Four pumps", "timezone": ZONE},
        "tariff": {"price": 0.2, "zones": {"night": {"hours": ["23:00-07:00"], "factor": 0.5}}},
        "pump_types": {"large": large, "small": small},
        "stations": {"station": station},
    }
    path.write_text(json.dumps(content), encoding="utf-8")


def write_readings(path: Path, years: int) -> None:
    """Sixteen noisy signals by the local clock. Each year repeats the first, but for its times and counters."""
    year, random = duties(), np.random.default_rng(1)
    columns = {"flow": year.flow_m3h, "suction": _SUCTION_M, "discharge": year.head_m + _SUCTION_M, "pressure": 28.0}
    for number, (speed, power_kw) in enumerate(zip(year.speeds, year.powers_kw, strict=True), 1):
        columns |= {f"P{number} frequency": 50 * speed, f"P{number} power": power_kw}
    noisy = np.array([values * random.normal(1, 0.003, MINUTES_A_YEAR) for values in columns.values()])
    form = ",".join(["%.2f"] * len(columns))
    rows = [form % tuple(row) for row in noisy.T.tolist()]
    moments = pd.date_range(FIRST_DAY, periods=years * MINUTES_A_YEAR, freq="min", tz=ZONE).tz_localize(None)
    counted_kwh = (np.cumsum(year.powers_kw, axis=1) - year.powers_kw) / 60
    with path.open("w", encoding="utf-8") as file:
        file.write(",".join(["time", *columns, *(f"P{number} energy" for number in range(1, 5))]) + "\n")
        for number, times in enumerate(np.split(moments.to_numpy().astype("datetime64[s]"), years)):
            counters = (counted_kwh + number * year.powers_kw.sum(axis=1, keepdims=True) / 60).astype(int).tolist()
            file.writelines(map("{},{},{},{},{},{}\n".format, times.astype(str).tolist(), rows, *counters))
