"""Every set of pumps against one head, with the least power that it needs for each flow that it can give.

A set's curve is built from that of the set with one pump fewer, by trying every share for the pump that joins.
So nothing is assumed of the curves' shapes, and the ends of each set's span of flow are exact.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from pumphouse._arrays import Flags, Floats, Ints, floats
from pumphouse.advice._machine import Machine

Fleet = tuple[tuple[Machine, int], ...]  # each kind of pump, and how many there are

_NODES = np.linspace(0.0, 1.0, 65)  # across a set's span of flow
_SHARES = np.linspace(0.0, 1.0, 21)  # tried for each node
_FINE_SHARES = np.linspace(0.0, 1.0, 513)  # tried for the one duty that is advised
_BATCH = 32  # sets that are built at once: few enough to stay in the processor's cache
_ROUNDING = 1e-9


def fleet_of(machines: Iterable[Machine]) -> Fleet:
    return tuple(Counter(machines).items())


class Menu:
    """Arrays have a row for each set. Set 0 is no pump at all. The curves are built when first needed."""

    def __init__(self, fleet: Fleet, head_m: float, stretch: float = 0.0) -> None:
        self.machines = [machine for machine, _ in fleet]
        self.head_m, self.stretch = head_m, stretch
        sizes = [count + 1 for _, count in fleet]
        strides = np.cumprod([1, *sizes])
        self.counts: Ints = np.arange(strides[-1])[:, None] // strides[:-1] % np.array(sizes, np.int64)
        self._alone = strides[:-1]  # the set that is one pump of each kind

        spans = [machine.span_m3h(head_m, stretch) for machine in self.machines]
        self.possible: Flags = self.counts @ np.array([span is None for span in spans], np.int64) == 0
        self.low_m3h, self.high_m3h = (self.counts @ floats([span or (0, 0) for span in spans]).reshape(-1, 2)).T

    def sets_within(self, least: Sequence[int], most: Sequence[int]) -> Flags:
        """The possible sets that have between so many pumps of each kind."""
        return self.possible & ((self.counts >= least) & (self.counts <= most)).all(axis=1)

    def serving(self, flow_m3h: float) -> Flags:
        return self.possible & _within(flow_m3h, self.low_m3h, self.high_m3h)

    def powers_kw(self, flow_m3h: ArrayLike) -> Floats:
        """Each set's power (rows) at each flow (columns); infinite where it cannot give that flow."""
        flows, sets = floats(flow_m3h).reshape(1, -1), np.arange(len(self.counts))[:, None]
        serves = self.possible[sets] & _within(flows, self.low_m3h[sets], self.high_m3h[sets])
        powers_kw, (rows, columns) = np.full(serves.shape, np.inf), np.nonzero(serves)
        powers_kw[serves] = self._read(self._curves_kw, rows, flows[0, columns])
        return powers_kw

    def least_kw(self, flow_m3h: ArrayLike) -> Floats:
        """The least power for each flow; infinite where no set gives it."""
        return floats(self.powers_kw(flow_m3h).min(axis=0)).reshape(np.shape(flow_m3h))

    def shares_m3h(self, chosen: int, flow_m3h: float) -> list[list[float]]:
        """How a set best shares a flow: for each kind, the flow of each of its running pumps."""
        shares: list[list[float]] = [[] for _ in self.machines]
        while chosen:
            kind = int(self._joiner[chosen])
            alone, chosen = self._alone[kind], chosen - self._alone[kind]
            tried = self._tried_m3h(alone, chosen, flow_m3h, _FINE_SHARES)
            own_kw = self.machines[kind].supply_kw(tried, self.head_m, self.stretch)
            share = float(tried[np.argmin(own_kw + self._read(self._curves_kw, chosen, flow_m3h - tried))])
            shares[kind].append(share)
            flow_m3h -= share
        return shares

    def span_m3h(self, kind: int) -> tuple[float, float]:
        return float(self.low_m3h[self._alone[kind]]), float(self.high_m3h[self._alone[kind]])

    @cached_property
    def _joiner(self) -> Ints:
        """The kind of the pump that joined each set last."""
        return np.argmax(self.counts > 0, axis=1)

    @cached_property
    def _curves_kw(self) -> Floats:
        flows = self.low_m3h[:, None] + (self.high_m3h - self.low_m3h)[:, None] * _NODES
        curves = np.zeros(flows.shape)
        for machine, alone in zip(self.machines, self._alone, strict=True):
            if self.possible[alone]:
                curves[alone] = machine.supply_kw(flows[alone], self.head_m, self.stretch)
        sizes = self.counts.sum(axis=1)
        for size in range(2, sizes.max() + 1):
            level = np.flatnonzero(self.possible & (sizes == size))
            for first in range(0, len(level), _BATCH):
                sets = level[first : first + _BATCH]
                alone = self._alone[self._joiner[sets]][:, None, None]
                rest, total = sets[:, None, None] - alone, flows[sets][:, None, :]
                tried = self._tried_m3h(alone, rest, total, _SHARES[:, None])
                curves[sets] = (self._read(curves, alone, tried) + self._read(curves, rest, total - tried)).min(axis=1)
        return curves

    def _tried_m3h(self, alone: Ints, rest: Ints | int, total_m3h: Floats | float, shares: Floats) -> Floats:
        """Flows for one pump, from the least to the most that leave the rest of the set a flow it can give."""
        low, high = self.low_m3h[alone], self.high_m3h[alone]
        least = np.clip(total_m3h - self.high_m3h[rest], low, high)
        return least + (np.clip(total_m3h - self.low_m3h[rest], low, high) - least) * shares

    def _read(self, curves_kw: Floats, sets: Ints | int, flow_m3h: Floats) -> Floats:
        """Interpolates in the sets' curves."""
        last = len(_NODES) - 1
        per_m3h = last / np.maximum(self.high_m3h[sets] - self.low_m3h[sets], _ROUNDING)
        place = np.clip((flow_m3h - self.low_m3h[sets]) * per_m3h, 0.0, last - _ROUNDING)
        node = place.astype(np.int64)
        index = node + sets * len(_NODES)
        before = curves_kw.take(index)
        return before + (curves_kw.take(index + 1) - before) * (place - node)


@lru_cache(maxsize=32)
def menu_for(fleet: Fleet, head_m: float, stretch: float = 0.0) -> Menu:
    """Advice, its trip advice and its alternatives all read one menu."""
    return Menu(fleet, head_m, stretch)


def _within(flow_m3h: Floats | float, low_m3h: Floats, high_m3h: Floats) -> Flags:
    return (flow_m3h >= low_m3h * (1 - _ROUNDING)) & (flow_m3h <= high_m3h * (1 + _ROUNDING))
