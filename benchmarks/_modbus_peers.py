"""What Pumphouse's polling is compared with, on the same devices. Each gives its CPU time for one value, in µs."""

import asyncio
import os
import shutil
import struct
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
import psycopg
import uvloop
from _devices import SIGNALS, next_second
from _load import SETTLE_S, Store, cpu_s, fresh_store
from pymodbus.client import AsyncModbusTcpClient

from pumphouse_services.store._binary import Field, copy_in, timestamps

COLLECTD = shutil.which("collectd", path=f"{os.environ.get('PATH', '')}{os.pathsep}/usr/sbin")
_COLLECTD_HEAD = """
Hostname "benchmark"
FQDNLookup false
BaseDir "{folder}"
PIDFile "{folder}/pid"
Interval 1
LoadPlugin csv
LoadPlugin modbus
<Plugin csv>
  DataDir "{folder}/csv"
</Plugin>
"""


def collectd_us(ports: list[int], seconds: int) -> tuple[float, float]:
    """And the values that it wrote a second. It loads no plugin but these two."""
    assert COLLECTD
    with tempfile.TemporaryDirectory(prefix="bench-") as name:
        folder = Path(name)
        (folder / "conf").write_text(_COLLECTD_HEAD.format(folder=folder) + _collectd_modbus(ports))
        with (folder / "log").open("wb") as log:
            daemon = subprocess.Popen([COLLECTD, "-f", "-C", folder / "conf"], stdout=log, stderr=log)
        try:
            time.sleep(2 * SETTLE_S)
            process = psutil.Process(daemon.pid)
            first, before_s = time.time(), cpu_s(process)
            time.sleep(seconds)
            last, spent_s = time.time(), cpu_s(process) - before_s
            time.sleep(1)
        finally:
            daemon.kill()
            daemon.wait()
        lines = (line for path in folder.glob("csv/*/*/*") for line in path.read_text().splitlines()[1:])
        written = sum(first <= float(line.partition(",")[0]) < last for line in lines)
        assert written, (folder / "log").read_text()[-2000:]
    return 1e6 * spent_s / written, written / (last - first)


def _collectd_modbus(ports: list[int]) -> str:
    lines = ["<Plugin modbus>"]
    for index in range(SIGNALS):
        lines += [f'<Data "v{index}">', f"RegisterBase {2 * index}", "RegisterType Float", "RegisterCmd ReadHolding"]
        lines += ["Type gauge", f'Instance "v{index}"', "</Data>"]
    for port in ports:
        lines += [f'<Host "d{port}">', 'Address "127.0.0.1"', f'Port "{port}"', "Interval 1", "<Slave 1>"]
        lines += [*(f'Collect "v{index}"' for index in range(SIGNALS)), "</Slave>", "</Host>"]
    return "\n".join([*lines, "</Plugin>", ""])


def floor_us(ports: list[int], seconds: int) -> float:
    """Bare pymodbus, and a binary COPY each second that may be repeated: no spool, scaling, quality or health."""
    with fresh_store() as (_, store), psycopg.connect(store.url, autocommit=True) as connection:
        connection.execute(
            "CREATE TABLE sample (time timestamptz, value float8, signal int, PRIMARY KEY (signal, time))"
        )
        connection.execute("CREATE TEMPORARY TABLE incoming (LIKE sample) ON COMMIT DELETE ROWS")
        return uvloop.run(_floor_us(ports, seconds, store, connection))


async def _floor_us(ports: list[int], seconds: int, store: Store, connection: psycopg.Connection) -> float:
    clients = [AsyncModbusTcpClient("127.0.0.1", port=port, timeout=30) for port in ports]
    await asyncio.gather(*(client.connect() for client in clients))
    pack, signals = struct.Struct(f">{2 * SIGNALS}H").pack, np.arange(len(ports) * SIGNALS, dtype=np.int32)
    before_s = time.process_time() + store.cpu_s()
    for _ in range(seconds):
        times = np.full(len(signals), await next_second() * 10**9)
        replies = await asyncio.gather(*(client.read_holding_registers(0, count=2 * SIGNALS) for client in clients))
        values = np.frombuffer(b"".join(pack(*reply.registers) for reply in replies), ">f4").astype(float)
        with connection.transaction():
            copy_in(
                connection, "incoming", {"time": timestamps(times), "value": Field(values), "signal": Field(signals)}
            )
            connection.execute("INSERT INTO sample SELECT * FROM incoming ON CONFLICT DO NOTHING")
    spent_s = time.process_time() + store.cpu_s() - before_s
    for client in clients:
        client.close()
    return 1e6 * spent_s / store.one("SELECT count(*) FROM sample")
