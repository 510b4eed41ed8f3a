"""How a real pump differs from its catalogue: a few numbers, so that a fit cannot draw an impossible curve."""

from dataclasses import dataclass, replace

import numpy as np

from pumphouse.hydraulics._curve import Curve
from pumphouse.hydraulics._drive import Drive


@dataclass(frozen=True)
class Calibration:
    """At rated speed, with x the flow over the stretched curve's best-efficiency flow:

    H(q) = head_factor·H₁(q/flow_factor) and P(q) = power_factor·e^(power_tilt·(x − 1))·P₁(q/flow_factor).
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
        tilt = np.exp(self.power_tilt * (catalogue.flows_m3h / catalogue.best_flow_m3h - 1))
        tilted = replace(catalogue, powers_kw=catalogue.powers_kw * tilt)
        return tilted.scaled(head=self.head_factor, power=self.power_factor, flow=self.flow_factor)

    def drive(self, catalogue: Drive) -> Drive:
        losses_kw = np.maximum(catalogue.motor.losses_kw + self.fixed_loss_kw, 0.0)
        return replace(catalogue, motor=replace(catalogue.motor, losses_kw=losses_kw))
