"""The multipliers: where they start, and the subgradient steps that raise the bound.

Each customer and direction has a weight w, which is the scale on which its multiplier moves. With
x the assignments in the relaxation's solution, one step is

    search direction   g_id ← (1 − Σ_j x_ijd) + DEFLECTION · g_id,  or 0 if a limit blocks λ_id
    step size          t = δ (target − L(λ)) / Σ_id w_id g_id²
    multiplier         λ_id ← λ_id + t w_id g_id,  clipped to its limits

The step factor δ is 1 on entering a node, and shrinks whenever the bound stalls. The limits lose
nothing: λ_id need not be below the customer's cheapest cost, nor above its ceiling or its cost at
a site that must open.
"""

import numpy as np

from clscbench.methods.common.integer_costs import NEVER
from clscbench.methods.common.jit import Integer, copy_into, direct, fill, inline_kernel, kernel
from clscbench.methods.common.states import BOTH
from clscbench.methods.dense.dual import Dual, enter_node, evaluate, fix_by_reduced_cost
from clscbench.methods.dense.parameters import (
    AVERAGING_RATE,
    DEFLECTION,
    EXACT_WITHIN,
    MEAN_WEIGHT,
    NEWTON_STEPS,
    SAMPLED_SITES,
    START_SHARE,
    STEP_SHRINK,
)
from clscbench.methods.dense.site_costs import make_exact


@kernel
def ascend(dual: Dual, target: int, cutoff: int, iterations: Integer, patience: Integer) -> None:
    """Take up to `iterations` steps aimed at a bound of `target`, and keep the best bound.

    Each better bound is followed by reduced-cost fixing. After `patience` iterations without one,
    δ shrinks. It stops early once the bound reaches `cutoff`, or no site is free.
    """
    record, shift = dual.record[0], dual.costs.shift
    quantisation_error = len(dual.n_assigned[0]) * ((1 << shift[0]) + (1 << shift[-1]))
    for _ in range(iterations):
        bound = evaluate(dual, cutoff - record["bound"] < EXACT_WITHIN * quantisation_error)
        _update_average(dual)
        record["stalled"] += 1
        if bound > record["bound"]:
            record["bound"], record["stalled"] = bound, 0
            if bound >= cutoff:
                return
            for d in range(len(dual.multiplier)):
                copy_into(dual.best_multiplier[d], dual.multiplier[d])
            if not record["defers_fixing"]:
                fix_by_reduced_cost(dual, cutoff - bound)
        elif record["stalled"] >= patience:
            record["step_factor"], record["stalled"] = record["step_factor"] * STEP_SHRINK, 0
        if record["n_free"] == 0:
            return
        _step(dual, record["step_factor"] * (target - bound))


@inline_kernel
def _update_average(dual: Dual) -> None:
    """Move `average_open` towards the chosen states, by `AVERAGING_RATE` of the difference."""
    for d in range(len(dual.average_open)):
        average_open = dual.average_open[d]
        for j in range(len(average_open)):
            average_open[j] += AVERAGING_RATE * ((dual.chosen[j] >> d & 1) - average_open[j])


@inline_kernel
def _step(dual: Dual, rise: float) -> None:
    """Update the search direction g, and add t·w·g to λ. `rise` is δ (target − L(λ))."""
    directions, n = dual.multiplier.shape
    norm = 1  # an integer, so that the sum vectorises and is the same on every processor
    for d in range(directions):
        search_direction, weight = dual.search_direction[d], dual.weight[d]
        multiplier, low, high = dual.multiplier[d], dual.costs.cheapest[d], dual.upper_limit[d]
        n_assigned = dual.n_assigned[d]
        for i in range(n):
            g = 1 - n_assigned[i] + DEFLECTION * search_direction[i]
            is_blocked = multiplier[i] >= high[i] if g > 0 else multiplier[i] <= low[i]
            g = search_direction[i] = 0.0 if is_blocked else g
            norm += int(weight[i] * min(g * g, 1e6))
    step_size = rise / norm
    for d in range(directions):
        search_direction, weight = dual.search_direction[d], dual.weight[d]
        multiplier, low, high = dual.multiplier[d], dual.costs.cheapest[d], dual.upper_limit[d]
        for i in range(n):
            moved = multiplier[i] + step_size * weight[i] * search_direction[i]
            multiplier[i] = int(max(float(low[i]), min(float(high[i]), moved)))


@direct
@kernel
def start_multipliers(dual: Dual) -> int:
    """Set the weights and the first multipliers, enter the root, and return Σ λ.

    It samples evenly spaced sites. With j the customer's cheapest site in the sample,

        λ_id = min(ceiling_id, cheapest_id + START_SHARE · level_jd · w_id)

    where level_jd is from `_break_even_level`.
    """
    directions, m, n = dual.costs.exact.shape
    spacing = max(1, m // SAMPLED_SITES)
    _set_weights(dual, spacing)
    for d in range(directions):
        cheapest, ceiling, weight = dual.costs.cheapest[d], dual.costs.ceiling[d], dual.weight[d]
        multiplier, nearest = dual.multiplier[d], dual.customer_scratch[d]
        fill(nearest, np.int64(NEVER))
        for j in range(0, m, spacing):
            make_exact(dual.costs, d, j)
            cost, level = dual.costs.exact[d, j], _break_even_level(dual, d, j)
            for i in range(n):
                raised = min(float(ceiling[i]), cheapest[i] + START_SHARE * level * weight[i])
                multiplier[i] = int(raised) if cost[i] < nearest[i] else multiplier[i]
                nearest[i] = min(nearest[i], cost[i])
    enter_node(dual)
    total = 0
    for d in range(directions):
        for i in range(n):
            total += dual.multiplier[d, i]
    return total


@inline_kernel
def _set_weights(dual: Dual, spacing: int) -> None:
    """Make w_id proportional to Σ_j (c_ijd − cheapest_id) over the sampled sites, plus a little.

    Where a cost is volume times distance, a weight is thus much like the customer's volume.
    """
    directions, m, n = dual.costs.exact.shape
    total = 1.0
    for d in range(directions):
        cheapest, spread = dual.costs.cheapest[d], dual.weight[d]
        for j in range(0, m, spacing):
            make_exact(dual.costs, d, j)
            cost = dual.costs.exact[d, j]
            for i in range(n):
                spread[i] += cost[i] - cheapest[i]
        for i in range(n):
            total += spread[i]
    for d in range(directions):
        for i in range(n):
            dual.weight[d, i] = 16 + int(dual.weight[d, i] * (MEAN_WEIGHT * directions * n / total))


@inline_kernel
def _break_even_level(dual: Dual, d: int, j: int) -> float:
    """The level at which λ = cheapest + level · w makes site j's surplus equal its fixed cost.

    The surplus is convex and piecewise linear in the level, so Newton's method descends to it.
    """
    make_exact(dual.costs, d, j)
    cost, cheapest, weight = dual.costs.exact[d, j], dual.costs.cheapest[d], dual.weight[d]
    fixed = dual.state_cost[1 << d, j]
    if fixed == NEVER:  # it may open in this direction only on top of the other
        fixed = dual.state_cost[BOTH, j] - dual.state_cost[BOTH ^ (1 << d), j]
    above, slope = 0, 0
    for i in range(len(cost)):
        above += cost[i] - cheapest[i]
        slope += weight[i]
    level = (above + fixed) / slope
    for _ in range(NEWTON_STEPS):
        above, slope = 0, 1
        for i in range(len(cost)):
            contributes = level * weight[i] >= cost[i] - cheapest[i]
            above += cost[i] - cheapest[i] if contributes else 0
            slope += weight[i] if contributes else 0
        level = (above + fixed) / slope
    return float(level)
