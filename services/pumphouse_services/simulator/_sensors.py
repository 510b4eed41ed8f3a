"""From the truth to readings: noise, resolution, and what can be wrong with a sensor or its link."""

from collections.abc import Sequence

import numpy as np

from pumphouse._arrays import Floats, floats
from pumphouse_services.simulator._tags import Tag


class Sensors:
    """All the instruments. Truth and readings are tables with a row for each time and a column for each tag."""

    def __init__(self, tags: Sequence[Tag], seed: int) -> None:
        self.tags = tags
        self.columns = {tag.id: column for column, tag in enumerate(tags)}
        self.bias = np.zeros(len(tags))  # a share of the value
        self.frozen = np.zeros(len(tags), dtype=bool)
        self.broken = np.zeros(len(tags), dtype=bool)
        self.lost_devices: set[str] = set()
        self._random = np.random.default_rng(seed)
        self._noise = floats([tag.noise for tag in tags])
        self._noise_share = floats([tag.noise_share for tag in tags])
        self._resolution = floats([tag.resolution for tag in tags])
        # A counter shows only the steps that it has completed; the rest round to the nearest.
        self._rounding = floats([1e-6 if tag.is_counter else 0.5 for tag in tags])
        self._last: Floats | None = None

    def truth(self) -> list[float]:
        """One row: what perfect sensors would show now."""
        return [tag.truth() for tag in self.tags]

    def read(self, truth: Floats) -> Floats:
        """What the devices hold at each row of the truth."""
        spread = self._noise + self._noise_share * np.abs(truth)
        noisy = truth * (1 + self.bias) + spread * self._random.standard_normal(truth.shape)
        readings: Floats = np.floor(noisy / self._resolution + self._rounding) * self._resolution
        if len(readings):
            readings[:, self.frozen] = (readings[0] if self._last is None else self._last)[self.frozen]
            self._last = readings[-1].copy()
        readings[:, self.broken] = np.nan
        return readings
