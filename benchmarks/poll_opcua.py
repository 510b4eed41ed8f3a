"""Polling and storing 5,000 nodes of one OPC UA server each second, beside bare asyncua, which only reads them.

python benchmarks/poll_opcua.py [--seconds 30]     On Linux; about a minute.
"""

import argparse
import sys
import time

import uvloop
from _devices import in_process, next_second, opcua_server
from _figures import row
from _load import collect, plant_text
from asyncua import Client, ua

NODES, PEER_S = 5000, 5


async def bare_us(address: str, seconds: int) -> float:
    nodes = [ua.NodeId(number + 1, 2) for number in range(NODES)]
    client = Client(address, timeout=30, watchdog_intervall=30)
    client.session_timeout = 600_000  # the most that the server grants
    async with client:
        began_s = time.process_time()
        for _ in range(seconds):
            await next_second()
            values = await client.uaclient.read_attributes(nodes, ua.AttributeIds.Value)
            assert values[-1].StatusCode.is_good()
        return 1e6 * (time.process_time() - began_s) / (seconds * NODES)


def main(seconds: int) -> bool:
    with in_process(opcua_server, NODES) as address:
        signals = [f"node: 'ns=2;i={number + 1}'" for number in range(NODES)]
        ours = collect(plant_text([f"opcua: '{address}', security: none, every: 1 s"], [signals], 1), NODES, seconds)
        peers = {"bare asyncua": uvloop.run(bare_us(address, min(seconds, PEER_S)))}
    met = row(f"OPC UA, {NODES:,} nodes for {seconds} s, missed scans", (1 - ours.on_time) * seconds, at_most=0)
    row("CPU a value, collector alone", ours.collector_us, "µs", peers=peers)
    row("CPU a value, with the database", ours.cpu_us, "µs")
    row("Collector's memory, at its most", max(ours.memory_mb), "MB")
    return met


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=30)
    sys.exit(not main(parser.parse_args().seconds))
