"""Solves a node's linear relaxation by a primal-dual method, for multipliers and a fractional plan.

With the assignment equations relaxed, the plan X minimises and the multipliers maximise

    Σ_i λ_i + Σ_j X_j·(f_j − surplus_j),  where surplus_j = Σ_i max(0, λ_i − c_ij).

They take proximal steps in turn, X against the extrapolated surplus, as in Chambolle and Pock's
method. Nothing has to be right about these floating-point steps: a bound comes only from the
integer multipliers and their exact surpluses.
"""

from typing import NamedTuple

import numpy as np

from clscbench.exact.counted.node import Node
from clscbench.exact.counted.openness import Pulls
from clscbench.kernels.jit import inline_kernel, inner_kernel, kernel
from clscbench.kernels.states import BOTH, CLOSED, FORWARD, REVERSE
from clscbench.models.arrays import Floats, Ints

P = np.array([0.1, 1.1, 0.5, 1.0, 1.0, 0, 0, 0, 0, 0])


class Ascent(NamedTuple):
    stride: Floats  # [a]: how far a multiplier moves for a customer who is not served at all
    tally: Ints  # [column, 0 or 1]: the surplus, and how strongly that answers to the plan
    last_surplus: Ints  # [column]
    p: Floats


def new_ascent(node: Node) -> Ascent:
    columns = len(node.openness)
    tally, last_surplus = np.zeros((columns, 2), np.int64), np.zeros(columns, np.int64)
    return Ascent(np.empty(len(node.multiplier)), tally, last_surplus, P)


@inner_kernel
def set_strides(node: Node, ascent: Ascent, pace: float, gap: int) -> float:
    """In proportion to how far each multiplier is above its cheapest link. Returns their mean."""
    size, total = node.record[0]["n_active"], 0.0
    for a in range(size):
        ascent.stride[a] = node.multiplier[node.active[a]] - node.link_cost[node.start[a]]
        total += ascent.stride[a]
    floor = 1 + ascent.p[0] * max(total, gap * 0.1) / max(1, size)
    for a in range(size):
        ascent.stride[a] = pace * (ascent.stride[a] + floor)
    return pace * (total / max(1, size) + floor)


@inner_kernel
def move_multipliers(node: Node, ascent: Ascent) -> None:
    """Raise each one while its links are open by less than 1 in all, and tally the surpluses."""
    record, tally = node.record[0], ascent.tally
    for j in node.free[: record["n_free"]]:
        for column in range(2 * j, 2 * j + 2):
            ascent.last_surplus[column] = tally[column, 0]
            tally[column, 0] = tally[column, 1] = 0
    work = 0
    for a in range(record["n_active"]):
        row, stride, start = node.active[a], ascent.stride[a], node.start[a]
        goal, n_open, end = node.multiplier[row] + stride, 0, start
        while end < node.start[a + 1] and node.link_cost[end] < goal:
            openness = node.openness[node.link_column[end]]
            goal -= stride * openness
            n_open += openness > 0
            end += np.uint32(1)
        passed = node.link_cost[max(start + np.uint32(1), end) - np.uint32(1)]
        multiplier = node.multiplier[row] = min(node.high[a], max(passed, int(goal)))
        response = int(stride * max(1, n_open))
        for k in range(start, end):
            tally[node.link_column[k], 0] += max(0, multiplier - node.link_cost[k])
            tally[node.link_column[k], 1] += response
        work += np.int64(end - start)
    record["iterations"] += 1
    record["work"] += 2 * work + 16 * record["n_active"] + 8 * node.directions * record["n_free"]


@inner_kernel
def set_pulls(node: Node, ascent: Ascent, pulls: Pulls, least_inertia: float) -> float:
    """Pull each site by its surplus, extrapolated. Returns how far a typical one gives."""
    total = least_inertia
    for j in node.free[: node.record[0]["n_free"]]:
        for column in range(2 * j, 2 * j + node.directions):
            inertia = ascent.tally[column, 1] + least_inertia
            surplus = 2 * ascent.tally[column, 0] - ascent.last_surplus[column]
            pulls.give[column] = ascent.p[1] / inertia
            pulls.goal[column] = node.openness[column] + pulls.give[column] * surplus
            total += inertia
    return (1 + node.directions * node.record[0]["n_free"]) / total
