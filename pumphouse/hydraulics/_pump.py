"""One pump at any speed. Speeds are relative to rated speed; every method takes arrays."""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pumphouse._arrays import Floats, floats, ratio
from pumphouse.hydraulics._calibration import Calibration
from pumphouse.hydraulics._curve import Curve
from pumphouse.hydraulics._drive import Drive
from pumphouse.hydraulics._lookup import look_up

STOPPED_BELOW = 0.1  # of rated speed
_NO_FLOW_BELOW = 0.03  # of best-efficiency flow, at the pump's speed
_MOST_SPEED_PENALTY = 2.0


class Zone(IntEnum):
    """Where a running pump works."""

    LEFT = 0
    INSIDE = 1
    RIGHT = 2
    NO_FLOW = 3
    UNKNOWN = 4

    @property
    def label(self) -> str:
        return self.name.lower()


@dataclass(frozen=True, eq=False)
class PumpModel:
    """A pump's curve, working zone and drive."""

    curve: Curve
    drive: Drive
    zone_m3h: tuple[float, float]  # at rated speed
    efficiency_exponent: float = 0.1  # k in η = 1 − (1 − η₁)·s^−k (Sarbu and Borza, as in EPANET)
    calibration: Calibration | None = None  # already applied to the curve and the drive
    catalogue: "PumpModel | None" = None  # the same pump before its calibration

    def with_calibration(self, calibration: Calibration) -> "PumpModel":
        """The catalogue's pump as it was measured. Its working zone stays the maker's."""
        base = self.catalogue or self
        curve, drive = calibration.curve(base.curve), calibration.drive(base.drive)
        most_m3h = 0.99 * float(curve.flows_m3h[-1])
        zone_m3h = (min(base.zone_m3h[0], 0.9 * most_m3h), min(base.zone_m3h[1], most_m3h))
        return replace(base, curve=curve, drive=drive, zone_m3h=zone_m3h, calibration=calibration, catalogue=base)

    @property
    def calibrated(self) -> bool:
        """Whether its power was fitted to measurements of its own."""
        return self.calibration is not None and "power" not in self.calibration.undetermined

    def head_m(self, flow_m3h: ArrayLike, speed: ArrayLike) -> Floats:
        """H = s²·H₁(Q/s)."""
        return np.square(floats(speed)) * self.curve.head_m(ratio(flow_m3h, speed, 0.0))

    def flow_m3h(self, head_m: ArrayLike, speed: ArrayLike) -> Floats:
        """The flow against a head; none below the boundary speed, where the check valve stays shut."""
        return floats(speed) * self.curve.flow_m3h(ratio(head_m, np.square(floats(speed)), np.inf))

    def speed(self, flow_m3h: ArrayLike, head_m: ArrayLike) -> Floats:
        """The speed at which the pump gives a flow against a positive head."""
        # Q/√H is the same at every speed along an affinity parabola, so it finds the point at rated speed.
        flows, heads = self.curve.flows_m3h[:-1], self.curve.heads_m[:-1]
        rated_m3h = look_up(ratio(flow_m3h, np.sqrt(floats(head_m))), flows / np.sqrt(heads), flows)
        return np.sqrt(ratio(head_m, self.curve.head_m(rated_m3h)))

    def boundary_speed(self, head_m: ArrayLike) -> Floats:
        """The speed below which the pump delivers nothing against a head."""
        return np.sqrt(np.maximum(floats(head_m), 0.0) / self.curve.shutoff_head_m)

    def shaft_kw(self, flow_m3h: ArrayLike, speed: ArrayLike) -> Floats:
        """s³·P₁(Q/s), raised by the efficiency that is lost at lower speed."""
        rated_m3h = ratio(flow_m3h, speed, 0.0)
        return floats(speed) ** 3 * self.curve.power_kw(rated_m3h) * self.speed_penalty(rated_m3h, speed)

    def speed_penalty(self, rated_flow_m3h: ArrayLike, speed: ArrayLike) -> Floats:
        """η₁/η: how much more power a pump takes at a speed than the affinity laws say.

        The formula has a pole near no flow and at very low speed. So η₁ counts as at least half the pump's
        best efficiency, and the result is at most 2.
        """
        rated = np.maximum(self.curve.efficiency(rated_flow_m3h), 0.5 * self.curve.best_efficiency)
        actual = 1 - (1 - rated) * np.maximum(floats(speed), 1e-3) ** -self.efficiency_exponent
        return rated / np.maximum(actual, rated / _MOST_SPEED_PENALTY)

    def supply_kw(self, flow_m3h: ArrayLike, speed: ArrayLike) -> Floats:
        """What the pump takes from the supply, with its motor's and converter's losses; nothing at rest."""
        if not floats(speed).any():
            return np.zeros(np.broadcast(flow_m3h, speed).shape)
        return np.where(floats(speed) == 0, 0.0, self.drive.supply_kw(self.shaft_kw(flow_m3h, speed)))

    def on_line_kw(self, flow_m3h: ArrayLike) -> Floats:
        """What the pump would take from the supply at rated speed, with no converter."""
        return self.drive.motor.input_kw(self.curve.power_kw(flow_m3h))

    @cached_property
    def on_line_loss(self) -> float:
        """The share of the supply that its motor loses on line, at best efficiency."""
        best_m3h = self.curve.best_flow_m3h
        return float(1 - self.curve.power_kw(best_m3h) / self.on_line_kw(best_m3h))

    def npsh_m(self, flow_m3h: ArrayLike, speed: ArrayLike) -> Floats:
        """The suction head that the pump needs."""
        return np.square(floats(speed)) * self.curve.npsh_m(ratio(flow_m3h, speed, 0.0))

    def zone_edges_m3h(self, head_m: ArrayLike) -> tuple[Floats, Floats]:
        """The flows at which the zone's left and right parabolas cross a head."""
        left, right = (edge * np.sqrt(floats(head_m) / self.curve.head_m(edge)) for edge in self.zone_m3h)
        return left, right

    def zone(self, flow_m3h: ArrayLike, speed: ArrayLike) -> NDArray[np.int8]:
        """The `Zone` of a running pump, by its flow brought to rated speed."""
        rated_m3h = ratio(flow_m3h, speed)
        left, right = self.zone_m3h
        zone = np.full(rated_m3h.shape, Zone.INSIDE.value, np.int8)
        zone[rated_m3h > right] = Zone.RIGHT.value
        zone[rated_m3h < left] = Zone.LEFT.value
        zone[rated_m3h < self.no_flow_m3h] = Zone.NO_FLOW.value
        zone[np.isnan(rated_m3h)] = Zone.UNKNOWN.value
        return zone

    @property
    def no_flow_m3h(self) -> float:
        """At rated speed, a flow below this is no flow."""
        return _NO_FLOW_BELOW * self.curve.best_flow_m3h
