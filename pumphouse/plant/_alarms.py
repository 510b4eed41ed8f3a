"""The plant file's `alarms`: on the plant, a station, a pump or a dictating point. The nearest setting wins."""

from typing import Annotated, Generic, Literal, Self, TypeVar

from pydantic import Field, model_validator

from pumphouse.plant import _units as units
from pumphouse.plant._fields import Duration, FaultError, Head, Section, Share, quantity
from pumphouse.plant._signals import Signal

Priority = Literal["high", "medium", "low"]
Delay = Annotated[Duration, Field(le=7 * 86400)]
Load = Annotated[float, quantity(units.FRACTION), Field(gt=0, le=3)]
HeadBand = Annotated[Head, Field(ge=0)]
Limit = TypeVar("Limit")
Band = TypeVar("Band")


class Tuning(Section):
    """What is left out is taken from the level above, and at last from the kind's defaults."""

    enabled: bool | None = None
    priority: Priority | None = None
    on_delay_s: Delay | None = Field(None, alias="on_delay")
    off_delay_s: Delay | None = Field(None, alias="off_delay")
    action: str | None = Field(None, max_length=500)  # what to do, in place of the usual words


class Banded(Tuning, Generic[Band]):
    dead_band: Band | None = None


class Limited(Tuning, Generic[Limit, Band]):
    limit: Limit | None = None
    dead_band: Band | None = None


class UserLimit(Tuning):
    """A plain number is in the signal's own unit."""

    signal: str
    above: float | str | None = None
    below: float | str | None = None
    dead_band: float | str | None = None

    @model_validator(mode="after")
    def _has_limit(self) -> Self:
        if self.above is None and self.below is None:
            raise ValueError("it has no limit; add above: or below:")
        return self

    def inner(self, key: str, signal: Signal, density_kg_m3: float) -> float | None:
        """`above`, `below` or `dead_band` in the unit in which the signal is stored."""
        given = getattr(self, key)
        if given is None:
            return None
        number = str(given).strip().removesuffix(signal.unit) if signal.unit else str(given)
        try:
            return units.parse_quantity(number, units.FRACTION) * signal.factor if "%" not in number else float(number)
        except ValueError:
            kind = next((kind for kind in _CONVERTIBLE if kind.unit == signal.inner_unit), None)
        if kind is None:
            unit = f" in {signal.unit}" if signal.unit else ""
            raise FaultError(f"'{given}' will not do; write a plain number{unit}", key)
        try:
            return units.parse_quantity(given, kind, density_kg_m3)
        except ValueError as error:
            raise FaultError(str(error), key) from None


_CONVERTIBLE = (units.FLOW, units.HEAD, units.POWER, units.ENERGY, units.VOLUME, units.CURRENT, units.ROTATION)


class OwnAlarms(Section):
    signal_stale: Tuning | None = None
    signal_frozen: Tuning | None = None
    signal_bad: Tuning | None = None
    limits: list[UserLimit] = []


class PumpAlarms(OwnAlarms):
    zone_left: Banded[Share] | None = None
    zone_right: Banded[Share] | None = None
    no_flow: Banded[Share] | None = None
    motor_overload: Limited[Load, Share] | None = None
    cavitation: Limited[Head, HeadBand] | None = None
    too_many_starts: Limited[Annotated[int, Field(ge=1)], Annotated[int, Field(ge=0)]] | None = None
    drive_fault: Tuning | None = None
    efficiency_loss: Limited[Share, Share] | None = None


class PointAlarms(OwnAlarms):
    pressure_low: Banded[HeadBand] | None = None
    pressure_high: Banded[HeadBand] | None = None


class StationAlarms(PumpAlarms, PointAlarms):
    level_low: Limited[Head, HeadBand] | None = None
    level_high: Limited[Head, HeadBand] | None = None
    meter_mismatch: Limited[Share, Share] | None = None
    device_unreachable: Tuning | None = None
    link_lost: Tuning | None = None


class PlantAlarms(StationAlarms):
    collector_silent: Tuning | None = None
    database_unreachable: Tuning | None = None
    notification_failing: Tuning | None = None
    plant_refused: Tuning | None = None
    spool_filling: Limited[Share, Share] | None = None

    @model_validator(mode="after")
    def _no_limits(self) -> Self:
        if self.limits:
            raise FaultError("limits belong to the station, pump or dictating point that has the signal", "limits")
        return self
