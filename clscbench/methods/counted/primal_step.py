"""The primal step: the fractional plan y that is nearest to the targets z, given its costs.

With the step sizes τ and a multiplier μ_d on each count, each free site on its own minimises

    f_j(y_j) + Σ_d ((y_jd − z_jd)² / 2τ_jd − μ_d y_jd)    over 0 ≤ y_jd ≤ 1.

Here f_j is the fixed cost, made convex: the site is in the state "both" by min(y_j0, y_j1). If only
one direction is undecided, the answer is y = z + τ (μ − f), clipped. Newton's method looks for the
μ_d at which Σ_j y_jd is in range: positive only at the fewest sites, and negative only at the most.
"""

import numpy as np

from clscbench.core.arrays import Floats, Ints
from clscbench.methods.common.jit import inline_kernel, inner_kernel
from clscbench.methods.common.states import BOTH, FORWARD, REVERSE, is_undecided
from clscbench.methods.counted import parameters
from clscbench.methods.primal_dual.node import Node, first_state
from clscbench.methods.primal_dual.steps import PrimalStep

_Step = tuple[float, float]
"""A column's y before clipping, and its step size: how far a unit of cost would lower that y."""


@inner_kernel
def take_primal_step(
    node: Node, primal: PrimalStep, count_multiplier: Floats, count_range: Ints, mean_weight: float
) -> None:
    """Set y, and correct each direction's μ by Newton steps within a shrinking bracket.

    Where no y is fractional, the count has no slope. Then μ moves by `mean_weight` for each site
    that is missing, and four times as far at each further try.
    """
    for d in range(node.directions):
        low, high, flat_step_size, tolerance = -np.inf, np.inf, mean_weight, 1e-9
        for _ in range(parameters.NEWTON_STEPS):
            before = count_multiplier[d]
            count, slope = _set_fractional_plan(node, primal, count_multiplier, d)
            step_size = 1 / slope if slope else flat_step_size
            for_fewest = before + step_size * (count_range[d, 0] - count)
            for_most = before + step_size * (count_range[d, 1] - count)
            better = max(for_fewest, min(for_most, 0.0))
            error = abs(better - before) / step_size
            if error <= tolerance:
                break
            tolerance = max(tolerance, parameters.COUNT_ERROR_LEFT * min(error, 1.0))
            low, high = (before, high) if better > before else (low, before)
            count_multiplier[d] = better if low < better < high else (low + high) / 2
            flat_step_size *= 1 if slope else parameters.FLAT_STEP_GROWTH


@inline_kernel
def _set_fractional_plan(
    node: Node, primal: PrimalStep, count_multiplier: Floats, d: int
) -> tuple[float, float]:
    """Set y for the present μ. Return Σ_j y_jd over the free sites, and its slope in μ_d."""
    count = slope = 0.0
    for j in node.free[: node.record[0]["n_free"]]:
        forward = _before_costs(primal, 2 * j, count_multiplier[0])
        reverse = _before_costs(primal, 2 * j + 1, count_multiplier[1])
        forward, reverse = _after_costs(node, j, forward, reverse)
        node.fractional_open[2 * j] = _clip(forward[0])
        node.fractional_open[2 * j + 1] = _clip(reverse[0])
        unclipped, step_size = reverse if d else forward
        count += _clip(unclipped)
        slope += step_size if 0 < unclipped < 1 else 0.0
    node.record[0]["work"] += 4 * node.directions * node.record[0]["n_free"]
    return count, slope


@inline_kernel
def _after_costs(node: Node, j: int, forward: _Step, reverse: _Step) -> tuple[_Step, _Step]:
    """Lower a site's two steps by its marginal fixed costs.

    The cost is linear where y_j0 > y_j1, and where y_j0 < y_j1. If neither side holds its own
    minimum, the two directions move as one, at the cost of the state "both".
    """
    allowed, cost = node.allowed[j], node.state_cost
    least = first_state(allowed)
    settled = (float(least & 1), 0.0), (float(least >> 1), 0.0)
    if not is_undecided(allowed, 1):
        if not is_undecided(allowed, 0):
            return settled
        return _less(forward, cost[j, least | FORWARD] - cost[j, least]), settled[1]
    if not is_undecided(allowed, 0):
        return settled[0], _less(reverse, cost[j, least | REVERSE] - cost[j, least])
    apart = _less(forward, cost[j, FORWARD]), _less(reverse, cost[j, BOTH] - cost[j, FORWARD])
    if apart[0][0] > apart[1][0]:
        return apart
    apart = _less(forward, cost[j, BOTH] - cost[j, REVERSE]), _less(reverse, cost[j, REVERSE])
    if apart[1][0] > apart[0][0]:
        return apart
    share = reverse[1] / (forward[1] + reverse[1])
    both = _less((share * forward[0] + (1 - share) * reverse[0], share * forward[1]), cost[j, BOTH])
    return both, both


@inline_kernel
def _before_costs(primal: PrimalStep, column: int, count_multiplier: float) -> _Step:
    step_size = primal.step_size[column]
    return primal.target[column] + step_size * count_multiplier, step_size


@inline_kernel
def _less(step: _Step, cost: int) -> _Step:
    return step[0] - step[1] * cost, step[1]


@inline_kernel
def _clip(unclipped: float) -> float:
    return max(0.0, min(1.0, unclipped))
