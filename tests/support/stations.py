"""Small stations built on examples/plant.yaml's pump, and that pump's physics by hand, to check the library against."""

import copy
import tempfile

import numpy as np
import pandas as pd

from support.files import make_plant

PUMP_TYPE = {
    "curve": {
        "flow": {"unit": "m3/h", "values": [1600, 3000]},
        "head": {"unit": "m", "values": [70, 54]},
        "shaft_power": {"unit": "kW", "values": [390, 525]},
    },
    "working_zone": ["1600 m3/h", "3000 m3/h"],
    "motor": {"power": "630 kW", "efficiency": "95 %"},
}
UNITS = {
    "flow": "m3/h",
    "frequency": "Hz",
    "power": "kW",
    "energy": "kWh",
    "volume": "m3",
    "current": "A",
    "running": "",
}

S = (70 - 54) / (3000**2 - 1600**2)
H0 = 70 + S * 1600**2


def hand_flow(head, speed=1.0):
    return np.sqrt(np.maximum(H0 * speed**2 - head, 0) / S)


def hand_head(flow, speed=1.0):
    return H0 * speed**2 - S * flow**2


def hand_supply(flow, speed=1.0, converter=False):
    rated = 390 + (flow / speed - 1600) * 135 / 1400
    efficiency = flow / speed * hand_head(flow / speed) / 367.098 / rated
    shaft = speed**3 * rated * efficiency / (1 - (1 - efficiency) * speed**-0.1)
    motor = shaft + 630 * (1 / 0.95 - 1) * (0.35 + 0.65 * (shaft / 630) ** 2)
    rating = 630 / 0.95
    return motor + converter * rating * (1 / 0.97 - 1) * (0.4 + 0.6 * motor / rating)


def signals(*names):
    return {name: {"column": name, "unit": UNITS.get(name, "m")} for name in names}


def on_converter(*names, **more):
    return {"type": "pump", "converter": {}, "signals": signals(*(names or ("frequency", "power"))), **more}


def on_line(*names, **more):
    return {"type": "pump", "signals": signals(*names), **more}


def make_station(pumps=None, measured=("flow", "head"), top=None, **more):
    """A station `s` with a dictating point `town` (26 to 60 m); by default one pump on a converter."""
    station = {
        "signals": signals(*measured),
        "pumps": pumps or {"P1": on_converter()},
        "dictating_points": {"town": {"min": "26 m", "max": "60 m", "signals": signals("pressure")}},
        **more,
    }
    content = {"pump_types": {"pump": copy.deepcopy(PUMP_TYPE)}, "stations": {"s": station}, **(top or {})}
    with tempfile.TemporaryDirectory() as folder:
        return make_plant(folder, content).stations["s"]


def frame(rows=60, step="1min", start="2026-06-01", **columns):
    """Readings in UTC. `P1_power=...` is the column `P1/power`."""
    index = pd.date_range(start, periods=rows, freq=step, tz="UTC")
    return pd.DataFrame({name.replace("_", "/"): values for name, values in columns.items()}, index=index, dtype=float)


def duty(speed=0.86, head=50.0, **more):
    """Readings of the default station at one true duty."""
    flow = hand_flow(head, speed)
    true = {"flow": flow, "head": head, "P1_frequency": 50 * speed, "P1_power": hand_supply(flow, speed, True)}
    return frame(**{**true, "town_pressure": 30.0, **more})
