"""The Lagrangian bound at a node, in exact integers, and the columns that it settles.

    L(λ) = the settled cost + Σ of λ over the active rows + Σ of r_js over the free sites,

where r_js = f_js − Σ_{d in s} S_jd is the reduced cost, and the states s are the cheapest selection
within the counts. Every λ gives a valid bound.
"""

from clscbench.core.arrays import Floats
from clscbench.methods.common.integer_costs import NEVER
from clscbench.methods.common.jit import SLICE_WORK, inline_kernel, kernel
from clscbench.methods.common.states import OPEN_IN
from clscbench.methods.counted.primal_step import take_primal_step
from clscbench.methods.counted.selection import Selection, path_cost, select
from clscbench.methods.primal_dual import steps
from clscbench.methods.primal_dual.node import Node
from clscbench.methods.primal_dual.parameters import BOUND_EVERY, ROUND_ITERATIONS
from clscbench.methods.primal_dual.steps import SURPLUS, DualStep, PrimalStep


@kernel
def tighten(
    node: Node,
    dual: DualStep,
    primal: PrimalStep,
    count_multiplier: Floats,
    selection: Selection,
    incumbent: int,
    cutoff: int,
) -> None:
    """Do one round of primal-dual iterations. It stops early once the bound reaches `cutoff`."""
    record = node.record[0]
    mean_dual_step = steps.set_dual_step_sizes(node, dual, incumbent)
    n_links = int(node.start[record["n_active"]])
    for left in range(min(ROUND_ITERATIONS, 1 + SLICE_WORK // (1 + 2 * n_links)), 0, -1):
        steps.take_dual_step(node, dual)
        is_new = record["bound"] == -NEVER
        if is_new or (left - 1) % BOUND_EVERY == 0:
            bound = _lagrangian_bound(node, dual, selection)
            record["bound"] = max(record["bound"], bound, 0)
            if bound >= cutoff:
                return
            if not record["defers_fixing"]:  # as it does for a certificate
                _settle_columns(node, selection, cutoff - bound)
        if is_new:  # what the last node left behind says nothing about this one
            for d in range(2):
                count_multiplier[d] = selection.count_multiplier[d]
            for column in range(len(node.fractional_open)):
                dual.last_surplus[column] = dual.tally[column, SURPLUS]
        mean_weight = steps.set_targets(node, dual, primal, mean_dual_step)
        take_primal_step(node, primal, count_multiplier, selection.count_range, mean_weight)


@inline_kernel
def _lagrangian_bound(node: Node, dual: DualStep, selection: Selection) -> int:
    """L(λ), or NEVER if no states meet the counts. The chosen states stay in `selection`."""
    record, size = node.record[0], node.record[0]["n_free"]
    for s, j in enumerate(node.free[:size]):
        forward, reverse = dual.tally[2 * j, SURPLUS], dual.tally[2 * j + 1, SURPLUS]
        for state in range(4):
            cost = node.state_cost[j, state] - forward * (state & 1) - reverse * (state >> 1)
            selection.reduced_cost[s, state] = cost if node.allowed[j] >> state & 1 else NEVER
    record["work"] += 16 * node.directions * size + 200
    if not select(selection, size):
        return NEVER
    bound = record["settled_cost"]
    for row in node.active[: record["n_active"]]:
        bound += node.multiplier[row]
    for s in range(size):  # a sum that has to be cut off is far below zero either way
        bound = max(-NEVER, bound + selection.reduced_cost[s, selection.chosen[s]])
    return int(bound)


@inline_kernel
def _settle_columns(node: Node, selection: Selection, gap: int) -> None:
    """Settle each column as it was chosen, if changing it would raise the bound by `gap`.

    This is reduced-cost fixing. A site can change the column by a move in that direction alone, or
    in both. Either costs its change of reduced cost, plus the least that the other sites pay to
    restore the counts, which is the opposite move. Trading one direction for the other needs no
    test. It is never cheaper than closing the one and opening the other as separate moves, since
    "both" costs at most the sum of the two.
    """
    for d in range(node.directions):
        for is_open in range(2):
            alone, both = 2 * d + 3 * is_open, 1 + 3 * is_open
            alone_limit = gap - path_cost(selection, (alone + 3) % 6)
            both_limit = gap - path_cost(selection, (both + 3) % 6)
            kept = OPEN_IN[d] if is_open else ~OPEN_IN[d]
            for s in range(node.record[0]["n_free"]):
                is_dear = selection.change[alone, s] >= alone_limit
                is_dear &= node.directions == 1 or selection.change[both, s] >= both_limit
                if is_dear and selection.chosen[s] >> d & 1 == is_open:
                    node.allowed[node.free[s]] &= kept
