"""The plant file's `stations`, with their pumps and dictating points."""

import math
from collections.abc import Iterator
from typing import Self

from pydantic import Field, PrivateAttr, model_validator

from pumphouse._arrays import Flags, Floats
from pumphouse.hydraulics._pump import PumpModel
from pumphouse.plant._advice import AdviceSettings
from pumphouse.plant._alarms import PointAlarms, PumpAlarms, StationAlarms
from pumphouse.plant._baseline import Baseline
from pumphouse.plant._fields import Duration, FaultError, Head, Name, Section
from pumphouse.plant._investment import Investment
from pumphouse.plant._pump_types import Converter, PumpType
from pumphouse.plant._reservoir import Reservoir
from pumphouse.plant._signals import Signal
from pumphouse.plant._site import Site
from pumphouse.plant._tariff import Tariff

MOST_PUMPS = 12  # the baseline tries every set of them
LONGEST_RAMP_S = 300.0


class Measured(Section):
    """Something that has signals: a station, a pump or a dictating point."""

    name: str | None = None  # to show in place of its id
    device: str | None = None  # a device with a profile, all of whose signals it takes
    signals: dict[Name, Signal] = {}
    _id: str = PrivateAttr("")

    @property
    def id(self) -> str:
        return self._id

    @property
    def title(self) -> str:
        return self.name or self._id


class Pump(Measured):
    type: str
    converter: Converter | None = None
    ramp_s: Duration = Field(30.0, alias="ramp", le=LONGEST_RAMP_S)  # how long it takes to start, and to stop
    in_service: bool = True  # advice never counts on a pump that is not
    alarms: PumpAlarms = Field(PumpAlarms.model_construct(), exclude=True)
    _pump_type: PumpType = PrivateAttr()
    _model: PumpModel = PrivateAttr()

    @property
    def pump_type(self) -> PumpType:
        return self._pump_type

    @property
    def model(self) -> PumpModel:
        return self._model


class DictatingPoint(Measured):
    min_m: Head = Field(alias="min")
    max_m: Head | None = Field(None, alias="max")
    alarms: PointAlarms = Field(PointAlarms.model_construct(), exclude=True)

    @model_validator(mode="after")
    def _is_band(self) -> Self:
        if self.max_m is not None and self.max_m <= self.min_m:
            raise FaultError("max must be above min; check both values and their units", "max")
        if "pressure" not in self.signals and self.device is None:
            raise ValueError("a dictating point needs a pressure; add signals: {pressure: {...}}")
        return self

    def out_of_band(self, pressure_m: Floats) -> tuple[Flags, Flags]:
        """Where a pressure is low, and where it is high. One on a limit, or unknown, is neither."""
        rounding_m = 1e-9  # a limit and a reading that were equal in their own units stay equal in metres
        most_m = math.inf if self.max_m is None else self.max_m
        return pressure_m < self.min_m - rounding_m, pressure_m > most_m + rounding_m


class Station(Measured):
    """One pumping station, with all that `evaluate` needs to know of it."""

    baseline: Baseline = Baseline.model_construct()
    pumps: dict[Name, Pump] = Field({}, max_length=MOST_PUMPS)
    dictating_points: dict[Name, DictatingPoint] = {}
    investment: Investment | None = Field(None, exclude=True)
    reservoir: Reservoir | None = Field(None, exclude=True)
    advice: AdviceSettings = Field(AdviceSettings.model_construct(), exclude=True)
    alarms: StationAlarms = Field(StationAlarms.model_construct(), exclude=True)
    _site: Site = PrivateAttr()
    _tariff: Tariff | None = PrivateAttr(None)

    @model_validator(mode="after")
    def _distinct_names(self) -> Self:
        for name in self.pumps.keys() & self.dictating_points.keys():
            raise FaultError(f"'{name}' is also a pump's name; rename one", "dictating_points", name)
        return self

    @property
    def site(self) -> Site:
        return self._site

    @property
    def tariff(self) -> Tariff | None:
        return self._tariff

    def all_signals(self) -> Iterator[Signal]:
        """Its own signals, its pumps' and its dictating points'."""
        for owner in (self, *self.pumps.values(), *self.dictating_points.values()):
            yield from owner.signals.values()
