"""A station, its pumps and its dictating points, as the places of alarms."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from pumphouse.plant._alarms import OwnAlarms
from pumphouse.plant._plant import Plant
from pumphouse.plant._stations import DictatingPoint, Pump, Station
from pumphouse_services.alarms._rules import Rule, make_rule


@dataclass(frozen=True)
class Owner:
    section: Station | Pump | DictatingPoint
    ids: tuple[str, ...]
    titles: tuple[str, ...]
    levels: tuple[OwnAlarms, ...]

    def rule(self, kind: str, *signal: str, **defaults: Any) -> Rule:
        """A rule for it, or for one of its signals."""
        subject, place = "/".join((*self.ids, *signal)), (*self.titles, *signal)
        return make_rule(kind, self.ids[0], subject, place, self.levels, **defaults)


def owners_of(plant: Plant, station: Station) -> Iterator[Owner]:
    """The station comes first."""
    levels = (plant.alarms, station.alarms)
    yield Owner(station, (station.id,), (station.title,), levels)
    parts: list[Pump | DictatingPoint] = [*station.pumps.values(), *station.dictating_points.values()]
    for part in parts:
        yield Owner(part, (station.id, part.id), (station.title, part.title), (*levels, part.alarms))
