"""Seeded stations, and a search for their best regime that shares no code with the library.

The pumps are parabolas, which the library reproduces exactly from three catalogue points. The search tries every
subset of pumps and a grid of flows for each, and for a regulated pump a grid of speeds too.
"""

import itertools
import tempfile
from dataclasses import dataclass

import numpy as np

from support.files import make_plant

SLACK = 1e-4  # the rounding allowed on a limit


@dataclass(frozen=True)
class HandPump:
    shutoff: float
    steepness: float
    power_terms: tuple
    best_flow: float
    zone: tuple
    motor_kw: float
    converter: bool
    speeds: tuple

    def head(self, flow, speed):
        return self.shutoff * speed**2 - self.steepness * flow**2

    def shaft(self, flow, speed):
        rated = flow / speed
        power = np.polyval(self.power_terms, rated)
        efficiency = rated * self.head(rated, 1.0) / 367.098 / power
        return speed**3 * power * efficiency / (1 - (1 - efficiency) * speed**-0.1)

    def supply(self, flow, speed):
        shaft, rating = self.shaft(flow, speed), self.motor_kw / 0.94
        motor = shaft + (rating - self.motor_kw) * (0.35 + 0.65 * (shaft / self.motor_kw) ** 2)
        return motor + self.converter * rating * (1 / 0.97 - 1) * (0.4 + 0.6 * motor / rating)

    def safe(self, flow, speed, head, slack=0.0):
        """It reaches the head, within its speeds and its motor's power and torque."""
        up = 1 + slack
        turns = (speed * up >= self.speeds[0]) & (speed <= self.speeds[1] * up)
        carries = self.shaft(flow, speed) <= self.motor_kw * np.minimum(speed, 1) * up
        return turns & carries & (self.head(flow, speed) * up >= head)

    def in_zone(self, flow, speed):
        return (flow / speed >= self.zone[0]) & (flow / speed <= self.zone[1])

    def least(self, flows, head):
        """The least power for each flow, over speeds from that of an open valve up; infinite if none will do."""
        flows = np.asarray(flows)[..., None]
        open_valve = np.sqrt((head + self.steepness * flows**2) / self.shutoff) * (1 + 1e-12)
        slowest = np.clip(open_valve, *self.speeds)
        speeds = slowest + (self.speeds[1] - slowest) * np.linspace(0, 1, 12 if self.converter else 1)
        speeds = np.concatenate([speeds, np.clip(flows / self.zone[1] * (1 + 1e-12), *self.speeds)], axis=-1)
        with np.errstate(all="ignore"):
            allowed = self.safe(flows, speeds, head) & self.in_zone(flows, speeds)
            return np.where(allowed, self.supply(flows, speeds), np.inf).min(axis=-1)


def brute_force(pumps, flow, head, steps=1500):
    """The least power over every way to deal the flow out to the pumps in `steps` equal parts."""
    parts = np.arange(1, steps + 1)
    best = np.append(0.0, np.full(steps, np.inf))  # by the number of parts dealt so far
    for pump in pumps:
        before, powers = best.copy(), pump.least(parts * flow / steps, head)
        for taken in parts[np.isfinite(powers)]:
            np.minimum(best[taken:], before[:-taken] + powers[taken - 1], out=best[taken:])
    return best[-1]


def every_split(pumps, flow, head, steps):
    """The same by plain enumeration, which is only quick enough for a few pumps."""
    powers = [np.append(0.0, pump.least(np.arange(1, steps + 1) * flow / steps, head)) for pump in pumps]
    splits = (split for split in itertools.product(range(steps + 1), repeat=len(pumps) - 1) if sum(split) <= steps)
    return min(sum(p[n] for p, n in zip(powers, (*split, steps - sum(split)), strict=True)) for split in splits)


def seeded_station(seed, count=None, kinds=None):
    """A station of up to five pumps of mixed types, those pumps by hand, and a duty."""
    random = np.random.default_rng(seed)
    count = count or int(random.integers(1, 6))
    size, lift = 10 ** random.uniform(1.5, 3.5), random.uniform(15, 120)
    types = [_pump_type(random, size, lift) for _ in range(kinds or int(random.integers(1, count + 1)))]
    pumps, hand = {}, {}
    for number in range(count):
        kind, converter = number % len(types), bool(random.random() < 0.55)
        speeds = (random.choice([0.5, 0.7, 0.85]), random.choice([1.0, 1.0, 1.06])) if converter else (1.0, 1.0)
        hand[f"P{number}"] = HandPump(*types[kind], converter, speeds)
        limits = {"min_frequency": f"{50 * speeds[0]} Hz", "max_frequency": f"{50 * speeds[1]} Hz"}
        pumps[f"P{number}"] = {"type": f"T{kind}", **({"converter": limits} if converter else {})}
    catalogue = {pumps[name]["type"]: _catalogue(pump) for name, pump in hand.items()}
    with tempfile.TemporaryDirectory() as folder:
        station = make_plant(folder, {"pump_types": catalogue, "stations": {"s": {"pumps": pumps}}}).stations["s"]
    flow = random.uniform(0.15, 1.05) * sum(pump.best_flow for pump in hand.values())
    return station, hand, flow, lift * random.uniform(0.45, 1.05)


def faults(advice, hand, flow, head):
    """The limits that feasible advice breaks, and the figures in it that are not true."""
    found = [] if abs(advice.regime.flow_m3h / flow - 1) < SLACK else ["the flows do not add up"]
    for name, setting in advice.regime.pumps.items():
        pump, point = hand[name], (setting.flow_m3h, setting.frequency_hz / 50)
        checks = {
            "breaks a limit": pump.safe(*point, head, SLACK),
            "has the wrong zone": pump.in_zone(*point) == (setting.zone.label == "inside"),
            "has the wrong valve loss": abs(pump.head(*point) - setting.valve_loss_m - head) < 2e-3 * head,
            "has the wrong power": setting.outside or abs(pump.supply(*point) / setting.power_kw - 1) < 1e-3,
        }
        found += [f"{name} {fault}" for fault, holds in checks.items() if not holds]
    return found


def _pump_type(random, size, lift):
    flow, head = size * random.uniform(0.4, 1.6), lift * random.uniform(0.9, 1.25)
    shutoff = head * random.uniform(1.15, 1.45)
    power = flow * head / 367.098 / random.uniform(0.62, 0.85)
    at_rest, bend = random.uniform(0.4, 0.6), random.uniform(-0.25, 0.1)  # most power curves bend down
    terms = (power * bend / flow**2, power * (1 - at_rest - bend) / flow, power * at_rest)
    zone = (flow * random.uniform(0.55, 0.8), flow * random.uniform(1.1, 1.3))
    return shutoff, (shutoff - head) / flow**2, terms, flow, zone, power * random.uniform(0.98, 1.3)


def _catalogue(pump):
    flows = pump.best_flow * np.array([0.0, 0.8, 1.35])
    curve = {
        "flow": {"unit": "m3/h", "values": flows.tolist()},
        "head": {"unit": "m", "values": pump.head(flows, 1.0).tolist()},
        "shaft_power": {"unit": "kW", "values": np.polyval(pump.power_terms, flows).tolist()},
    }
    zone = [f"{edge} m3/h" for edge in pump.zone]
    return {"curve": curve, "working_zone": zone, "motor": {"power": f"{pump.motor_kw} kW"}}
