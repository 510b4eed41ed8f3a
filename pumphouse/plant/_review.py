"""What in a valid plant file is likely a mistake, or leaves a question unanswerable."""

import difflib
from collections.abc import Iterator

from pumphouse._errors import Notice
from pumphouse.plant._plant import Plant
from pumphouse.plant._signals import KNOWN_SIGNALS, Scope, Signal
from pumphouse.plant._stations import Measured, Station


def review(plant: Plant) -> list[Notice]:
    return [notice for station in plant.stations.values() for notice in _review(station)]


def review_setup(plant: Plant) -> list[Notice]:
    """`review`, and what only matters to whoever sets the plant up: it has no place in a report of savings."""
    found = (_setup(plant, station) for station in plant.stations.values())
    return [*review(plant), *(notice for notices in found for notice in notices)]


def _setup(plant: Plant, station: Station) -> Iterator[Notice]:
    level = station.signals.get("level")
    tunings = [tuning for alarms in (plant.alarms, station.alarms) for tuning in (alarms.level_low, alarms.level_high)]
    settled = any(tuning and (tuning.limit is not None or tuning.enabled is False) for tuning in tunings)
    if level and level.device and not settled and all(limit.signal != "level" for limit in station.alarms.limits):
        text = "has no alarm limit, so nothing tells of an empty or overflowing reservoir. Add to the station:"
        yield Notice("no_level_limit", f"{level.id} {text} alarms: {{level_low: {{limit: ...}}, level_high: ...}}.")
    if station.baseline.reference is not None:
        yield from _reference(station)


def _reference(station: Station) -> Iterator[Notice]:
    """The time before a retrofit is seldom polled: it comes from a historian's files."""
    for names in (("flow", "volume"), ("power", "energy")):
        own, *pumps = (
            [owner.signals[name] for name in names if name in owner.signals]
            for owner in (station, *station.pumps.values())
        )
        needs = f"{station.id}: baseline.reference needs the {names[0]} of the station or of every pump"
        if not (own or (pumps and all(pumps))):
            yield Notice("reference_not_measured", f"{needs}. Add that signal.")
        elif not (_in_files(own) or (pumps and all(map(_in_files, pumps)))):
            text = "but no file can give it. Unless Pumphouse polled it then, give it a column: and import that period."
            yield Notice("reference_not_in_files", f"{needs}, {text}")


def _in_files(signals: list[Signal]) -> bool:
    return any(signal.column for signal in signals)


def _review(station: Station) -> Iterator[Notice]:
    yield from _near_misses(station, "station")
    for name, pump in station.pumps.items():
        yield from _near_misses(pump, "pump")
        if pump.converter and pump.signals.keys().isdisjoint({"frequency", "speed"}):
            text = "has a converter but no frequency or speed signal, so its zone is unknown. Add one."
            yield Notice("no_speed", f"{station.id}/{name} {text}")
        elif not pump.converter and "frequency" in pump.signals:
            text = "has a frequency signal but no converter, so it is taken to run at rated speed. Add converter: {}."
            yield Notice("no_converter", f"{station.id}/{name} {text}")
        elif pump.signals.keys().isdisjoint({"frequency", "speed", "running", "power", "current", "flow"}):
            text = "has no signal that tells whether it runs, so no saving is known. Add running or power."
            yield Notice("no_state", f"{station.id}/{name} {text}")
    owners = (station, *station.pumps.values())
    has = {name for owner in owners for name in owner.signals}
    if station.pumps and "head" not in has and not {"suction", "discharge"} <= has:
        text = "its head is not measured, so it is read off the curves. Add suction and discharge; a constant will do."
        yield Notice("no_head", f"{station.id}: {text}")


def _near_misses(owner: Measured, scope: Scope) -> Iterator[Notice]:
    unused = [name for name in KNOWN_SIGNALS[scope] if name not in owner.signals]
    for name, signal in owner.signals.items():
        if name not in KNOWN_SIGNALS[scope] and (close := difflib.get_close_matches(name.lower(), unused, 1, 0.75)):
            yield Notice("unknown_signal", f"{signal.id} is only stored and trended. Did you mean '{close[0]}'?")
