"""The first multipliers, by dual ascent on a sample of the sites."""

from clscbench.exact.branch_and_bound.dual import Dual
from clscbench.kernels.integer_costs import NEVER
from clscbench.kernels.jit import inline_kernel, kernel
from clscbench.kernels.states import BOTH

MEAN_WEIGHT = 1 << 14
SAMPLED_SITES = 16
NEWTON_STEPS = 6
START_SHARE = 0.9  # the sample misses the sites that would be paid for first


@kernel
def start_multipliers(dual: Dual) -> None:
    """Raise the multipliers together, each by its weight, until they pay for a nearby site."""
    directions, m, n = dual.cost.shape
    stride = max(1, m // SAMPLED_SITES)
    _set_weights(dual, stride)
    for d in range(directions):
        low, weight, multiplier = dual.low[d], dual.weight[d], dual.multiplier[d]
        nearest = dual.served[d]  # scratch space before the first iteration
        nearest[:] = NEVER
        for j in range(0, m, stride):
            cost, level = dual.cost[d, j], _level_that_pays(dual, d, j)
            for i in range(n):
                raised = min(float(dual.ceiling[d, i]), low[i] + START_SHARE * level * weight[i])
                multiplier[i] = int(raised) if cost[i] < nearest[i] else multiplier[i]
                nearest[i] = min(nearest[i], cost[i])


@inline_kernel
def _set_weights(dual: Dual, stride: int) -> None:
    """A weight is how far a customer's typical cost lies above their cheapest."""
    directions, m, n = dual.cost.shape
    total = 1.0
    for d in range(directions):
        low, spread = dual.low[d], dual.weight[d]
        for j in range(0, m, stride):
            cost = dual.cost[d, j]
            for i in range(n):
                spread[i] += cost[i] - low[i]
        for i in range(n):
            total += spread[i]
    for d in range(directions):
        for i in range(n):
            dual.weight[d, i] = 16 + int(dual.weight[d, i] * (MEAN_WEIGHT * directions * n / total))


@inline_kernel
def _level_that_pays(dual: Dual, d: int, j: int) -> float:
    """The surplus of a site is convex in the level, so Newton's method descends to its cost."""
    cost, low, weight = dual.cost[d, j], dual.low[d], dual.weight[d]
    fixed = dual.state_cost[j, 1 << d]
    if fixed == NEVER:  # it may open in this direction only on top of the other
        fixed = dual.state_cost[j, BOTH] - dual.state_cost[j, BOTH ^ (1 << d)]
    above, slope = 0, 0
    for i in range(len(cost)):
        above += cost[i] - low[i]
        slope += weight[i]
    level = (above + fixed) / slope
    for _ in range(NEWTON_STEPS):
        above, slope = 0, 1
        for i in range(len(cost)):
            pays = level * weight[i] >= cost[i] - low[i]
            above += cost[i] - low[i] if pays else 0
            slope += weight[i] if pays else 0
        level = (above + fixed) / slope
    return float(level)
