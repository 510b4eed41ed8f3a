"""The bytes that a stored sample takes, indexes included: python benchmarks/stored_size.py [HOURS]

The simulator's signals, each second from a Monday's 05:00, go through its registers, the connectors' decoders and the
collector's rounding, so every bit of each value is as the collector would store it.
"""

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from _figures import absent, row
from _stores import NO_SERVER, OWN_SERVER, compress, embedded_store, own_store, table_bytes

from pumphouse._readings import HOUR_NS, Quality, Sample
from pumphouse.plant._signals import Signal
from pumphouse_connectors._conversion import Conversion
from pumphouse_connectors.modbus._plan import ReadPlan
from pumphouse_services.collector._precision import exact_signals, rounded
from pumphouse_services.simulator._registers import Register
from pumphouse_services.simulator._tags import Node, tags_of
from pumphouse_services.simulator._utility import Utility
from pumphouse_services.store._database import Database
from pumphouse_services.store._samples import write_samples

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.simulator import MONDAY_NS, plant_from

THINGSBOARD = {"ThingsBoard on PostgreSQL, as published": 163.0}
START_NS = MONDAY_NS + 5 * HOUR_NS
BATCH_S = 60


def through_the_wire(signal: Signal, address: Register | Node) -> Callable[[float], float]:
    if isinstance(address, Node):
        conversion = Conversion(signal, ())
        return lambda value: conversion.reading(value / address.per_unit)[1]
    plan = ReadPlan([signal])
    [block] = plan.blocks
    return lambda value: plan.readings(dict(block.decode(address.encode(value))), {})[0][1]


def collected(hours: int) -> list[list[Sample]]:
    """In batches, in the order of time."""
    utility, columns = Utility(), {}
    with tempfile.TemporaryDirectory() as folder:
        plant = plant_from(utility.plant_text(), Path(folder))
    history = utility.history(START_NS, START_NS + hours * HOUR_NS, step_s=1)
    addresses, exact = {tag.id: tag.address for tag in tags_of(utility.model)}, exact_signals(plant)
    for signal in (signal for signal in plant.all_signals() if signal.device):
        series = history[signal.id]
        distinct, places = np.unique(series.value, return_inverse=True)
        values = np.array(list(map(through_the_wire(signal, addresses[signal.id]), distinct.tolist())), float)
        assert np.allclose(values, distinct, rtol=1e-4, atol=1e-3), signal.id
        columns[signal.id] = values[places].tolist()
    times = series.time_ns.tolist()
    batches = (range(first, first + BATCH_S) for first in range(0, len(times), BATCH_S))
    return [
        rounded([(name, times[at], own[at], Quality.GOOD, 1.0) for at in rows for name, own in columns.items()], exact)
        for rows in batches
    ]


def bytes_a_sample(database: Database, batches: list[list[Sample]]) -> float:
    count = sum(write_samples(database, batch) for batch in batches)
    assert count == sum(map(len, batches))
    compress(database)
    return table_bytes(database, "sample") / count


def main(hours: int) -> bool:
    batches = collected(hours)
    print(f"{len(batches[0]) // BATCH_S} signals for {hours} hours: {sum(map(len, batches)):,} samples")
    with embedded_store() as database:
        row("a sample in the embedded store", bytes_a_sample(database, batches), "bytes", peers=THINGSBOARD)
    if OWN_SERVER:
        with own_store() as database:
            if database.hypertables:
                size = bytes_a_sample(database, batches)
                return row("a sample on TimescaleDB, compressed", size, "bytes", at_most=6, peers=THINGSBOARD)
    absent("TimescaleDB", NO_SERVER)
    return True


if __name__ == "__main__":
    sys.exit(not main(int(sys.argv[1]) if len(sys.argv) > 1 else 6))
