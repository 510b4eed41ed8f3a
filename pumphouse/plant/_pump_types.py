"""The plant file's `pump_types`: catalogue curves and motors."""

import math
from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, PrivateAttr, ValidationInfo, model_validator

from pumphouse.hydraulics._curve import Curve
from pumphouse.hydraulics._drive import Drive, LossTable, Stage
from pumphouse.hydraulics._pump import PumpModel
from pumphouse.hydraulics._water import water_power_kw
from pumphouse.plant import _units as units
from pumphouse.plant._fields import (
    Current,
    Efficiency,
    FaultError,
    Flow,
    Frequency,
    Power,
    Rotation,
    Section,
    density_of,
    quantity,
)

_MOST_HUMP = 1.15  # a drooping curve may rise this far above its first point before it falls


class _Column(Section):
    unit: str = ""
    values: list[Annotated[float, Field(ge=0)]] = Field(min_length=1)


def _column(kind: units.Kind) -> BeforeValidator:
    """Reads {unit: ..., values: [...]}, or one quantity for a nameplate point."""

    def convert(data: Any, info: ValidationInfo) -> list[float]:
        if isinstance(data, list):
            raise ValueError(f"give the values with their unit: {{unit: '{kind.unit or '%'}', values: [...]}}")
        if not isinstance(data, dict):
            data = {"unit": kind.unit, "values": [units.parse_quantity(data, kind, density_of(info))]}
        column = _Column.model_validate(data)
        try:
            factor = units.unit_factor(column.unit, kind, density_of(info))
        except ValueError as error:
            raise FaultError(str(error), "unit") from None
        return [value * factor for value in column.values]

    return BeforeValidator(convert)


class CurvePoints(Section):
    flow: Annotated[list[float], _column(units.FLOW)]
    head: Annotated[list[float], _column(units.HEAD)]
    shaft_power: Annotated[list[float] | None, _column(units.POWER)] = None
    efficiency: Annotated[list[float] | None, _column(units.FRACTION)] = None
    npsh: Annotated[list[float] | None, _column(units.HEAD)] = None
    _curve: Curve = PrivateAttr()

    @model_validator(mode="after")
    def _possible(self, info: ValidationInfo) -> Self:
        if (self.shaft_power is None) == (self.efficiency is None):
            raise ValueError("give either shaft_power or efficiency, and not both")
        for name in ("head", "shaft_power", "efficiency", "npsh"):
            values = getattr(self, name)
            if values is not None and len(values) != len(self.flow):
                raise FaultError(f"{len(values)} values for {len(self.flow)} flows; give one for each flow", name)
        if self.flow[-1] == 0 or any(a >= b for a, b in pairwise(self.flow)):
            raise FaultError("each flow must be above the one before; list the points from low flow to high", "flow")
        self._check_head()
        power = self._power_kw(density_of(info))
        self._curve = Curve.through(self.flow, self.head, power, npsh_m=self.npsh, density_kg_m3=density_of(info))
        return self

    def _check_head(self) -> None:
        top = self.head.index(max(self.head))
        falls = all(a >= b for a, b in pairwise(self.head[top:])) and (
            len(self.head) == 1 or self.head[-1] < self.head[-2]
        )
        if not falls or self.head[0] == 0 or self.head[top] > _MOST_HUMP * self.head[0]:
            raise FaultError("a pump's head must fall as its flow rises; check the values and their order", "head")

    def _power_kw(self, density_kg_m3: float) -> list[float]:
        water_kw = water_power_kw(self.flow, self.head, density_kg_m3).tolist()
        if self.shaft_power is not None:
            for flow, water, shaft in zip(self.flow, water_kw, self.shaft_power, strict=True):
                if water >= shaft:
                    message = (
                        f"at {flow:g} m3/h the water gains {water:.3g} kW from {shaft:.3g} kW, an efficiency over"
                        " 100 %; check the values and the units of flow, head and power"
                    )
                    raise FaultError(message, "shaft_power")
            return self.shaft_power
        pairs = list(zip(water_kw, self.efficiency or (), strict=True))
        if any(water and not 0.01 < share < 1 for water, share in pairs) or not any(water_kw):
            message = "an efficiency must be between 1 and 100 %; for percentages write unit: '%', else no unit"
            raise FaultError(message, "efficiency")
        return [water / share if water else math.nan for water, share in pairs]


class PartLoad(Section):
    """A maker's efficiencies at part load."""

    load: list[Annotated[float, quantity(units.FRACTION), Field(gt=0, le=2)]] = Field(min_length=1)
    efficiency: list[Efficiency]

    @model_validator(mode="after")
    def _paired(self) -> Self:
        if len(self.load) != len(self.efficiency) or any(a >= b for a, b in pairwise(self.load)):
            raise ValueError("list the loads from low to high, with one efficiency for each")
        return self

    @property
    def table(self) -> LossTable:
        return tuple(self.load), tuple(self.efficiency)


class Motor(Section):
    power_kw: Power = Field(alias="power")
    efficiency: Efficiency = 0.94
    current_a: Current | None = Field(None, alias="current")
    part_load: PartLoad | None = None


class Converter(Section):
    efficiency: Efficiency = 0.97
    power_kw: Power | None = Field(None, alias="power")  # by default, what the motor takes at its rating
    part_load: PartLoad | None = None
    min_frequency_hz: Frequency | None = Field(None, alias="min_frequency")
    max_frequency_hz: Frequency | None = Field(None, alias="max_frequency")


class PumpType(Section):
    rated_frequency_hz: Frequency = Field(50.0, alias="rated_frequency")
    rated_speed_rpm: Rotation | None = Field(None, alias="rated_speed")
    curve: CurvePoints
    working_zone: tuple[Flow, Flow] | None = None
    efficiency_exponent: float = Field(0.1, ge=0, le=1)
    motor: Motor
    _models: dict[str, PumpModel] = PrivateAttr(default_factory=dict)

    @model_validator(mode="after")
    def _fits_curve(self) -> Self:
        curve = self.curve._curve
        if self.working_zone and not 0 < self.working_zone[0] < self.working_zone[1] < curve.flows_m3h[-1]:
            message = f"give a lower and then a higher flow, both on the curve (0 to {curve.flows_m3h[-1]:.0f} m3/h)"
            raise FaultError(message, "working_zone")
        if (need_kw := float(curve.power_kw(curve.best_flow_m3h))) > 2 * self.motor.power_kw:
            message = f"the pump takes {need_kw:.3g} kW, over twice this motor's power; check both units"
            raise FaultError(message, "motor", "power")
        return self

    def model(self, converter: Converter | None) -> PumpModel:
        """The physics of this pump, on a converter or on line. Like pumps get the very same object."""
        key = converter.model_dump_json() if converter else ""
        if key not in self._models:
            curve, rating = self.curve._curve, self.motor
            motor = Stage.motor(
                rating.power_kw, rating.efficiency, rating.part_load.table if rating.part_load else None
            )
            stage = None
            if converter:
                rated_kw = converter.power_kw or float(motor.input_kw(motor.rated_kw))
                table = converter.part_load.table if converter.part_load else None
                stage = Stage.converter(rated_kw, converter.efficiency, table)
            best_m3h = curve.best_flow_m3h
            zone = self.working_zone or (0.7 * best_m3h, min(1.2 * best_m3h, 0.99 * curve.flows_m3h[-1]))
            self._models[key] = PumpModel(curve, Drive(motor, stage), zone, self.efficiency_exponent)
        return self._models[key]
