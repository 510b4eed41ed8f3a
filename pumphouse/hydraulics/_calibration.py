"""How a real pump differs from its catalogue: a few numbers, so that a fit cannot draw an impossible curve."""

from dataclasses import dataclass, replace

import numpy as np

from pumphouse.hydraulics._curve import Curve
from pumphouse.hydraulics._drive import Drive


@dataclass(frozen=True)
class Calibration:
    """At rated speed, with q₀ the catalogue's best-efficiency flow:

    H(q) = head_factor·H₁(q/flow_factor) and P(q) = power_factor·(P₁(q) + power_tilt·P₁(q₀)·(q/q₀ − 1)).
    """

    head_factor: float = 1.0
    power_factor: float = 1.0
    flow_factor: float = 1.0
    power_tilt: float = 0.0
    fixed_loss_kw: float = 0.0  # a loss at any speed, beyond the motor's own
    head_doubt: float = 0.0  # a share of head, at 90 % confidence
    power_doubt: float = 0.0  # a share of power, likewise
    hours: float = 0.0  # of steady running behind the fit
    borrowed: bool = False  # from the other pumps of its type
    undetermined: tuple[str, ...] = ()  # of head, power, shape and fixed_loss: these are not its own

    def curve(self, catalogue: Curve) -> Curve:
        flows_m3h, best_m3h = catalogue.flows_m3h * self.flow_factor, catalogue.best_flow_m3h
        powers_kw = catalogue.power_kw(flows_m3h)
        tilt_kw = self.power_tilt * catalogue.power_kw(best_m3h) * (flows_m3h / best_m3h - 1)
        return replace(
            catalogue,
            flows_m3h=flows_m3h,
            heads_m=catalogue.heads_m * self.head_factor,
            powers_kw=self.power_factor * np.maximum(powers_kw + tilt_kw, 0.3 * powers_kw),
        )

    def drive(self, catalogue: Drive) -> Drive:
        losses_kw = np.maximum(catalogue.motor.losses_kw + self.fixed_loss_kw, 0.0)
        return replace(catalogue, motor=replace(catalogue.motor, losses_kw=losses_kw))
