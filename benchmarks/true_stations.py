"""Seeded stations whose true saving is known. Nothing here imports Pumphouse, or shares its formulas.

The pumps leak, lose head and gain friction; they wear on after they are calibrated. The plant file gets five
catalogue points and nominal efficiencies, and the readings are biased, noisy and have gaps.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

STEP_H, DAYS, CALIBRATION_DAYS = 0.25, 21, 7
ROWS = round(DAYS * 24 / STEP_H)
RIGHT_EDGE = 1.25  # of best-efficiency flow


@dataclass
class Design:
    flow: float
    head: float
    efficiency: float
    shutoff: float
    exponent: float
    idle: float  # power at no flow, over power at best efficiency

    @property
    def power(self):
        return self.flow * self.head / 367.1 / self.efficiency

    def head_at(self, x):
        return self.head * (self.shutoff - (self.shutoff - 1) * x**self.exponent)

    def power_at(self, x):
        slope = 1 - self.exponent * (self.shutoff - 1)  # which makes efficiency peak at x = 1
        return self.power * (1 + slope * (x - 1) + (self.idle - 1 + slope) * (x - 1) ** 2)


class Pump:
    def __init__(self, design, random):
        age = random.uniform(0, 1) + np.linspace(0, random.uniform(0, 0.1), ROWS)
        self.design, self.rating = design, 1.25 * design.power
        self.leak = age * random.uniform(0.02, 0.08)  # of best-efficiency flow, back through the wear rings
        self.head_left = random.normal(1, 0.015) - age * random.uniform(0.01, 0.05)
        self.power_factor, self.power_slope = random.normal(1.01, 0.02), random.normal(0, 0.03)
        self.friction = 0.01 + age * random.uniform(0, 0.03)  # bearings and seals: it falls only as speed does
        self.viscous = random.uniform(0, 0.06)  # losses that grow as the Reynolds number falls
        self.motor_loss, self.motor_idle = random.normal(0.064, 0.007), random.uniform(0.25, 0.45)
        self.converter_loss, self.converter_idle = random.uniform(0.02, 0.04), random.uniform(0.2, 0.5)

    def flow(self, head, speed):
        design = self.design
        drop = (design.shutoff - head / (design.head * self.head_left * speed**2)) / (design.shutoff - 1)
        return design.flow * speed * np.maximum(np.maximum(drop, 0) ** (1 / design.exponent) - self.leak, 0)

    def supply(self, flow, speed, converter):
        x = flow / (self.design.flow * speed) + self.leak
        impeller = self.design.power_at(x) * self.power_factor * (1 + self.power_slope * (x - 1))
        shaft = speed**3 * impeller * (1 - self.viscous * np.log(speed)) + self.friction * self.design.power * speed
        idle = self.motor_idle * (0.5 + 0.5 * speed)  # iron and fan losses fall with frequency
        motor = shaft + self.rating * self.motor_loss * (idle + (1 - self.motor_idle) * (shaft / self.rating) ** 2)
        load = self.converter_idle + (1 - self.converter_idle) * motor / self.rating
        return motor + converter * self.rating * self.converter_loss * load


def _root(rising, low, high):
    low, high = np.full(ROWS, float(low)), np.full(ROWS, float(high))
    for _ in range(30):
        middle = (low + high) / 2
        over = rising(middle) > 0
        low, high = np.where(over, low, middle), np.where(over, middle, high)
    return middle


class TrueStation:
    def __init__(self, seed):
        self.random = random = np.random.default_rng(seed)
        self.design = design = Design(
            10 ** random.uniform(1.7, 3.4),
            *(random.uniform(*span) for span in ((20, 80), (0.68, 0.86), (1.18, 1.35), (1.8, 2.3), (0.4, 0.6))),
        )
        self.pumps = [Pump(design, random) for _ in range(random.integers(1, 4))]
        self.kind = str(random.choice(["throttling", "throttling", "bypass", "on_off"]))
        self.staging = str(random.choice(["least_power", "observed"]))
        self.flow_meters = str(random.choice(["station", "pumps", "none"], p=[0.6, 0.25, 0.15]))
        self.power_meters = str(random.choice(["pumps", "station"], p=[0.75, 0.25]))

        count, hours = len(self.pumps), np.arange(ROWS) * STEP_H
        peak = count * design.flow * random.uniform(0.75, 0.95)
        swing = random.uniform(0.15, 0.3)
        daily = 1 - swing + swing * np.sin(2 * np.pi * hours / 24 + random.uniform(0, 6.3))
        self.demand = (
            peak * daily * np.repeat(random.uniform(0.88, 1, DAYS), ROWS // DAYS) * random.uniform(0.96, 1, ROWS)
        )
        top = design.head * random.uniform(0.72, 0.88)
        self.static = top * random.uniform(0.4, 0.9)
        self.resistance = (top - self.static) / peak**2
        self.head = self.static + self.resistance * self.demand**2
        needed = np.minimum(np.ceil(self.demand / (0.9 * design.flow)), count)
        self.running = [(index - hours // 24) % count < needed for index in range(count)]  # the lead changes daily
        self.speed = _root(lambda speed: sum(self._flows(speed)) - self.demand, 0.3, 1.2)
        self.flows = self._flows(self.speed)
        self.powers = [
            on * pump.supply(flow, self.speed, True)
            for pump, on, flow in zip(self.pumps, self.running, self.flows, strict=True)
        ]

    def _flows(self, speed):
        return [on * pump.flow(self.head, speed) for pump, on in zip(self.pumps, self.running, strict=True)]

    def _offer(self, chosen):
        """A set of pumps at rated speed: its flow, its power, and whether all keep left of the right edge."""

        def flow_at(head):
            return sum(on * pump.flow(head, 1.0) for pump, on in zip(self.pumps, chosen, strict=True))

        most = 2 * self.design.head
        if self.kind == "throttling":
            head = _root(lambda head: self.demand - flow_at(head), 0, most)
        elif self.kind == "on_off":
            head = _root(lambda head: head - self.static - self.resistance * flow_at(head) ** 2, 0, most)
        else:
            head = self.head
        flows = [on * pump.flow(head, 1.0) for pump, on in zip(self.pumps, chosen, strict=True)]
        power = sum(on * pump.supply(q, 1.0, False) for pump, on, q in zip(self.pumps, chosen, flows, strict=True))
        return (
            sum(flows),
            power,
            np.max(flows, axis=0) <= RIGHT_EDGE * self.design.flow,
            flow_at(self.head) >= self.demand,
        )

    def baseline_kw(self):
        count = len(self.pumps)
        sets = [[i in part for i in range(count)] for n in range(count) for part in combinations(range(count), n + 1)]
        offers = [self._offer(chosen) for chosen in ([self.running] if self.staging == "observed" else sets)]
        any_set, in_zone = np.full(ROWS, np.inf), np.full(ROWS, np.inf)
        for flow, power, zoned, reaches in offers:
            mean = power * self.demand / flow if self.kind == "on_off" else power
            for less, less_power, less_zoned, less_reaches in offers if self.kind == "on_off" else ():
                turns = less_power + (power - less_power) * (self.demand - less) / np.maximum(flow - less, 1e-9)
                mean = np.where(less_zoned & ~less_reaches, np.minimum(mean, turns), mean)
            any_set = np.minimum(any_set, np.where(reaches, mean, np.inf))
            in_zone = np.minimum(in_zone, np.where(reaches & zoned, mean, np.inf))
        best = np.where(np.isinf(in_zone), any_set, in_zone)
        return np.where(np.isinf(best), sum(self.powers), best)

    def readings(self):
        """With meter bias, noise and gaps. Also gives the rows that have every reading."""
        random = self.random
        flow_bias, power_bias, head_bias = random.normal(1, [0.012, 0.012, 0.006])
        columns = {"head": self.head * head_bias * random.normal(1, 0.005, ROWS)}

        def meter(name, values, bias, noise):
            columns[name] = values * bias * random.normal(1, 0.004) * random.normal(1, noise, ROWS)

        if self.flow_meters == "station":
            meter("flow", self.demand, flow_bias, 0.015)
        if self.power_meters == "station":
            meter("power", sum(self.powers), power_bias, 0.01)
        for index, on in enumerate(self.running):
            columns[f"P{index}/frequency"] = on * np.round(50 * self.speed, 1)
            if self.flow_meters == "pumps":
                meter(f"P{index}/flow", self.flows[index], flow_bias, 0.015)
            if self.power_meters == "pumps":
                meter(f"P{index}/power", self.powers[index], power_bias, 0.01)
        whole = np.ones(ROWS, bool)
        for first in random.integers(0, ROWS, random.integers(2, 9)):
            whole[first : first + random.integers(2, 60)] = False
        frame = pd.DataFrame(columns, index=pd.date_range("2026-03-02", periods=ROWS, freq="15min", tz="UTC"))
        frame[~whole] = np.nan
        return frame, whole

    def plant(self, columns):
        design, x = self.design, np.linspace(0.2, 1.4, 5)
        units = {"flow": "m3/h", "head": "m", "power": "kW", "frequency": "Hz"}

        def signals(owner):
            own = [column for column in columns if column.rpartition("/")[0] == owner]
            return {name: {"column": column, "unit": units[name]} for column in own for name in column.split("/")[-1:]}

        baseline = {"kind": self.kind, "staging": self.staging}
        if self.kind == "on_off":  # as an engineer would estimate it
            friction = self.resistance * design.flow**2 * self.random.normal(1, 0.05)
            baseline["friction"] = {"head": f"{friction} m", "flow": f"{design.flow} m3/h"}
        curve = {
            "flow": {"unit": "m3/h", "values": (x * design.flow).tolist()},
            "head": {"unit": "m", "values": design.head_at(x).tolist()},
            "shaft_power": {"unit": "kW", "values": design.power_at(x).tolist()},
        }
        zone = [f"{edge * design.flow} m3/h" for edge in (0.6, RIGHT_EDGE)]
        pumps = {f"P{i}": {"type": "T", "converter": {}, "signals": signals(f"P{i}")} for i in range(len(self.pumps))}
        return {
            "pump_types": {
                "T": {"curve": curve, "working_zone": zone, "motor": {"power": f"{1.25 * design.power} kW"}}
            },
            "stations": {"s": {"baseline": baseline, "signals": signals(""), "pumps": pumps}},
        }
