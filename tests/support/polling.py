"""Small plants for the tests of connectors and the collector, and waiting on an event loop."""

import asyncio
import time
from contextlib import asynccontextmanager, suppress

from pumphouse_connectors._pollers import close_pollers, make_pollers
from support.files import make_plant


def plant_with(folder, devices, signals):
    """One station, `s`. A signal that names no device belongs to the first. Devices are patient unless told."""
    devices = {name: {"timeout": "60 s", **device} for name, device in devices.items()}
    signals = {name: {"device": next(iter(devices)), **signal} for name, signal in signals.items()}
    return make_plant(folder, {"devices": devices, "stations": {"s": {"signals": signals}}})


@asynccontextmanager
async def polling(plant):
    pollers = make_pollers(plant)
    try:
        yield pollers
    finally:
        await close_pollers(pollers)


async def scan(poller):
    """By signal name, the value if it is good and else the quality's label."""
    readings = await poller.scan()
    assert sorted(signal for signal, _, _ in readings) == sorted(poller.reader.signal_ids)
    assert all((value is None) == bool(quality) for _, value, quality in readings)
    return {signal.rsplit("/", 1)[1]: quality.label if quality else value for signal, value, quality in readings}


async def scan_until(poller, expected):
    deadline = time.monotonic() + 90
    while (found := await scan(poller)) != expected:
        assert time.monotonic() < deadline, f"still {found}, not {expected}"
        await asyncio.sleep(0.05)


async def until(condition, what):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        await asyncio.sleep(0.02)


@asynccontextmanager
async def running(coroutine):
    task = asyncio.create_task(coroutine)
    try:
        yield task
    finally:
        task.cancel()
        with suppress(asyncio.CancelledError):
            await task
