"""A check of an installation: its database, its disk, its clocks and its devices."""

import os
import shutil
import time
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal, NamedTuple

from pumphouse._readings import DAY_NS
from pumphouse.plant._plant import Plant
from pumphouse_connectors._pollers import signals_by_device
from pumphouse_connectors.opcua._certificates import read_certificate
from pumphouse_services.commissioning._probe import probe_devices
from pumphouse_services.store._database import StoreUnavailableError, open_database
from pumphouse_services.store._facts import StoreFacts, read_facts
from pumphouse_services.store._health import SPOOL_ALARM_SHARE, Heartbeat, read_heartbeats

_PLAIN_SAMPLE_BYTES = 100  # with its index, as measured; a young store is too small to measure
_MEASURABLE_BYTES = 100e6
_CLOCK_WARN_S, _CLOCK_FAIL_S = 2.0, 60.0
_DISK_WARN_DAYS, _DISK_FAIL_DAYS = 90, 7
_CERTIFICATE_WARN_DAYS = 60

Verdict = Literal["ok", "warning", "failed"]


class Finding(NamedTuple):
    verdict: Verdict
    subject: str
    text: str


def examine(plant: Plant, data: Path, url: str | None, *, allow_root: bool) -> Iterator[Finding]:
    facts, beats = None, []
    if url is None and not (data / "postgres").exists():
        yield Finding("warning", "database", f"{data} holds no store yet; pumphouse run makes one, or give --database")
    else:
        try:
            with open_database(data, url, allow_root=allow_root, create=False) as database:
                facts, beats = read_facts(database), read_heartbeats(database)
        except StoreUnavailableError as error:
            yield Finding("failed", "database", f"{error}; check the server and --database")
        else:
            yield Finding("ok", "database", f"{facts.server}, {_size(facts.total_bytes)}")
            yield from _roles(beats)
    yield from disk_findings(plant, _free_bytes(data), facts, embedded=url is None)
    yield from _clocks(facts, beats, own_server=url is not None)
    yield from _devices(plant, beats)
    yield from _certificates(plant)


def _roles(beats: list[Heartbeat]) -> Iterator[Finding]:
    for role in sorted({"collector", "scheduler"} - {beat.role for beat in beats}):
        yield Finding("warning", role, "none has reported to this database; start pumphouse run")
    for beat in beats:
        where, spool = f"on {beat.host}", beat.spool
        if not beat.alive:
            state = "was stopped" if beat.stopped else "fell silent"
            yield Finding("failed", beat.role, f"{where} {state} {beat.silent_s:,.0f} s ago; check it and its link")
            continue
        faults = [beat.problem, beat.plant_problem and f"it refused the edited plant file: {beat.plant_problem}"]
        if spool:
            faults += [
                spool.spool_problem and f"its spool cannot be written: {spool.spool_problem}",
                f"its spool is {spool.spool_share:.0%} full" if spool.spool_share >= SPOOL_ALARM_SHARE else None,
                f"{spool.dropped:,} readings were dropped for want of room" if spool.dropped else None,
                f"the database refused {spool.rejects:,} readings: {spool.last_reject}" if spool.rejects else None,
            ]
        yield from (Finding("failed", beat.role, f"{where}: {fault}") for fault in faults if fault)
        if not any(faults):
            waiting = f"; {spool.spool_depth:,} readings wait in its spool" if spool else ""
            yield Finding("ok", beat.role, f"{'stands by' if beat.standby else 'runs'} {where}{waiting}")


def disk_findings(plant: Plant, free_bytes: int, facts: StoreFacts | None, *, embedded: bool) -> Iterator[Finding]:
    """Growth is what this store has averaged, once it has a few days of its own; until then, an estimate."""
    a_day = sum(86400 / plant.devices[name].every_s * len(own) for name, own in signals_by_device(plant).items())
    daily_bytes, source = a_day * _PLAIN_SAMPLE_BYTES, "estimated"
    if facts and facts.polled_days >= 2 and facts.sample_bytes > _MEASURABLE_BYTES:
        daily_bytes, source = facts.sample_bytes / facts.polled_days, "measured"
    growth = f"samples grow by about {_size(daily_bytes)} a day ({source})"
    if not embedded:
        yield Finding("ok", "disk", f"{growth}; the database server's free space cannot be seen from here")
    else:
        yield _room(plant, free_bytes, daily_bytes, facts.sample_bytes if facts else 0, growth)
    if free_bytes < plant.storage.spool_bytes:
        text = f"{_size(free_bytes)} is free, less than the spool's bound of {_size(plant.storage.spool_bytes)}"
        yield Finding("warning", "disk", f"{text}; free some space")


def _room(plant: Plant, free_bytes: int, daily_bytes: float, held_bytes: int, growth: str) -> Finding:
    keep_s = plant.storage.keep_samples_s
    most_bytes = (keep_s / 86400 + 8) * daily_bytes if keep_s else float("inf")  # they go a week at a time
    if not daily_bytes or most_bytes - held_bytes < free_bytes:
        return Finding("ok", "disk", f"{growth}; {_size(free_bytes)} is free, enough for all that is kept")
    days = free_bytes / daily_bytes
    text = f"{growth}; {_size(free_bytes)} is free, enough for {days:,.0f} days"
    if days >= _DISK_WARN_DAYS:
        return Finding("ok", "disk", text)
    cure = "set storage.keep_samples, poll less often, add disk space, or use TimescaleDB"
    return Finding("failed" if days < _DISK_FAIL_DAYS else "warning", "disk", f"{text}; {cure}")


def _clocks(facts: StoreFacts | None, beats: list[Heartbeat], *, own_server: bool) -> Iterator[Finding]:
    if facts and own_server:
        yield _clock("this computer", facts.clock_ahead_s, "the database")
    else:
        now = f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC"
        yield Finding("ok", "clock", f"reads {now}; there is no database on another computer to compare it with")
    for beat in beats:
        if beat.alive and abs(beat.clock_ahead_s) >= _CLOCK_WARN_S:
            yield _clock(f"the {beat.role} on {beat.host}", beat.clock_ahead_s, "the database")
    if facts and facts.newest_hour_ns and (ahead_ns := facts.newest_hour_ns - time.time_ns()) > _CLOCK_FAIL_S * 1e9:
        text = f"samples are stored up to {ahead_ns / DAY_NS:,.1f} days ahead; a clock is or was wrong"
        yield Finding("failed", "clock", text)


def _clock(whose: str, ahead_s: float, other: str, worst: Verdict = "failed") -> Finding:
    if abs(ahead_s) < _CLOCK_WARN_S:
        return Finding("ok", "clock", f"{whose} agrees with {other}")
    text = f"{whose} is {abs(ahead_s):,.0f} s {'ahead of' if ahead_s > 0 else 'behind'} {other}; set both by NTP"
    return Finding("warning" if abs(ahead_s) < _CLOCK_FAIL_S else worst, "clock", text)


def _devices(plant: Plant, beats: list[Heartbeat]) -> Iterator[Finding]:
    """A running collector is asked in a device's place, since many devices allow one client."""
    polled = {name: status for beat in beats if beat.alive for name, status in beat.devices.items()}
    polled = {name: status for name, status in polled.items() if plant.stations.keys() & set(status.stations)}
    wanted = signals_by_device(plant)
    for name in filter(polled.__contains__, wanted):
        status = polled[name]
        yield _device(name, status.problem, status.bad_signals, "answers the collector")
        if status.missed_scans > max(status.scans / 10, 10):
            text = f"{name} missed {status.missed_scans:,} scans for {status.scans:,} made; give it a longer every:"
            yield Finding("warning", "device", text)
    for name, found in probe_devices(plant, without=polled).items():
        bad = {one.signal.id: one.quality.label for one in found.signals if one.value is None}
        yield _device(name, found.problem, bad, "answers")
        if found.clock_ahead_s is not None:
            yield _clock(name, found.clock_ahead_s, "this computer", worst="warning")


def _device(name: str, problem: str | None, bad: dict[str, str], answers: str) -> Finding:
    if problem:
        return Finding("failed", "device", f"{name}: {problem}")
    if bad:
        listed = ", ".join(f"{signal} ({label})" for signal, label in bad.items())
        return Finding("warning", "device", f"{name} {answers}, but gives no value for {listed}")
    return Finding("ok", "device", f"{name} {answers}")


def _certificates(plant: Plant) -> Iterator[Finding]:
    for path in sorted({device.certificate for device in plant.devices.values() if device.certificate}):
        end = read_certificate(path).not_valid_after_utc
        days = (end - datetime.now(UTC)).days
        verdict: Verdict = "ok" if days > _CERTIFICATE_WARN_DAYS else "warning" if days >= 0 else "failed"
        cure = "" if verdict == "ok" else "; make a new one with pumphouse certificate"
        yield Finding(verdict, "certificate", f"{path} is valid until {end:%Y-%m-%d}{cure}")


def _free_bytes(data: Path) -> int:
    folder = data.expanduser().resolve()
    return shutil.disk_usage(next(path for path in (folder, *folder.parents) if os.path.exists(path))).free


def _size(size_bytes: float) -> str:
    return f"{size_bytes / 1e9:,.1f} GB" if size_bytes >= 1e9 else f"{size_bytes / 1e6:,.0f} MB"
