"""Whether Pumphouse itself can be trusted: its roles, spools, devices and signals. It works with no database."""

from typing import NamedTuple

from fastapi import APIRouter, Response

from pumphouse_services.console._live import Reading
from pumphouse_services.console._render import render
from pumphouse_services.console._visit import Viewer, Visit
from pumphouse_services.store._health import SPOOL_ALARM_SHARE, DeviceStatus, Heartbeat
from pumphouse_services.store._samples import latest_samples

router = APIRouter()

_MOST_SIGNALS = 200


class _Device(NamedTuple):
    name: str
    online: bool | None  # None while no living collector polls it
    status: DeviceStatus


@router.get("/system")
def health(visit: Viewer) -> Response:
    database_up, beats = visit.heartbeats
    polled = [
        (station, signal)
        for station in visit.plant.stations.values()
        for signal in station.all_signals()
        if signal.device
    ]
    latest = latest_samples(visit.database, [signal.id for _, signal in polled]) if database_up else {}
    readings = [(station, signal, Reading.of(signal, latest, visit.now_ns)) for station, signal in polled]
    return render(
        visit,
        "health",
        database_up=database_up,
        beats=beats,
        devices=_devices(visit, beats),
        signal_count=len(polled),
        doubtful=[row for row in readings if not row[2].good],
        most_signals=_MOST_SIGNALS,
        spool_alarm_share=SPOOL_ALARM_SHARE,
    )


def _devices(visit: Visit, beats: list[Heartbeat]) -> list[_Device]:
    """Worst first."""
    found = {name: _Device(name, None, DeviceStatus()) for name in visit.plant.devices}
    for beat in sorted(beats, key=lambda beat: beat.alive):  # the living have the last word
        for name in beat.devices.keys() & found.keys():
            found[name] = _Device(name, beat.devices[name].online if beat.alive else None, beat.devices[name])
    return sorted(found.values(), key=lambda one: (bool(one.online), one.online is None, not one.status.bad_signals))
