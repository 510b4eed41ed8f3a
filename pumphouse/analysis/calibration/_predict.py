"""What a set of pump models says of the measured points."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pumphouse._arrays import Flags, Floats, known_or, ratio
from pumphouse.analysis.calibration._points import Points
from pumphouse.hydraulics._pump import PumpModel

_LEAST_SHARE = 0.02  # of best-efficiency flow: a pump that the curves shut still has a say in the fit


@dataclass(frozen=True)
class Prediction:
    """A row for each pump; NaN while it is stopped."""

    flow_m3h: Floats
    metered: Flags  # the flow comes from a meter, its own or the station's, and not from its head
    head_m: Floats  # only where it can be held against a gauge
    supply_kw: Floats

    def errors(self, points: Points) -> Floats:
        """Model less measurement: a row for each pump's head, then for each pump's power, then the station's power."""
        station_kw = np.where(points.speed > 0, self.supply_kw, 0.0).sum(axis=0)
        return np.vstack(
            [self.head_m - points.head_m, self.supply_kw - points.supply_kw, station_kw - points.station_kw]
        )


def predict(models: Sequence[PumpModel], points: Points) -> Prediction:
    flow_m3h, metered = _flows(models, points)
    head_m, supply_kw = np.full((2, *flow_m3h.shape), np.nan)
    for index, model in enumerate(models):
        on = points.speed[index] > 0
        flow, speed = flow_m3h[index, on], points.speed[index, on]
        head = model.head_m(flow, speed)
        # Behind a shut check valve the gauge shows the network's head, which may well be above the pump's.
        head_m[index, on] = np.where(flow < model.no_flow_m3h * speed, np.maximum(head, points.head_m[index, on]), head)
        supply_kw[index, on] = model.supply_kw(flow, speed)
    return Prediction(flow_m3h, metered, np.where(metered & ~points.may_be_throttled, head_m, np.nan), supply_kw)


def _flows(models: Sequence[PumpModel], points: Points) -> tuple[Floats, Flags]:
    """Own meters; then the station's, shared by the head curves; then those curves alone. Power has no say."""
    running = points.speed > 0
    own = running & ~np.isnan(points.flow_m3h)
    rest = running & ~own
    flow_m3h = np.where(own, points.flow_m3h, np.nan)
    if not rest.any():
        return flow_m3h, own
    by_head = np.array([model.flow_m3h(*at) for model, *at in zip(models, points.head_m, points.speed, strict=True)])
    sizes = np.array([[model.curve.best_flow_m3h] for model in models]) * points.speed
    weights = np.where(rest, np.maximum(known_or(by_head, sizes), _LEAST_SHARE * sizes), 0.0)
    left_m3h = points.station_m3h - np.where(own, points.flow_m3h, 0.0).sum(axis=0)

    # Pumps that may be throttled take what the meter leaves after the others, whose flow then follows their head.
    loose = rest & points.may_be_throttled
    sharing = np.where(loose.any(axis=0), loose, rest) & ~np.isnan(left_m3h)
    firm = rest & ~loose & ~sharing
    left_m3h = np.maximum(left_m3h - np.where(firm, by_head, 0.0).sum(axis=0), 0.0)
    shares = left_m3h * ratio(weights, (weights * sharing).sum(axis=0))
    return np.where(sharing, shares, np.where(firm, by_head, flow_m3h)), own | sharing
