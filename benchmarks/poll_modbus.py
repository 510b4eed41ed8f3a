"""Polling and storing 1,000 Modbus devices of 20 signals each second, beside collectd and the floor; then the ceiling.

python benchmarks/poll_modbus.py [--seconds 600] [--step-seconds 15] [--only load|ceiling]

On Linux; about 13 minutes.
"""

import argparse
import sys

from _devices import SIGNALS, allow_many_sockets, in_process, modbus_devices
from _figures import absent, row
from _load import Outcome, collect, plant_text
from _modbus_peers import COLLECTD, collectd_us, floor_us

DEVICES, DEVICES_A_STATION = 1000, 5
REGISTERS = [f"register: {2 * index}, type: float32" for index in range(SIGNALS)]
ON_TIME = 0.999
PEER_S = 10
CEILING_DEVICES = (2500, 3500, 5000)
KEEPS_UP_S = 6.0  # the heartbeat that tells of the spool is itself up to 3 s old


def poll(ports: list[int], seconds: int) -> Outcome:
    """With every signal written out in the plant file, which is the slowest kind to start."""
    devices = [f"modbus: 'tcp://127.0.0.1:{port}', every: 1 s" for port in ports]
    return collect(plant_text(devices, [REGISTERS] * len(ports), DEVICES_A_STATION), len(ports) * SIGNALS, seconds)


def poll_by_profile(ports: list[int], seconds: int) -> Outcome:
    """With a station for each device."""
    profile = ["title: Meter", "grade: manual", "signals:", *(f"  v{n}: {{{one}}}" for n, one in enumerate(REGISTERS))]
    devices = [f"  d{port}: {{modbus: 'tcp://127.0.0.1:{port}', every: 1 s, profile: profile.yaml}}" for port in ports]
    plant = ["devices:", *devices, "stations:", *(f"  s{port}: {{device: d{port}}}" for port in ports)]
    return collect("\n".join(plant), len(ports) * SIGNALS, seconds, profile="\n".join(profile))


def load(seconds: int) -> bool:
    with in_process(modbus_devices, DEVICES) as ports:
        ours = poll(ports, seconds)
        peers = {"bare pymodbus and COPY": floor_us(ports, min(seconds, PEER_S))}
        if COLLECTD:
            peers["collectd"], written = collectd_us(ports, min(seconds, PEER_S))
            row("collectd wrote", written, "values/s")
        else:
            absent("collectd", "apt-get install --no-install-recommends collectd-core libmodbus5")
    met = [
        row(
            f"{DEVICES:,} Modbus devices for {seconds} s, scans on time",
            100 * ours.on_time,
            "%",
            at_least=100 * ON_TIME,
        ),
        row("CPU a value, collector and database", ours.cpu_us, "µs", at_most=25, peers=peers),
        row("  of which the database", ours.database_us, "µs"),
        row("Collector's memory, at its most", max(ours.memory_mb), "MB", at_most=400),
        row("  growth from the second fifth of the run to the last", ours.growth_mb, "MB", at_most=10),
        row("Started, to a stored sample of every signal", ours.started_s, "s", at_most=30),
        row("Last scan known to be stored after", ours.behind_s, "s", at_most=KEEPS_UP_S),
        row("Write-ahead log a value", ours.wal_bytes, "bytes"),
        row("Collector's connections to the database", ours.connections),
    ]
    return all(met)


def ceiling(seconds: int) -> bool:
    """More devices, until scans are late or the database falls behind."""
    held, bound = 0, "at least "
    for count in CEILING_DEVICES:
        with in_process(modbus_devices, count) as ports:
            step = poll_by_profile(ports, seconds)
        print(
            f"{count:,} devices: {step.on_time:.2%} on time, {step.cpu_us:.1f} µs a value,"
            f" {max(step.memory_mb):.0f} MB, started in {step.started_s:.0f} s,"
            f" stored {step.behind_s:.0f} s after the end"
        )
        if step.on_time < ON_TIME or step.behind_s > KEEPS_UP_S:
            bound = ""
            break
        held = count * SIGNALS
    return row(f"Ceiling, {bound}held for {seconds} s", held, "values/s", at_least=50_000)


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=600)
    parser.add_argument("--step-seconds", type=int, default=15, help="of each step towards the ceiling")
    parser.add_argument("--only", choices=["load", "ceiling"])
    options = parser.parse_args()
    allow_many_sockets()
    met = options.only == "ceiling" or load(options.seconds)
    return (options.only == "load" or ceiling(options.step_seconds)) and met


if __name__ == "__main__":
    sys.exit(not main())
