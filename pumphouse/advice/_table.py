"""The least power for many duties at once, from a table over flow and head that is filled as it is needed.

Each cell holds the best set that can serve all of it, and is read with a margin larger than its error. So the table
never promises less power than the pumps can really manage, and its error cannot pose as a saving.
"""

import math
from collections.abc import Collection
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pumphouse._arrays import Floats, floats
from pumphouse.advice._advise import LEAST_HEAD_M, in_service
from pumphouse.advice._machine import Machine
from pumphouse.advice._menu import Fleet, Menu, fleet_of
from pumphouse.plant._stations import Station

_FLOW_STEP = math.log(1.005)  # from one node to the next
_HEAD_STEP = math.log(1.005)
_MARGIN = 1.002


def least_power_kw(station: Station, flow_m3h: ArrayLike, head_m: ArrayLike, without: Collection[str] = ()) -> Floats:
    """What `advise` would draw for each duty, or a little more. Flows and heads broadcast together.

    It is zero for no flow, NaN for an unknown duty, and infinite where no set keeps inside its zones.
    Within a cell of a set's limit, it is the power of the next best set.
    """
    machines = (Machine.of(station.pumps[name]) for name in in_service(station, without))
    return table_for(fleet_of(machines)).least_kw(flow_m3h, head_m)


class Table:
    """A strip of cells for each step of head. A strip depends on nothing but its head, so order never matters."""

    def __init__(self, fleet: Fleet) -> None:
        self.fleet = fleet
        lows = [kind.model.zone_m3h[0] * kind.least_speed for kind, _ in fleet]
        most_m3h = sum(kind.model.zone_m3h[1] * kind.most_speed * count for kind, count in fleet)
        self._top_m = max((kind.model.curve.shutoff_head_m * kind.most_speed**2 for kind, _ in fleet), default=0.0)
        self._first, last = (math.floor(math.log(q) / _FLOW_STEP) for q in (min(lows, default=1.0), most_m3h or 1.0))
        self.flows_m3h = np.exp(np.arange(self._first, max(last, self._first) + 2) * _FLOW_STEP)
        self._strips: dict[int, NDArray[np.float32]] = {}

    def least_kw(self, flow_m3h: ArrayLike, head_m: ArrayLike) -> Floats:
        flow, head = np.broadcast_arrays(floats(flow_m3h), floats(head_m))
        power_kw = np.where(flow == 0, 0.0, np.where(np.isnan(flow + head), np.nan, np.inf))
        on_table = (flow > self.flows_m3h[0]) & (flow < self.flows_m3h[-1])
        on_table &= (head >= LEAST_HEAD_M) & (head <= self._top_m)
        if on_table.any():
            power_kw[on_table] = self._look_up(flow[on_table], head[on_table])
        return power_kw

    def _look_up(self, flow_m3h: Floats, head_m: Floats) -> Floats:
        across, up = np.log(flow_m3h) / _FLOW_STEP - self._first, np.log(head_m) / _HEAD_STEP
        column = np.minimum(across.astype(np.int64), len(self.flows_m3h) - 2)
        row = np.floor(up).astype(np.int64)
        lowest = int(row.min())
        needed = np.bincount(row - lowest) > 0
        strips = np.stack([self._strip(lowest + int(step)) for step in np.flatnonzero(needed)])
        centre, by_flow, by_head = strips[(np.cumsum(needed) - 1)[row - lowest], column].T
        return floats(centre + by_flow * (across - column - 0.5) + by_head * (up - row - 0.5)) * _MARGIN

    def _strip(self, row: int) -> NDArray[np.float32]:
        """For each cell: the power at its centre, and its rise across the cell with flow and with head."""
        if row not in self._strips:
            below, above = _edge_kw(self, row), _edge_kw(self, row + 1)
            corners = [below[:, :-1], below[:, 1:], above[:, :-1], above[:, 1:]]
            centres = (corners[0] + corners[1] + corners[2] + corners[3]) / 4
            best = centres.argmin(axis=0), np.arange(centres.shape[1])
            a, b, c, d = (np.where(np.isinf(centres[best]), 0.0, corner[best]) for corner in corners)
            self._strips[row] = np.stack([centres[best], (b - a + d - c) / 2, (c - a + d - b) / 2], 1, dtype=np.float32)
        return self._strips[row]


@lru_cache(maxsize=2)
def _edge_kw(table: Table, row: int) -> NDArray[np.float32]:
    """Each set's power at each node of flow. Neighbouring strips share an edge."""
    return Menu(table.fleet, math.exp(row * _HEAD_STEP)).powers_kw(table.flows_m3h).astype(np.float32)


@lru_cache(maxsize=2048)
def table_for(fleet: Fleet) -> Table:
    return Table(fleet)
