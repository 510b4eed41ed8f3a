"""Faults that can be put on a simulated pump, station, sensor or link."""

from collections.abc import Collection
from enum import StrEnum

from pumphouse._errors import InputError
from pumphouse_services.simulator._model import Model
from pumphouse_services.simulator._sensors import Sensors
from pumphouse_services.simulator._tags import DEVICES


class Fault(StrEnum):
    DRIVE_TRIP = "drive_trip"  # on a pump
    CLOSED_VALVE = "closed_valve"  # on a pump
    EFFICIENCY_LOSS = "efficiency_loss"  # on a pump; the amount is a share of its efficiency
    METER_BIAS = "meter_bias"  # on an analogue signal, or a station for its flow; the amount is a share of the value
    FROZEN_SENSOR = "frozen_sensor"  # on a signal, or a station for its flow
    LOW_SUCTION = "low_suction"  # on a station; the amount is in metres
    LOW_VOLTAGE = "low_voltage"  # on a pump; the amount is the share of its voltage that is lost
    SHORT_CYCLING = "short_cycling"  # on a pump
    BURST = "burst"  # on a station; the amount is a share of its demand, added to it
    POINT_OFFSET = "point_offset"  # on a station with a dictating point; the amount is in metres
    STRAY_INFLOW = "stray_inflow"  # on a station with a reservoir; the amount is in m³/h
    BROKEN_SENSOR = "broken_sensor"  # on a station's flow, pressure or level
    LOST_LINK = "lost_link"  # on a device, or a station for all its devices


# The usual amount, and the least and the most.
_AMOUNTS = {
    Fault.EFFICIENCY_LOSS: (0.05, 0.0, 0.9),
    Fault.METER_BIAS: (0.2, -1.0, 10.0),
    Fault.LOW_SUCTION: (9.5, 0.0, 30.0),
    Fault.LOW_VOLTAGE: (0.4, 0.0, 0.5),
    Fault.BURST: (0.5, 0.0, 5.0),
    Fault.POINT_OFFSET: (-11.0, -50.0, 50.0),
    Fault.STRAY_INFLOW: (600.0, 0.0, 5000.0),
}
_SENT_AS_FLOATS = ("flow", "outflow", "suction", "discharge", "pressure", "level")  # so that they can be NaN


def checked_amount(fault: Fault, amount: float | None) -> float:
    """The amount given, or the fault's usual one; 1 for a fault that is only on or off."""
    usual, least, most = _AMOUNTS.get(fault, (1.0, 1.0, 1.0))
    if amount is not None and not least <= amount <= most:
        cure = f"give one from {least:g} to {most:g}" if fault in _AMOUNTS else "leave it out"
        raise InputError(f"{amount:g} is no amount for {fault}; {cure}")
    return usual if amount is None else amount


def set_fault(model: Model, sensors: Sensors, fault: Fault, target: str, amount: float) -> None:
    """Puts a fault on a target; an amount of 0 takes it off."""

    def among(names: Collection[str]) -> str:
        if target not in names:
            raise InputError(f"{fault} cannot be put on '{target}'; use one of {', '.join(names)}")
        return target

    if fault in (Fault.METER_BIAS, Fault.FROZEN_SENSOR, Fault.BROKEN_SENSOR) and target in model.stations:
        target += "/flow"
    match fault:
        case Fault.DRIVE_TRIP:
            model.pumps[among(model.pumps)].tripped = bool(amount)
        case Fault.CLOSED_VALVE:
            model.pumps[among(model.pumps)].valve_shut = bool(amount)
        case Fault.EFFICIENCY_LOSS:
            model.pumps[among(model.pumps)].efficiency_loss = amount
        case Fault.LOW_VOLTAGE:
            model.pumps[among(model.pumps)].voltage_loss = amount
        case Fault.SHORT_CYCLING:
            model.pumps[among(model.pumps)].cycling = bool(amount)
        case Fault.BURST:
            model.stations[among(model.stations)].network.burst = amount
        case Fault.POINT_OFFSET:
            model.stations[among(("second-lift", "booster"))].network.point_offset_m = amount
        case Fault.STRAY_INFLOW:
            model.stations[among(("reservoir",))].network.stray_m3h = amount
        case Fault.BROKEN_SENSOR:
            floating = [tag.id for tag in sensors.tags if tag.id.rsplit("/", 1)[1] in _SENT_AS_FLOATS]
            sensors.broken[sensors.columns[among(floating)]] = bool(amount)
        case Fault.LOW_SUCTION:
            model.stations[among(model.stations)].suction_loss_m = amount
        case Fault.METER_BIAS:
            sensors.bias[sensors.columns[among([t.id for t in sensors.tags if t.noise or t.noise_share])]] = amount
        case Fault.FROZEN_SENSOR:
            sensors.frozen[sensors.columns[among(sensors.columns)]] = bool(amount)
        case Fault.LOST_LINK:
            among([*model.stations, *DEVICES])
            devices = {name for name, device in DEVICES.items() if target in (name, device.station)}
            (sensors.lost_devices.update if amount else sensors.lost_devices.difference_update)(devices)
    for station in model.stations.values():
        station.unsettled = True
