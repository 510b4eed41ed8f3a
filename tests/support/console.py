"""A console on a real socket and database, for a plant whose names try to be markup."""

import copy
import time
from contextlib import contextmanager
from dataclasses import dataclass

import httpx
import numpy as np

from pumphouse._readings import MINUTE_NS, Series
from pumphouse_services.console._app import create_app
from pumphouse_services.console._server import serving
from pumphouse_services.console.access._secrets import hash_key, new_key
from pumphouse_services.scheduler._refresh import refresh
from pumphouse_services.store._health import Heartbeat
from pumphouse_services.store._samples import write_readings
from pumphouse_services.store._users import add_token
from support.files import make_plant
from support.stations import PUMP_TYPE, hand_flow, hand_supply, signals

NASTY = """O'Neil "x" <img src=x class=planted> & %{y}"""
NASTY_TITLE = f"=</title></script><b class=planted>{NASTY}"
FLOW_M3H = float(hand_flow(50.0, 0.86))
POWER_KW = float(hand_supply(FLOW_M3H, 0.86, True))
STEADY = {"flow": FLOW_M3H, "head": 50.0, "P1/frequency": 43.0, "P1/power": POWER_KW, "town/pressure": 30.0}


def station(name, pump_name="P1", point_name="Town"):
    polled = {"device": "plc", "register": 0}

    def measured(*names):
        return {key: signal | polled for key, signal in signals(*names).items()}

    return {
        "name": name,
        "signals": measured("flow", "head"),
        "pumps": {
            "P1": {"name": pump_name, "type": "pump", "converter": {}, "signals": measured("frequency", "power")}
        },
        "dictating_points": {
            "town": {"name": point_name, "min": "26 m", "max": "60 m", "signals": measured("pressure")}
        },
    }


def console_plant(folder, stations=None, **site):
    """Nothing polls its device."""
    nasty = station(NASTY_TITLE, NASTY_TITLE, NASTY_TITLE)
    nasty["signals"][NASTY] = {"device": "plc", "register": 0, "unit": NASTY}
    content = {
        "site": {"name": "Waterworks", "timezone": "Europe/Kyiv", **site},
        "tariff": {"currency": "UAH", "price": 5, "co2_kg_per_kwh": 0.4},
        "pump_types": {"pump": copy.deepcopy(PUMP_TYPE)},
        "devices": {"plc": {"modbus": "tcp://127.0.0.1:5020"}},
        "stations": stations or {"north": station("North"), NASTY: nasty},
    }
    return make_plant(folder, content)


def fill(database, plant, stations=None, minutes=range(-30, 15), **changes):
    """One duty, a reading a minute. By default they reach past now, so that they stay fresh in a slow test."""
    time_ns = time.time_ns() // MINUTE_NS * MINUTE_NS + (np.array(minutes) * MINUTE_NS).astype(np.int64)
    values = STEADY | {name.replace("_", "/"): value for name, value in changes.items()}
    readings = {
        f"{name}/{signal}": Series.of(time_ns, np.zeros(len(time_ns)) + value, step_s=60)
        for name in stations or plant.stations
        for signal, value in values.items()
    }
    write_readings(database, readings)
    refresh(database, plant)


def bearer(database, role="viewer"):
    key = new_key()
    add_token(database, f"{role}-{key[-6:]}", role, hash_key(key))
    return {"Authorization": f"Bearer {key}"}


@dataclass
class Served:
    app: object
    address: str
    http: httpx.Client


@contextmanager
def served(plant, database, **options):
    app = create_app(plant, database, **{"local": lambda: [Heartbeat("scheduler")], **options})
    with serving(app, "127.0.0.1", 0) as address, httpx.Client(base_url=address, timeout=90) as http:
        yield Served(app, address, http)
