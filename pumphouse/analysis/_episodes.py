"""Spells in which a dictating point's pressure was out of its band."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from pumphouse._arrays import Ints
from pumphouse._readings import MINUTE_NS
from pumphouse.analysis._ledger import Table

Side = Literal["low", "high"]


@dataclass(frozen=True)
class Episode:
    """Consecutive minutes that each have some time beyond one limit. A gap in the readings ends it."""

    side: Side
    start_ns: int
    end_ns: int
    seconds: float  # really spent beyond the limit
    worst_m: float  # the lowest or highest pressure

    def continued(self, later: "Episode") -> "Episode":
        worst_m = (min if self.side == "low" else max)(self.worst_m, later.worst_m)
        return replace(self, end_ns=later.end_ns, seconds=self.seconds + later.seconds, worst_m=worst_m)


def pressure_episodes(time_ns: Ints, point: Table) -> list[Episode]:
    """The episodes in a dictating point's minutes, oldest first."""
    episodes = _beyond("low", time_ns, point) + _beyond("high", time_ns, point)
    return sorted(episodes, key=lambda episode: episode.start_ns)


def _beyond(side: Side, time_ns: Ints, point: Table) -> list[Episode]:
    rows = np.flatnonzero(point[f"{side}_s"] > 0)
    if not len(rows):
        return []
    time_ns = time_ns[rows]
    firsts = np.flatnonzero(np.append(True, np.diff(time_ns) > MINUTE_NS))
    ends_ns = np.maximum.reduceat(time_ns, firsts) + MINUTE_NS
    seconds = np.add.reduceat(point[f"{side}_s"][rows], firsts)
    worst_m = (np.fmin if side == "low" else np.fmax).reduceat(point[f"{side}est_m"][rows], firsts)
    columns = (values.tolist() for values in (time_ns[firsts], ends_ns, seconds, worst_m))
    return [Episode(side, *values) for values in zip(*columns, strict=True)]


class EpisodeLog:
    """Takes a point's minutes in consecutive parts. It counts every episode, and keeps the longest."""

    def __init__(self, keep: int) -> None:
        self.counts: dict[Side, int] = {"low": 0, "high": 0}
        self._keep = keep
        self._earlier: list[Episode] = []
        self._latest: dict[Side, Episode] = {}  # these may go on in the next part

    def add(self, time_ns: Ints, point: Table) -> None:
        for episode in pressure_episodes(time_ns, point):
            latest = self._latest.get(episode.side)
            if latest and latest.end_ns == episode.start_ns:
                self._latest[episode.side] = latest.continued(episode)
                continue
            self._earlier += [latest] if latest else []
            self._latest[episode.side] = episode
            self.counts[episode.side] += 1
        self._earlier = _longest(self._earlier, self._keep)

    def longest(self, count: int | None = None) -> list[Episode]:
        """In order of time."""
        episodes = _longest([*self._earlier, *self._latest.values()], count or self._keep)
        return sorted(episodes, key=lambda episode: (episode.start_ns, episode.side))


def _longest(episodes: list[Episode], count: int) -> list[Episode]:
    return sorted(episodes, key=lambda episode: (-round(episode.seconds, 3), episode.start_ns, episode.side))[:count]
