"""What in a valid plant file is likely a mistake, or leaves a question unanswerable."""

import difflib
from collections.abc import Iterator

from pumphouse._errors import Notice
from pumphouse.plant._plant import Plant
from pumphouse.plant._signals import KNOWN_SIGNALS, Scope
from pumphouse.plant._stations import Measured, Station


def review(plant: Plant) -> list[Notice]:
    return [notice for station in plant.stations.values() for notice in _review(station)]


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
