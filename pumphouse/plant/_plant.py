"""The plant file as a whole."""

from collections.abc import Iterator
from pathlib import Path

from pydantic import Field, PrivateAttr, field_validator

from pumphouse.plant._alarms import PlantAlarms
from pumphouse.plant._devices import Device
from pumphouse.plant._fields import Name, Section
from pumphouse.plant._history import History
from pumphouse.plant._notifications import Route
from pumphouse.plant._profiles import Profile
from pumphouse.plant._pump_types import PumpType
from pumphouse.plant._signals import Signal
from pumphouse.plant._site import Site
from pumphouse.plant._stations import Station
from pumphouse.plant._storage import Storage
from pumphouse.plant._tariff import Tariff

FORMAT = 1


class Plant(Section):
    """A utility's stations, pumps, devices and tariff. Get one from `load_plant`."""

    format: int = FORMAT
    site: Site = Site.model_construct()
    tariff: Tariff | None = None
    history: History = History.model_construct()
    calibration: str | None = None  # a file from `pumphouse calibrate`, relative to the plant file
    pump_types: dict[str, PumpType] = {}
    devices: dict[str, Device] = {}
    stations: dict[Name, Station] = Field(min_length=1)
    storage: Storage = Storage.model_construct()
    alarms: PlantAlarms = PlantAlarms.model_construct()
    notifications: dict[str, Route] = {}
    _path: Path = PrivateAttr()
    _secrets: frozenset[str] = PrivateAttr(frozenset())
    _profiles: dict[str, Profile] = PrivateAttr(default_factory=dict)

    @field_validator("format")
    @classmethod
    def _readable(cls, number: int) -> int:
        if number != FORMAT:
            raise ValueError(f"this Pumphouse reads format {FORMAT}, not {number}; correct it, or upgrade Pumphouse")
        return number

    @property
    def path(self) -> Path:
        return self._path

    @property
    def secrets(self) -> frozenset[str]:
        """Texts that must reach no log and no error."""
        return self._secrets

    def profile_of(self, device: str) -> Profile | None:
        return self._profiles.get(self.devices[device].profile or "")

    def all_signals(self) -> Iterator[Signal]:
        for station in self.stations.values():
            yield from station.all_signals()
