"""Losses between the supply and the pump's shaft."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from pumphouse._arrays import Floats, floats
from pumphouse.hydraulics._lookup import look_up

MeasuredAt = Literal["supply", "motor", "shaft"]
LossTable = tuple[tuple[float, ...], tuple[float, ...]]  # loads as fractions of the rating, and efficiencies

_LOADS = np.linspace(0.0, 4.0, 401)  # far enough that an overloaded or misrated machine still has a loss


@dataclass(frozen=True, eq=False)
class Stage:
    """A motor or a converter: its rated output, and its loss at each load."""

    rated_kw: float
    losses_kw: Floats  # at each of _LOADS

    @classmethod
    def motor(cls, rated_kw: float, efficiency: float, table: LossTable | None = None) -> Self:
        """At load x a motor loses 0.35 + 0.65·x² of its rated loss, unless a table says otherwise.

        >>> round(50 / float(Stage.motor(100, 0.9494).input_kw(50)), 3)
        0.948
        """
        return cls._shaped(rated_kw, efficiency, 0.35 + 0.65 * _LOADS**2, table)

    @classmethod
    def converter(cls, rated_kw: float, efficiency: float, table: LossTable | None = None) -> Self:
        """At load x a converter loses 0.4 + 0.6·x of its rated loss, unless a table says otherwise."""
        return cls._shaped(rated_kw, efficiency, 0.4 + 0.6 * _LOADS, table)

    @classmethod
    def _shaped(cls, rated_kw: float, efficiency: float, shape: Floats, table: LossTable | None) -> Self:
        if table is None:
            return cls(rated_kw, rated_kw * (1 / efficiency - 1) * shape)
        loads, efficiencies = floats(table[0]), floats(table[1])
        # The table sets the size of the loss; past its ends the usual shape carries it on.
        sizes = rated_kw * loads * (1 / efficiencies - 1) / np.interp(loads, _LOADS, shape)
        return cls(rated_kw, np.interp(_LOADS, loads, sizes) * shape)

    def input_kw(self, output_kw: ArrayLike) -> Floats:
        return floats(output_kw) + look_up(output_kw, self._outputs_kw, self.losses_kw)

    def output_kw(self, input_kw: ArrayLike) -> Floats:
        loss_kw = look_up(input_kw, self._outputs_kw + self.losses_kw, self.losses_kw)
        return np.maximum(floats(input_kw) - loss_kw, 0.0)

    @cached_property
    def _outputs_kw(self) -> Floats:
        return _LOADS * self.rated_kw


@dataclass(frozen=True, eq=False)
class Drive:
    """A motor, and the converter that feeds it if there is one."""

    motor: Stage
    converter: Stage | None = None

    def supply_kw(self, power_kw: ArrayLike, measured_at: MeasuredAt = "shaft") -> Floats:
        """What a running pump takes from the supply: a power, with the losses upstream of where it is known."""
        power = floats(power_kw)
        if measured_at == "shaft":
            power = self.motor.input_kw(power)
        if measured_at != "supply" and self.converter is not None:
            power = self.converter.input_kw(power)
        return power

    def shaft_kw(self, supply_kw: ArrayLike) -> Floats:
        """What reaches the shaft of a power taken from the supply."""
        power = floats(supply_kw)
        return self.motor.output_kw(power if self.converter is None else self.converter.output_kw(power))
