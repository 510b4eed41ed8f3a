"""A signal: one measured value, from a device, a file's column or a constant."""

from typing import Literal, Self

from pydantic import Field, PrivateAttr, model_validator

from pumphouse.hydraulics._drive import MeasuredAt
from pumphouse.plant import _units as units
from pumphouse.plant._addresses import Address, words_in
from pumphouse.plant._fields import FaultError, Length, Share

Scope = Literal["station", "pump", "point"]

_HYDRAULIC = {"flow": units.FLOW, "suction": units.HEAD, "discharge": units.HEAD, "head": units.HEAD}
_METERED = {"power": units.POWER, "energy": units.ENERGY, "volume": units.VOLUME}
_DRIVE = {"frequency": units.FREQUENCY, "speed": units.ROTATION, "current": units.CURRENT}
_STATES = dict.fromkeys(("running", "fault", "warning", "fault_code"))
# The names that mean something to Pumphouse. Any other is stored and trended in the unit that it was given.
KNOWN_SIGNALS: dict[Scope, dict[str, units.Kind | None]] = {
    "station": {**_HYDRAULIC, **_METERED, "level": units.HEAD},
    "pump": {**_HYDRAULIC, **_METERED, **_DRIVE, **_STATES},
    "point": {"pressure": units.HEAD},
}


class Signal(Address):
    device: str | None = None
    column: str | None = None
    constant: float | None = None
    unit: str = ""
    column_unit: str | None = None  # where the file's unit is not the device's
    elevation_m: Length = Field(0.0, alias="elevation")  # of the gauge, or of a level's zero, above the datum
    measured_at: MeasuredAt = "supply"
    accuracy: Share | None = None  # of the reading
    modulus: float | None = Field(None, gt=0)  # where a counter wraps, in its own unit

    _id: str = PrivateAttr("")
    _inner_unit: str = PrivateAttr("")
    _factor: float = PrivateAttr(1.0)
    _column_factor: float = PrivateAttr(1.0)

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.constant is not None and (self.device or self.column):
            raise ValueError("a constant has no device and no column; remove one or the other")
        return self

    def bind(self, signal_id: str, scope: Scope, density_kg_m3: float) -> None:
        """Gives the signal its id, and checks its unit against what its name means."""
        name = signal_id.rsplit("/", 1)[1]
        kind = KNOWN_SIGNALS[scope].get(name)
        self._id, self._inner_unit = signal_id, self.unit
        if kind is None or (name == "speed" and self.unit == "%"):
            return
        if not self.unit:
            raise FaultError(f"{name} needs a unit; add unit: with {kind.examples}")
        factors = []
        for key, unit in (("unit", self.unit), ("column_unit", self.column_unit or self.unit)):
            try:
                factors.append(units.unit_factor(unit, kind, density_kg_m3))
            except ValueError as error:
                raise FaultError(str(error), key) from None
        self._inner_unit, (self._factor, self._column_factor) = kind.unit, factors

    @property
    def id(self) -> str:
        """station/signal, station/pump/signal or station/point/signal."""
        return self._id

    @property
    def inner_unit(self) -> str:
        """The unit in which it is stored and evaluated."""
        return self._inner_unit

    @property
    def factor(self) -> float:
        """From `unit` to the inner unit."""
        return self._factor

    @property
    def wrap(self) -> tuple[float, float] | None:
        """A counter's modulus, and the value at which it wraps, in the inner unit; None if it is not known to wrap.

        By default they are those of its integer register. A signed one wraps from its top to its negative end.
        """
        if self.modulus is not None:
            return self.modulus * self._factor, self.modulus * self._factor
        typed = self.address is not None or "type" in self.model_fields_set
        if not typed or self.parts or self.type.startswith("float"):
            return None
        counts = 2.0 ** (16 * words_in(self.type))
        scale, offset = self.from_device
        return counts * scale, (counts if self.type.startswith("u") else counts / 2) * scale + offset

    @property
    def from_device(self) -> tuple[float, float]:
        """(a, b) such that a·raw + b is in the inner unit."""
        return self.scale * self._factor, self.offset * self._factor

    @property
    def from_column(self) -> tuple[float, float]:
        """(a, b) such that a·cell + b is in the inner unit. With a device, scale and offset are the device's."""
        scale, offset = (1.0, 0.0) if self.device else (self.scale, self.offset)
        return scale * self._column_factor, offset * self._column_factor
