"""Loading a plant file: validate each section, then resolve the names by which they refer to one another."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

from pumphouse.plant._addresses import Address
from pumphouse.plant._alarm_faults import alarm_faults
from pumphouse.plant._calibration import apply_calibration
from pumphouse.plant._fields import FaultError, Place, suggest
from pumphouse.plant._plant import Plant
from pumphouse.plant._profiles import load_profile
from pumphouse.plant._signals import Scope, Signal
from pumphouse.plant._site import Site
from pumphouse.plant._stations import Measured, Pump
from pumphouse.plant._yaml import read_document


def load_plant(
    path: str | os.PathLike[str],
    *,
    calibration: str | os.PathLike[str] | Literal[False] | None = None,
    need_secrets: bool = True,
) -> Plant:
    """Reads and checks a plant file, or raises `InputError` with the line and the cure of each fault.

    `calibration` is a file from `pumphouse calibrate`, in place of the one that the plant file names; with False,
    the pumps are the catalogue's. With `need_secrets=False`, a password's environment variable may be unset.
    """
    document = read_document(path, need_secrets=need_secrets)
    site = document.validate(Site, "site")
    plant = document.validate(Plant, context={"density_kg_m3": site.density_kg_m3})
    passwords = {device.password.get_secret_value() for device in plant.devices.values() if device.password}
    passwords |= {url.get_secret_value() for route in plant.notifications.values() for url in route.urls}
    plant._path, plant._secrets = document.path, frozenset(document.secrets | passwords)
    if faults := _Linker(plant).link() or list(alarm_faults(plant)):
        raise document.refusal(faults)
    if calibration is None and plant.calibration:
        calibration = plant.path.parent / plant.calibration
        if not os.path.isfile(calibration):
            message = f"there is no file {calibration}; make it with `pumphouse calibrate`, or remove this line"
            raise document.refusal([FaultError(message, "calibration")])
    if calibration is not None and calibration is not False:
        apply_calibration(plant, calibration)
    return plant


class _Linker:
    """Ties stations to their site, pumps to their types and signals to their devices, and collects what is wrong."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._faults: list[FaultError] = []

    def link(self) -> list[FaultError]:
        plant = self._plant
        for name, device in plant.devices.items():
            with self._at("devices", name, "profile"):
                if device.profile and device.profile not in plant._profiles:
                    plant._profiles[device.profile] = load_profile(device.profile, plant.path.parent)
        if self._faults:
            return self._faults
        if plant.tariff:
            with self._at("tariff"):
                plant.tariff.bind(plant.path.parent, plant.site.zone, plant.stations)
        for station_id, station in plant.stations.items():
            place: Place = ("stations", station_id)
            station._site, station._tariff = plant.site, plant.tariff
            self._link_signals(station, "station", station_id, place)
            if station.baseline.reference:
                with self._at(*place, "baseline", "reference"):
                    station.baseline.reference.period_ns(plant.site.zone)
            for name, pump in station.pumps.items():
                self._link_signals(pump, "pump", f"{station_id}/{name}", (*place, "pumps", name))
                with self._at(*place, "pumps", name):
                    self._link_pump(pump)
            for name, point in station.dictating_points.items():
                self._link_signals(point, "point", f"{station_id}/{name}", (*place, "dictating_points", name))
        return self._faults

    @contextmanager
    def _at(self, *place: str | int) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            self._faults.append(FaultError(str(error), *place, *getattr(error, "place", ())))

    def _link_pump(self, pump: Pump) -> None:
        types = self._plant.pump_types
        if pump.type not in types:
            raise FaultError(
                f"there is no pump type '{pump.type}' under pump_types; {suggest(pump.type, types)}", "type"
            )
        pump._pump_type = types[pump.type]
        pump._model = pump.pump_type.model(pump.converter)
        speed = pump.signals.get("speed")
        if speed and speed.unit != "%" and "frequency" not in pump.signals and not pump.pump_type.rated_speed_rpm:
            raise FaultError(f"a speed in rpm needs rated_speed in pump type '{pump.type}'; add it", "signals", "speed")

    def _link_signals(self, owner: Measured, scope: Scope, prefix: str, place: Place) -> None:
        owner._id = prefix.rsplit("/", 1)[-1]
        offered: dict[str, Signal] = {}
        if owner.device is not None:
            with self._at(*place):
                offered = self._offered_by(owner.device)
                if not offered:
                    message = f"device '{owner.device}' has no profile; give it one, or name it in each signal"
                    raise FaultError(message, "device")
        signals = {}
        for name in offered | owner.signals:
            with self._at(*place, "signals", name):
                signals[name] = self._resolve(name, owner.signals.get(name) or Signal(), owner.device, offered)
                signals[name].bind(f"{prefix}/{name}", scope, self._plant.site.density_kg_m3)
        owner.signals = signals

    def _offered_by(self, device: str) -> dict[str, Signal]:
        if device not in self._plant.devices:
            cure = suggest(device, self._plant.devices, "add it, or use one of")
            raise FaultError(f"there is no device '{device}' under devices; {cure}", "device")
        profile = self._plant.profile_of(device)
        return profile.signals if profile else {}

    def _resolve(self, name: str, signal: Signal, owner_device: str | None, offered: dict[str, Signal]) -> Signal:
        """The signal, with what it leaves out taken from its device's profile."""
        if signal.constant is not None:
            return signal
        device = signal.device or (owner_device if signal.addressed or name in offered else None)
        if device is None:
            if signal.addressed:
                raise ValueError("it has an address but no device; add device:")
            if signal.column is None:
                raise ValueError("it has no source; add a device, a column or a constant")
            return signal
        template = self._offered_by(device).get(name)
        if template is not None and not signal.addressed:
            given = {key: getattr(signal, key) for key in signal.model_fields_set}
            if signal.column and "unit" in given and given.keys().isdisjoint({"column_unit", *Address.model_fields}):
                given["column_unit"] = given.pop("unit")  # the unit beside a lone column is the column's
            signal = template.model_copy(update=given)
        signal.device = device
        if self._plant.devices[device].modbus:
            if not signal.on_modbus or signal.node:
                raise ValueError(f"'{device}' is a Modbus device; give this signal a register, and no node")
        elif signal.node is None or signal.on_modbus:
            raise ValueError(f"'{device}' is an OPC UA server; give this signal a node, and no register")
        return signal
