"""Head lost in a full, round pipe: Darcy-Weisbach with Colebrook's friction factor, and local losses."""

import math
from dataclasses import dataclass

from pumphouse.hydraulics._water import GRAVITY_M_S2

VISCOSITY_M2_S = 1.14e-6  # of water at 15 °C


@dataclass(frozen=True)
class PipeLoss:
    velocity_m_s: float
    reynolds: float
    friction_factor: float  # Darcy's; NaN with no flow
    friction_loss_m: float
    local_loss_m: float

    @property
    def loss_m(self) -> float:
        return self.friction_loss_m + self.local_loss_m


@dataclass(frozen=True)
class Pipe:
    length_m: float
    diameter_m: float  # inside
    roughness_m: float
    local_coefficient: float = 0.0  # the sum over its fittings, in velocity heads

    def loss(self, flow_m3h: float, viscosity_m2_s: float = VISCOSITY_M2_S) -> PipeLoss:
        """Below a Reynolds number of 2,040 the flow is laminar, and the factor is 64/Re.

        >>> round(Pipe(4.671, 0.0255, 0.00015).loss(5.22).loss_m, 2)
        2.5
        """
        from fluids.friction import friction_factor

        if not flow_m3h:
            return PipeLoss(0.0, 0.0, math.nan, 0.0, 0.0)
        velocity_m_s = flow_m3h / 3600 / (math.pi * self.diameter_m**2 / 4)
        reynolds = velocity_m_s * self.diameter_m / viscosity_m2_s
        factor = float(friction_factor(reynolds, self.roughness_m / self.diameter_m))
        velocity_head_m = velocity_m_s**2 / (2 * GRAVITY_M_S2)
        friction_m = factor * self.length_m / self.diameter_m * velocity_head_m
        return PipeLoss(velocity_m_s, reynolds, factor, friction_m, self.local_coefficient * velocity_head_m)
