"""The demo's utility in a store, with a gap, alarms and heartbeats."""

import time
from datetime import timedelta

from pumphouse._clock import to_datetime
from pumphouse._readings import HOUR_NS, MINUTE_NS, Series
from pumphouse.plant._load import load_plant
from pumphouse_services.scheduler._refresh import refresh
from pumphouse_services.simulator._utility import Utility
from pumphouse_services.store._alarms import acknowledge, shelve
from pumphouse_services.store._description import describe_plant
from pumphouse_services.store._health import DeviceStatus, Heartbeat, SpoolStatus, write_heartbeat
from pumphouse_services.store._samples import write_readings
from support.alarms import put_alarm

GAP_HOURS = (10, 7)  # before now, with no sample at all


def fill_demo(database, folder):
    """Gives the plant, and the time called now. Readings reach past it, so that they stay fresh in a slow test."""
    utility, now_ns = Utility(scenario=True), time.time_ns() // MINUTE_NS * MINUTE_NS
    (folder / "plant.yaml").write_text(utility.plant_text(), encoding="utf-8")
    plant, now = load_plant(folder / "plant.yaml"), to_datetime(now_ns)
    first_ns, last_ns = (now_ns - hours * HOUR_NS for hours in GAP_HOURS)
    readings = utility.history(now_ns - 54 * HOUR_NS, now_ns + HOUR_NS // 2)
    for name, own in readings.items():
        kept = (own.time_ns < first_ns) | (own.time_ns >= last_ns)
        readings[name] = Series(own.time_ns[kept], own.value[kept], own.step_s[kept], own.averaged[kept])
    write_readings(database, readings)
    refresh(database, plant)
    describe_plant(database, plant)
    _alarms(database, now)
    beat(database, list(plant.stations))
    return plant, now


def beat(database, stations):
    devices = {"plc": DeviceStatus(["second-lift"], True, scans=9), "booster-plc": DeviceStatus(["booster"], False)}
    write_heartbeat(database, Heartbeat("collector", "a", "one", stations, spool=SpoolStatus(), devices=devices))
    write_heartbeat(database, Heartbeat("scheduler", "a", "one", stations))


def _alarms(database, now):
    for minutes in (200, 199, 198, 90):
        put_alarm(database, subject="booster/P2", at=now - timedelta(minutes=minutes))
        put_alarm(database, subject="booster/P2", at=now - timedelta(minutes=minutes - 0.5), active=False)
    then = now - timedelta(minutes=30)
    put_alarm(database, "pressure_low", "second-lift/hill-street", priority="high", at=then)
    acknowledge(database, put_alarm(database, "starts", "booster/P1", priority="low", at=then).id, "ann")
    shelve(database, put_alarm(database, subject="reservoir/P1", at=then).id, "ann", "repair", now + timedelta(days=1))
    put_alarm(database, "link", "<plc>", station="", at=then)
