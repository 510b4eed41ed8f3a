"""What can be wrong in `alarms` and `notifications`, once the signals that they name are known."""

from collections.abc import Iterator, Mapping

from pumphouse.plant._alarms import UserLimit
from pumphouse.plant._fields import FaultError, Place, suggest
from pumphouse.plant._plant import Plant
from pumphouse.plant._signals import Signal
from pumphouse.plant._stations import DictatingPoint, Pump, Station


def alarm_faults(plant: Plant) -> Iterator[FaultError]:
    for name, route in plant.notifications.items():
        for index, station_id in enumerate(route.stations or ()):
            if station_id not in plant.stations:
                message = f"there is no station '{station_id}'; {suggest(station_id, plant.stations)}"
                yield FaultError(message, "notifications", name, "stations", index)
    for station_id, station in plant.stations.items():
        place: Place = ("stations", station_id)
        yield from _level_faults(station, (*place, "alarms"))
        owners: dict[Place, Station | Pump | DictatingPoint] = {place: station}
        owners |= {(*place, "pumps", name): pump for name, pump in station.pumps.items()}
        owners |= {(*place, "dictating_points", name): point for name, point in station.dictating_points.items()}
        for at, owner in owners.items():
            for index, limit in enumerate(owner.alarms.limits):
                try:
                    _check_limit(limit, owner.signals, plant.site.density_kg_m3)
                except FaultError as error:
                    yield FaultError(str(error), *at, "alarms", "limits", index, *error.place)


def _level_faults(station: Station, place: Place) -> Iterator[FaultError]:
    low, high = (tuning.limit if tuning else None for tuning in (station.alarms.level_low, station.alarms.level_high))
    if (low is not None or high is not None) and "level" not in station.signals:
        yield FaultError("a level alarm needs a level; add level: to the station's signals", *place)
    if low is not None and high is not None and high <= low:
        yield FaultError("it must be above level_low's; check both values", *place, "level_high", "limit")


def _check_limit(limit: UserLimit, signals: Mapping[str, Signal], density_kg_m3: float) -> None:
    if limit.signal not in signals:
        raise FaultError(f"there is no signal '{limit.signal}' here; {suggest(limit.signal, signals)}", "signal")
    above, below, band = (
        limit.inner(key, signals[limit.signal], density_kg_m3) for key in ("above", "below", "dead_band")
    )
    if above is not None and below is not None and above <= below:
        raise FaultError("every value would raise an alarm; make above the higher limit and below the lower", "above")
    if band is not None and band < 0:
        raise FaultError("a dead band cannot be negative; remove the sign", "dead_band")
