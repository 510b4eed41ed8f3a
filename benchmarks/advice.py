"""Advice against a brute-force search on 500 seeded stations, and its speed. Run: python benchmarks/advice.py"""

import sys
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.brute_force import brute_force, faults, seeded_station

from pumphouse.advice._advise import advise
from pumphouse.advice._table import least_power_kw

STATIONS = 500
YEAR_OF_MINUTES = 525_600


def against_brute_force() -> bool:
    gaps, wrong, outside, infeasible = [], 0, 0, 0
    for seed in range(STATIONS):
        station, hand, flow, head = seeded_station(seed)
        advice, least_kw = advise(station, flow, head), brute_force(hand.values(), flow, head)
        found = faults(advice, hand, flow, head) if advice.feasible else []
        if np.isfinite(least_kw) and advice.feasible and advice.regime.in_zone:
            gaps.append(advice.regime.power_kw / least_kw - 1)
        elif np.isfinite(least_kw):
            found.append("a regime inside the zones was missed")
        outside += advice.feasible and not advice.regime.in_zone
        infeasible += not advice.feasible
        if found:
            wrong += 1
            print(f"seed {seed}: {', '.join(found)}")
    print(f"{STATIONS} stations: {len(gaps)} inside their zones, {outside} only outside, {infeasible} infeasible")
    print(f"power against brute force: {min(gaps):+.3%} to {max(gaps):+.3%} (target 0.5 %); {wrong} with a fault")
    return not wrong and max(map(abs, gaps)) <= 0.005


def eight_pumps() -> bool:
    times_ms = []
    for seed in range(40):
        station, _, flow, head = seeded_station(seed, count=8, kinds=8)
        began = time.process_time()
        advise(station, flow, head)
        times_ms.append(1000 * (time.process_time() - began))
    print(f"eight unlike pumps and trips: median {np.median(times_ms):.0f} ms, most {max(times_ms):.0f} (target 100)")
    return max(times_ms) < 100


def a_year_of_duties() -> None:
    station, _, flow, head = seeded_station(1, count=4, kinds=4)
    random = np.random.default_rng(0)
    duties = flow * random.uniform(0.3, 1.2, YEAR_OF_MINUTES), head * random.uniform(0.8, 1.2, YEAR_OF_MINUTES)
    for table in ("empty", "filled"):
        began = time.process_time()
        least_power_kw(station, *duties)
        print(f"a year of minutes, four unlike pumps, table {table}: {time.process_time() - began:.2f} s")


if __name__ == "__main__":
    met = [against_brute_force(), eight_pumps()]
    a_year_of_duties()
    sys.exit(not all(met))
