"""The proximal steps towards a saddle point of Σ_r λ_r + F(y) − Σ_k S_k(λ) y_k.

With the step sizes σ_r for the rows and τ_k for the columns, one iteration is

    dual step      λ'_r = λ_r + σ_r (1 − Σ of y_k over the links with c_rk < λ'_r)
    target         z_k  = y_k + τ_k (2 S_k(λ') − S_k(λ))
    primal step    y'   = the fractional plan that minimises F(y') + Σ_k (y'_k − z_k)² / 2τ_k

The primal step depends on F, so each method has its own `primal_step.py`.

A column's *weight* w_k says how strongly its surplus answers to a change of y. It is the sum of
σ_r·max(1, n_r) over the rows whose multipliers reach it, where n_r counts the columns with y > 0
that row r reaches. The primal step size is τ_k = PRIMAL_STEP_FACTOR / (w_k + the mean σ).

A row *reaches* a column if their link costs less than the row's multiplier. Its *height* is λ_r
less its cheapest link. At the start of each round, σ_r is set to 1 + DUAL_STEP_SHARE · (that height
+ DUAL_STEP_FLOOR · the mean height). The heights count as adding up to at least DUAL_STEP_FLOOR ·
(the incumbent's cost − the settled cost). An accurate search multiplies every σ by a factor that it
adapts.
"""

from typing import NamedTuple

import numpy as np

from clscbench.core.arrays import Floats, Ints
from clscbench.methods.common.jit import inner_kernel
from clscbench.methods.primal_dual.node import Node
from clscbench.methods.primal_dual.parameters import (
    DUAL_STEP_FLOOR,
    DUAL_STEP_SHARE,
    PRIMAL_STEP_FACTOR,
)

SURPLUS, WEIGHT = range(2)


class DualStep(NamedTuple):
    step_size: Floats  # [a]: σ
    tally: Ints  # [column, SURPLUS or WEIGHT]: side by side, since a link adds to both
    last_surplus: Ints  # [column]: before the latest step
    balance: Floats  # [0]: a factor on every σ, and so a divisor of every τ


class PrimalStep(NamedTuple):
    target: Floats  # [column]: z
    step_size: Floats  # [column]: τ


def new_steps(node: Node) -> tuple[DualStep, PrimalStep]:
    columns = len(node.fractional_open)
    tally, last_surplus = np.zeros((columns, 2), np.int64), np.zeros(columns, np.int64)
    dual = DualStep(np.empty(len(node.multiplier)), tally, last_surplus, np.ones(1))
    return dual, PrimalStep(np.zeros(columns), np.ones(columns))


@inner_kernel
def set_dual_step_sizes(node: Node, dual: DualStep, incumbent: int) -> float:
    """Set σ_r = balance · DUAL_STEP_SHARE · (λ_r − the cheapest link + a floor). Return the mean.

    The floor is a share of the mean of those heights. Where the multipliers have yet to rise, the
    incumbent's cost gives it a scale.
    """
    size, total = node.record[0]["n_active"], 0.0
    for a in range(size):
        dual.step_size[a] = node.multiplier[node.active[a]] - node.link_cost[node.start[a]]
        total += dual.step_size[a]
    least_total = DUAL_STEP_FLOOR * (incumbent - node.record[0]["settled_cost"])
    floor = 1 / DUAL_STEP_SHARE + DUAL_STEP_FLOOR * max(total, least_total) / max(1, size)
    share = DUAL_STEP_SHARE * dual.balance[0]
    for a in range(size):
        dual.step_size[a] = max(1.0, share * (dual.step_size[a] + floor))
    return float(max(1.0, share * (total / max(1, size) + floor)))


@inner_kernel
def take_dual_step(node: Node, dual: DualStep) -> None:
    """Move every multiplier to λ', and sum each column's surplus and weight anew.

    λ' is on both sides of its equation. So it starts at λ + σ, and comes down by σ·y for each link
    that lies below it, in order of cost, but never below a link that it has passed.
    """
    record, tally = node.record[0], dual.tally
    for j in node.free[: record["n_free"]]:
        for column in range(2 * j, 2 * j + 2):
            dual.last_surplus[column] = tally[column, SURPLUS]
            tally[column, SURPLUS] = tally[column, WEIGHT] = 0
    links_read = np.int64(0)
    one = np.uint32(1)  # unsigned, since Numba checks a signed index for its sign
    for a in range(record["n_active"]):
        row, step_size, start = node.active[a], dual.step_size[a], node.start[a]
        moved, n_open, end = node.multiplier[row] + step_size, 0, start
        while end < node.start[a + 1] and node.link_cost[end] < moved:
            fractional_open = node.fractional_open[node.link_column[end]]
            moved -= step_size * fractional_open
            n_open += fractional_open > 0
            end += one
        last_passed = node.link_cost[max(start + one, end) - one]
        multiplier = min(node.max_multiplier[a], max(last_passed, int(moved)))
        node.multiplier[row], weight = multiplier, int(step_size * max(1, n_open))
        for k in range(start, end):
            column = node.link_column[k]
            tally[column, SURPLUS] += max(0, multiplier - node.link_cost[k])
            tally[column, WEIGHT] += weight
        links_read += np.int64(end - start)
    record["iterations"] += 1
    record["work"] += 2 * links_read + 16 * record["n_active"] + 8 * record["n_free"]


@inner_kernel
def set_targets(node: Node, dual: DualStep, primal: PrimalStep, mean_dual_step: float) -> float:
    """Set τ and z for each column of a free site. Return the mean of τ's denominators."""
    total = mean_dual_step
    for j in node.free[: node.record[0]["n_free"]]:
        for column in range(2 * j, 2 * j + node.directions):
            weight = dual.tally[column, WEIGHT] + mean_dual_step
            extrapolated = 2 * dual.tally[column, SURPLUS] - dual.last_surplus[column]
            step_size = primal.step_size[column] = PRIMAL_STEP_FACTOR / weight
            primal.target[column] = node.fractional_open[column] + step_size * extrapolated
            total += weight
    return float(total / (1 + node.directions * node.record[0]["n_free"]))
