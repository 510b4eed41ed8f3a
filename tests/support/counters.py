"""A pump whose true energy is known, and the counters that a site might have on it."""

import numpy as np

from pumphouse._readings import SECOND_NS, Series
from support.stations import hand_flow, hand_supply
from support.store import T0

FAULTS = ("zero", "dip", "spike", "bad", "gap", "reset", "jump")


def true_run(random, rows, step_s):
    """Flow, head, frequency and power of support.stations' pump, changing and stopping at random."""
    stretch = np.cumsum(random.random(rows) < 12 / rows)
    speed = np.where(random.random(rows) < 0.25, 0.0, random.uniform(0.84, 0.98, rows))[stretch]
    speed[: rows // 20] = 0.9
    running = np.where(speed > 0, speed, 1.0)
    flow = hand_flow(50.0, running)
    return {
        "flow": flow * (speed > 0),
        "head": np.full(rows, 50.0),
        "P1/frequency": 50 * speed,
        "P1/power": hand_supply(flow, running, True) * (speed > 0),
    }, T0 + np.arange(rows) * step_s * SECOND_NS


def totalised(rate, step_s, quantum, start=50_000.0):
    """What a counter shows at the start of each row."""
    return (start + np.append(0.0, np.cumsum(rate)[:-1]) * step_s / 3600) // quantum * quantum


def spoiled(random, value, faults, modulus=None):
    """The counter's values with some faults, and which of its rows were recorded."""
    value, kept = value.copy(), np.ones(len(value), bool)
    places = random.permutation(np.arange(20, len(value) - 20, 15))
    for fault, at in sorted(zip(faults, places, strict=False), key=lambda pair: pair[0] not in ("reset", "jump")):
        few = slice(at, at + random.integers(1, 4))
        match fault:
            case "reset":
                value[at:] = np.maximum(value[at:] - value[at], 0)
            case "jump":
                value[at:] += 20_000
            case "zero":
                value[few] = 0
            case "dip":
                value[few] = np.maximum(value[few] - random.choice([40, 3000]), 0)
            case "spike":
                value[few] += random.choice([40, 9000])
            case "bad":
                value[at : at + random.choice([1, 12])] = np.nan
            case "gap":
                kept[at : at + random.integers(5, len(value) // 5)] = False
    return value % modulus if modulus else value, kept


def as_readings(columns, time_ns, step_s, kept=None):
    """Of station `s`. `kept` gives the recorded rows of some columns."""
    rows = {name: (kept or {}).get(name, slice(None)) for name in columns}
    return {
        f"s/{name}": Series.of(time_ns[rows[name]], values[rows[name]], step_s=step_s)
        for name, values in columns.items()
    }


def troubled(random, rows, step_s):
    """Readings with both kinds of counter, every kind of fault, and an outage of all signals."""
    columns, time_ns = true_run(random, rows, step_s)
    outage = np.ones(rows, bool)
    outage[(at := random.integers(rows)) : at + rows // 8] = False
    kept = dict.fromkeys(columns, outage)
    for name, rate, modulus in (("P1/energy", "P1/power", 4096), ("volume", "flow", None)):
        value = totalised(columns[rate], step_s, random.choice([0.01, 1, 16, 128]))
        columns[name], own = spoiled(random, value, random.choice(FAULTS, random.integers(12)), modulus)
        kept[name] = own & outage
        columns[rate] = columns[rate] * random.normal(1, 0.02, rows)
    return as_readings(columns, time_ns, step_s, kept)
