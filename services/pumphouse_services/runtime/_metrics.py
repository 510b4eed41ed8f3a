"""Heartbeats in Prometheus's text format."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from prometheus_client import CONTENT_TYPE_LATEST as CONTENT_TYPE
from prometheus_client import generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric

from pumphouse._readings import SECOND_NS
from pumphouse_services.store._database import Database, StoreUnavailableError
from pumphouse_services.store._health import DeviceStatus, Heartbeat, SpoolStatus, read_heartbeats

__all__ = ["CONTENT_TYPE", "current_heartbeats", "render_metrics"]

_ROLES: dict[str, tuple[str, Callable[[Heartbeat], float]]] = {
    "role_up": ("1 while a collector or scheduler reports.", lambda beat: beat.alive),
    "role_standby": ("1 while a collector stands by for another.", lambda beat: beat.alive and beat.standby),
    "role_failing": ("1 while it cannot do its work.", lambda beat: beat.problem is not None),
    "role_silent_seconds": ("Since its last heartbeat.", lambda beat: beat.silent_s),
    "plant_file_refused": ("1 while it runs on an older plant file.", lambda beat: beat.plant_problem is not None),
}
_SPOOLS: dict[str, tuple[str, Callable[[SpoolStatus], float]]] = {
    "spool_samples": ("Samples that wait for the database.", lambda spool: spool.spool_depth),
    "spool_age_seconds": ("Age of the oldest that waits.", lambda spool: spool.spool_age_s),
    "spool_used_ratio": ("Share of the spool's room in use.", lambda spool: spool.spool_share),
    "spool_rejected_samples": ("Samples that the database refused.", lambda spool: spool.rejects),
    "samples_committed_total": ("Samples that the database has committed.", lambda spool: spool.committed),
    "samples_dropped_total": ("Samples lost for want of room.", lambda spool: spool.dropped),
}
_DEVICES: dict[str, tuple[str, Callable[[DeviceStatus], float | None]]] = {
    "device_up": ("1 while the device answers.", lambda device: device.online),
    "device_last_answer_timestamp_seconds": (
        "When it last answered.",
        lambda device: device.last_answer_ns and device.last_answer_ns / SECOND_NS,
    ),
    "device_bad_signals": ("Signals with no value although it answers.", lambda device: len(device.bad_signals)),
    "device_scans_total": ("Scans, failed ones included.", lambda device: device.scans),
    "device_failed_scans_total": ("Scans that got no answer.", lambda device: device.failed_scans),
    "device_missed_scans_total": ("Scans left out because one ran late.", lambda device: device.missed_scans),
}


def current_heartbeats(database: Database, local: Iterable[Heartbeat] = ()) -> tuple[bool, list[Heartbeat]]:
    """Whether the database answers, and every role's heartbeat. This process's own are known without it."""
    try:
        answers, stored = True, read_heartbeats(database)
    except StoreUnavailableError:
        answers, stored = False, []
    return answers, list({(beat.instance, beat.role): beat for beat in (*stored, *local)}.values())


def render_metrics(database_up: bool, beats: Sequence[Heartbeat]) -> bytes:
    return generate_latest(_Snapshot(database_up, beats))


class _Snapshot:
    def __init__(self, database_up: bool, beats: Sequence[Heartbeat]) -> None:
        self._database_up, self._beats = database_up, beats

    def collect(self) -> Iterator[Metric]:
        """A silent collector's figures are left out, since they are no longer known."""
        yield _family("database_up", "1 while the database answers.", [({}, self._database_up)])
        labelled = [({"host": beat.host, "id": beat.instance}, beat) for beat in self._beats]
        for name, (text, of_role) in _ROLES.items():
            yield _family(name, text, [({**labels, "role": beat.role}, of_role(beat)) for labels, beat in labelled])
        living = [(labels, beat) for labels, beat in labelled if beat.alive]
        for name, (text, of_spool) in _SPOOLS.items():
            yield _family(name, text, [(labels, of_spool(beat.spool)) for labels, beat in living if beat.spool])
        devices = [({**labels, "device": key}, one) for labels, beat in living for key, one in beat.devices.items()]
        for name, (text, of_device) in _DEVICES.items():
            yield _family(name, text, [(labels, of_device(device)) for labels, device in devices])


def _family(name: str, text: str, rows: Iterable[tuple[dict[str, str], float | None]]) -> Metric:
    family = (CounterMetricFamily if name.endswith("_total") else GaugeMetricFamily)(f"pumphouse_{name}", text)
    for labels, value in rows:
        if value is not None:
            family.add_sample(f"pumphouse_{name}", labels, float(value))
    return family
