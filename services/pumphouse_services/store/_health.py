"""Heartbeats: what each running role says of itself, for other processes, alarms and dashboards to see."""

import time
from collections import defaultdict
from dataclasses import asdict, dataclass, field, fields
from typing import Any

from psycopg.rows import dict_row
from psycopg.types.json import Jsonb

from pumphouse._clock import to_datetime, to_ns
from pumphouse_services.store._database import Database

BEAT_S = 3.0
SILENT_AFTER_S = 30.0
SPOOL_ALARM_SHARE = 0.5  # of the spool's bound


@dataclass(frozen=True)
class DeviceStatus:
    stations: list[str] = field(default_factory=list)  # those that use it
    online: bool | None = None  # None until the first scan has ended
    problem: str | None = None  # why it is not online, and what to check
    last_answer_ns: int | None = None  # None if it has not answered since the collector started
    scans: int = 0
    failed_scans: int = 0
    missed_scans: int = 0
    bad_signals: dict[str, str] = field(default_factory=dict)  # a quality's label, by signal id


@dataclass(frozen=True)
class SpoolStatus:
    """Counts are of samples."""

    spool_depth: int = 0  # waiting for the database
    spool_age_s: float = 0.0  # of the oldest that waits
    spool_share: float = 0.0  # of its bound, or of the room that the disk leaves it
    committed: int = 0  # new rows, since the collector started
    rejects: int = 0  # refused by the database, and set aside
    last_reject: str | None = None
    dropped: int = 0  # lost for want of room, since the collector started
    spool_problem: str | None = None  # why it cannot be written


@dataclass(frozen=True)
class Heartbeat:
    role: str  # collector or scheduler
    instance: str = ""  # lasts as long as the data folder
    host: str = ""
    stations: list[str] = field(default_factory=list)
    stopped: bool = False  # it was told to stop, and did
    standby: bool = False  # a collector whose devices another one polls
    problem: str | None = None  # why it is not doing its work
    plant_problem: str | None = None  # why the last edit of the plant file was refused
    spool: SpoolStatus | None = None
    devices: dict[str, DeviceStatus] = field(default_factory=dict)
    # The database measures these two, so they are zero in a heartbeat that was not read from it.
    silent_s: float = 0.0
    clock_ahead_s: float = 0.0

    @property
    def alive(self) -> bool:
        """Otherwise all else is only what it said last."""
        return not self.stopped and self.silent_s < SILENT_AFTER_S


_OWN = ("instance", "role", "host", "stations", "stopped", "standby", "problem", "plant_problem")
_SPOOL = tuple(column.name for column in fields(SpoolStatus))
_COLUMNS = (*_OWN, *_SPOOL)
_BEAT = f"""
INSERT INTO heartbeat ({", ".join(_COLUMNS)}, time, clock_ahead_s)
VALUES ({", ".join(f"%({name})s" for name in _COLUMNS)}, now(), extract(epoch FROM %(clock)s - clock_timestamp()))
ON CONFLICT (instance, role) DO UPDATE SET
    {", ".join(f"{name} = excluded.{name}" for name in (*_COLUMNS, "time", "clock_ahead_s"))}
"""
_DEVICES = """
WITH gone AS (DELETE FROM device_heartbeat WHERE instance = %(instance)s AND device <> ALL(%(names)s::text[]))
INSERT INTO device_heartbeat SELECT * FROM jsonb_populate_recordset(NULL::device_heartbeat, %(rows)s)
ON CONFLICT (instance, device) DO UPDATE SET
    stations = excluded.stations, online = excluded.online, problem = excluded.problem,
    last_answer = excluded.last_answer, scans = excluded.scans, failed_scans = excluded.failed_scans,
    missed_scans = excluded.missed_scans, bad_signals = excluded.bad_signals
"""
# A replaced computer would otherwise be reported as silent for ever.
_FORGET_REPLACED = """
DELETE FROM heartbeat AS old WHERE role = %(role)s AND instance <> %(instance)s
    AND (stopped OR time < now() - make_interval(secs => %(silent_s)s))
    AND stations <@ ARRAY(
        SELECT unnest(stations) FROM heartbeat
        WHERE role = old.role AND NOT stopped AND time >= now() - make_interval(secs => %(silent_s)s))
    AND NOT EXISTS (
        SELECT device, unnest(stations) FROM device_heartbeat WHERE (instance, role) = (old.instance, old.role)
        EXCEPT SELECT device, unnest(stations) FROM device_health
        WHERE last_heard >= now() - make_interval(secs => %(silent_s)s) AND instance <> old.instance)
"""


def write_heartbeat(database: Database, beat: Heartbeat) -> None:
    row = {name: getattr(beat, name) for name in _OWN} | (asdict(beat.spool) if beat.spool else dict.fromkeys(_SPOOL))
    with database.connection() as connection:
        with connection.transaction():
            connection.execute(_BEAT, {**row, "clock": to_datetime(time.time_ns())})
            if beat.spool:
                rows = Jsonb([_device_row(beat, name, device) for name, device in beat.devices.items()])
                connection.execute(_DEVICES, {"instance": beat.instance, "names": list(beat.devices), "rows": rows})
        connection.execute(_FORGET_REPLACED, {"role": beat.role, "instance": beat.instance, "silent_s": SILENT_AFTER_S})


def read_heartbeats(database: Database) -> list[Heartbeat]:
    """The last heartbeat of each collector and scheduler, living or not, in order of role and host."""
    devices: dict[str, dict[str, DeviceStatus]] = defaultdict(dict)
    with database.connection() as connection, connection.cursor(row_factory=dict_row) as cursor:
        beats = cursor.execute("SELECT * FROM role_health ORDER BY role, host, instance").fetchall()
        for row in cursor.execute("SELECT * FROM device_heartbeat ORDER BY device"):
            row["last_answer_ns"] = row["last_answer"] and to_ns(row["last_answer"])
            devices[row["instance"]][row["device"]] = DeviceStatus(*(row[key.name] for key in fields(DeviceStatus)))
    return [_heartbeat(row, devices[row["instance"]]) for row in beats]


def _heartbeat(row: dict[str, Any], devices: dict[str, DeviceStatus]) -> Heartbeat:
    own = {name: row[name] for name in (*_OWN, "silent_s", "clock_ahead_s")}
    if row["spool_depth"] is None:
        return Heartbeat(**own)
    return Heartbeat(**own, spool=SpoolStatus(*(row[name] for name in _SPOOL)), devices=devices)


def _device_row(beat: Heartbeat, name: str, device: DeviceStatus) -> dict[str, object]:
    answered = None if device.last_answer_ns is None else to_datetime(device.last_answer_ns).isoformat()
    return {**vars(device), "instance": beat.instance, "role": beat.role, "device": name, "last_answer": answered}
