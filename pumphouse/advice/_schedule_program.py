"""The schedule as a mixed-integer linear program.

Each step takes one mode, and a mix of that mode's nodes. The mix gives the step's flow and power, and must have the
step's mean level: so a fuller reservoir costs more and fills more slowly, as it really does.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from pumphouse._arrays import Floats, Ints, floats
from pumphouse.advice._refused import RefusedError
from pumphouse.advice._schedule_modes import Mode

_GAP = 0.005  # the search ends this near the best that is possible
_START_COST = 0.002  # of a full step's cost: enough that no pump starts for nothing
_OUTSIDE_COST = 1e3  # times the dearest water, for each m³ and hour outside the limits: getting back comes first
_INFEASIBLE = 2


@dataclass(frozen=True)
class Program:
    modes: Sequence[Mode]
    hours: Floats  # the length of each step
    demand_m3h: Floats
    price: Floats
    area_m2: float
    level_m: float  # at the start
    floor_m: float
    ceiling_m: float
    end_m: float  # the least at the end
    running: Sequence[str]
    max_starts: float  # of each pump


@dataclass(frozen=True)
class Solution:
    mode: Ints  # of each step
    flow_m3h: Floats
    gap: float  # the share by which a better schedule might exist


def solve(program: Program, time_limit_s: float, *, any_will_do: bool = False) -> Solution | None:
    """None if there is no schedule. Raises `RefusedError` if time runs out before that is known."""
    steps, modes = len(program.hours), program.modes
    pumps = sorted({name for mode in modes for name in mode.pumps})
    node_level_m, node_m3h, node_kw = np.hstack([[mode.level_m, mode.flow_m3h, mode.power_kw] for mode in modes])
    of_mode = np.repeat(np.eye(len(modes)), [len(mode.level_m) for mode in modes], axis=1)
    runs = floats([[name in mode.pumps for mode in modes] for name in pumps])
    each, before, first = sparse.eye_array(steps), sparse.eye_array(steps, k=-1), np.arange(steps) == 0
    rise = sparse.diags_array(program.hours / program.area_m2)  # in m for each m³/h
    drawn_m = program.demand_m3h * program.hours / program.area_m2
    was_running = np.kron(first, floats([name in program.running for name in pumps]))
    kron, ones = sparse.kron, sparse.eye_array

    # Columns, each for every step: the nodes' shares, the mode, the pumps' starts, the end level, metres outside.
    balance_m, mean_m = first * program.level_m - drawn_m, first * program.level_m / 2
    rows: list[tuple[Any, Any, Any]] = [  # blocks, least, most
        ([kron(each, of_mode), -ones(steps * len(modes)), None, None, None], 0, 0),
        ([None, kron(each, np.ones((1, len(modes)))), None, None, None], 1, 1),
        ([-kron(rise, node_m3h[None]), None, None, each - before, None], balance_m, balance_m),
        ([kron(each, node_level_m[None]), None, None, -(each + before) / 2, None], mean_m, mean_m),
        ([None, kron(each - before, runs), -ones(steps * len(pumps)), None, None], -np.inf, was_running),
        ([None, None, kron(np.ones((1, steps)), ones(len(pumps))), None, None], 0, program.max_starts),
        ([None, None, None, each, each], program.floor_m, np.inf),
        ([None, None, None, each, -each], -np.inf, program.ceiling_m),
    ]
    heights = [next(block.shape[0] for block in row[0] if block is not None) for row in rows]
    least, most = (
        np.concatenate([np.broadcast_to(row[side], height) for row, height in zip(rows, heights, strict=True)])
        for side in (1, 2)
    )
    widths = steps * np.array([len(node_kw), len(modes), len(pumps), 1, 1])
    lower = np.repeat([0, 0, 0, min(program.floor_m, program.level_m), 0], widths).astype(float)
    outside_m = max(program.floor_m - program.level_m, program.level_m - program.ceiling_m, 0.0)
    upper = np.repeat([1, 1, 1, max(program.ceiling_m, program.level_m), outside_m], widths).astype(float)
    lower[widths[:4].sum() - 1] = program.end_m

    dearest = max(float(np.abs(program.price).max()), 1e-9)
    start_cost = _START_COST * dearest * node_kw.max() * program.hours.max()
    outside_cost = _OUTSIDE_COST * dearest * node_kw.max() / node_m3h.max() * program.area_m2 * program.hours
    others = np.repeat([0, start_cost, 0], widths[1:4])
    cost = np.concatenate([np.kron(program.price * program.hours, node_kw), others, outside_cost]) / dearest
    found = milp(
        cost * (not any_will_do),
        constraints=LinearConstraint(sparse.block_array([row[0] for row in rows], format="csr"), least, most),
        integrality=np.repeat([0, 1, 0, 0, 0], widths),
        bounds=Bounds(lower, upper),
        options={"time_limit": time_limit_s, "mip_rel_gap": _GAP / (_OUTSIDE_COST if outside_m else 1)},
    )
    if found.status == _INFEASIBLE:
        return None
    if found.x is None:
        raise RefusedError("time_limit", seconds=time_limit_s)
    shares, chosen = (part.reshape(steps, -1) for part in np.split(found.x, np.cumsum(widths))[:2])
    mode = chosen.argmax(axis=1)
    return Solution(mode, np.where(mode > 0, shares @ node_m3h, 0.0), float(found.mip_gap))
