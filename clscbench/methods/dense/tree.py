"""Depth-first branch and bound over the sites' allowed states, and the incumbent.

A node is pruned when its bound reaches

    cutoff = incumbent's cost − max(granularity − 1, GAP · incumbent's cost)

It then holds no plan that is better by a whole unit of granularity and by GAP = 4.5·10⁻⁷ of that
cost.

Any other node is split on whether one site j is open in one direction d. With y its `average_open`
and p = `MOST_FRACTIONAL`, the pair is the undecided one with the largest

    fractionality · (1 + S_jd),   where fractionality = min(y / p, (1 − y) / (1 − p))
"""

from typing import NamedTuple

import numpy as np

from clscbench.core.arrays import Floats, Ints
from clscbench.core.tolerances import GAP
from clscbench.methods.common.integer_costs import NEVER
from clscbench.methods.common.jit import (
    Integer,
    copy_into,
    direct,
    fill,
    inline_kernel,
    kernel,
    new_record,
)
from clscbench.methods.common.states import CLOSED, OPEN_IN, is_undecided
from clscbench.methods.dense.ascent import ascend
from clscbench.methods.dense.dual import Dual, enter_node
from clscbench.methods.dense.parameters import (
    EXPECTED_GAIN,
    FEWEST_ITERATIONS,
    FEWEST_WHEN_WIDE,
    MOST_FRACTIONAL,
    MOST_ITERATIONS,
    NODE_PATIENCE,
    OPEN_SITES_PER_ITERATION,
    OVERSHOOT,
    UNCOUNTED,
    WIDE,
)
from clscbench.methods.dense.site_costs import make_exact


class Tree(NamedTuple):
    """A stack of the nodes still to be explored, and the incumbent.

    The record has these scalars:

    size, nodes     how many nodes are on the stack, and how many were explored below the root
    incumbent_cost, cutoff, root_bound
    n_open          the number of sites that the incumbent opens
    pays_ceiling    whether some customer pays the ceiling in it, and so needs a site opened
    """

    allowed: np.ndarray  # [node, j]
    multiplier: Ints  # [node, d, i]: where the node's ascent starts
    average_open: Floats  # [node, d, j]
    bound: Ints  # [node]: inherited from its parent
    incumbent: Ints  # [j]: a state for each site
    record: np.ndarray


def empty_tree(dual: Dual) -> Tree:
    (directions, m, n), room = dual.costs.exact.shape, 8
    return Tree(
        np.empty((room, m), np.uint8),
        np.empty((room, directions, n), np.int64),
        np.empty((room, directions, m)),
        np.empty(room, np.int64),
        np.zeros(m, np.int64),
        new_record("size nodes incumbent_cost cutoff root_bound n_open pays_ceiling"),
    )


@direct
@kernel
def clear_tree(tree: Tree) -> None:
    """Empty the stack, and forget the incumbent."""
    record = tree.record[0]
    record["size"] = record["nodes"] = record["root_bound"] = 0
    record["n_open"] = record["pays_ceiling"] = 0
    record["incumbent_cost"] = record["cutoff"] = NEVER
    fill(tree.incumbent, np.int64(0))


def with_more_room(tree: Tree) -> Tree:
    """The same tree on a stack twice as long. A kernel cannot allocate, so Python does this."""
    return Tree._make([*(np.concatenate([stack] * 2) for stack in tree[:4]), *tree[4:]])


@kernel
def update_incumbent(dual: Dual, tree: Tree, states: Ints) -> None:
    """Make the plan `states` the incumbent, and lower the cutoff, if it costs less.

    Its cost is Σ_j f_{j s_j} + Σ_id min(ceiling_id, the least c_ijd at a site that is open in d).
    """
    directions, m, n = dual.costs.exact.shape
    total, pays_ceiling = 0, False
    for j in range(m):
        total = min(NEVER, total + dual.state_cost[states[j], j])
    for d in range(directions):
        paid, ceiling = dual.customer_scratch[d], dual.costs.ceiling[d]
        copy_into(paid, ceiling)
        for j in range(m):
            if states[j] >> d & 1:
                make_exact(dual.costs, d, j)
                cost = dual.costs.exact[d, j]
                for i in range(n):
                    paid[i] = min(paid[i], cost[i])
        for i in range(n):
            total += paid[i]
            pays_ceiling |= 0 < ceiling[i] == paid[i]  # the padding has a ceiling of 0
    record = tree.record[0]
    if total < record["incumbent_cost"]:
        record["incumbent_cost"], record["pays_ceiling"] = total, pays_ceiling
        record["cutoff"] = total - max(dual.record[0]["granularity"] - 1, int(GAP * total))
        record["n_open"] = 0
        for j in range(m):
            tree.incumbent[j] = states[j]
            record["n_open"] += states[j] > 0


@kernel
def explore(dual: Dual, tree: Tree, until_work: int) -> None:
    """Pop, bound and branch, until the stack is empty or full, or the work reaches `until_work`."""
    record, node = tree.record[0], dual.record[0]
    while 0 < record["size"] < len(tree.bound) and node["work"] < until_work:
        inherited = pop(dual, tree)
        if inherited < record["cutoff"]:
            ascend_at_node(dual, tree, inherited, FEWEST_ITERATIONS, FEWEST_WHEN_WIDE)
            if node["bound"] < record["cutoff"]:
                branch(dual, tree, max(inherited, node["bound"]))


@inline_kernel
def ascend_at_node(
    dual: Dual, tree: Tree, inherited: int, fewest: Integer, fewest_when_wide: Integer
) -> None:
    """Enter the node that was popped, and ascend in rounds of at least `fewest` iterations."""
    record, node = tree.record[0], dual.record[0]
    record["nodes"] += 1
    enter_node(dual)
    before, upper = inherited, record["incumbent_cost"]
    target = upper + int(OVERSHOOT * (upper - record["root_bound"]))
    iterations = min(MOST_ITERATIONS, (record["n_open"] - UNCOUNTED) // OPEN_SITES_PER_ITERATION)
    iterations = max(iterations, fewest if node["n_free"] < WIDE else fewest_when_wide)
    while True:
        ascend(dual, target, record["cutoff"], iterations, NODE_PATIENCE)
        # Another round is cheaper than branching only if it might prune the node.
        if not 0 < record["cutoff"] - node["bound"] < EXPECTED_GAIN * (node["bound"] - before):
            return
        before = node["bound"]


@kernel
def branch(dual: Dual, tree: Tree, bound: int) -> None:
    """Try the chosen states as a plan. Then push the node's two children, which inherit `bound`.

    The child that agrees with `average_open`, rounded to 0 or 1, is explored first.
    """
    update_incumbent(dual, tree, dual.chosen)
    site, direction, best_score = -1, 0, -1.0
    for j in dual.free[: dual.record[0]["n_free"]]:
        for d in range(len(dual.multiplier)):
            y = dual.average_open[d, j]
            fractionality = min(y / MOST_FRACTIONAL, (1 - y) / (1 - MOST_FRACTIONAL))
            score = fractionality * (1 + dual.surplus[d, j])
            if is_undecided(dual.allowed[j], d) and score > best_score:
                site, direction, best_score = j, d, score
    if site >= 0:  # otherwise the node held one plan, which has just been tried
        is_likely_open = dual.average_open[direction, site] > 0.5
        likelier = OPEN_IN[direction] if is_likely_open else ~OPEN_IN[direction]
        _push(dual, tree, bound, site, ~likelier)
        _push(dual, tree, bound, site, likelier)


@inline_kernel
def _push(dual: Dual, tree: Tree, bound: int, site: int, state_mask: int) -> None:
    """Push a copy of the current node, in which `site` keeps only the states in `state_mask`."""
    top = tree.record[0]["size"]
    tree.record[0]["size"] += 1
    tree.bound[top] = bound
    copy_into(tree.allowed[top], dual.allowed)
    tree.allowed[top, site] &= state_mask
    # Closing a site hardly changes the relaxation, so that child continues from the latest step.
    start = dual.multiplier if state_mask & 1 << CLOSED else dual.best_multiplier
    for d in range(len(dual.multiplier)):
        copy_into(tree.multiplier[top, d], start[d])
        copy_into(tree.average_open[top, d], dual.average_open[d])


@inline_kernel
def pop(dual: Dual, tree: Tree) -> int:
    """Move the top node into `dual`, and return the bound that it inherited."""
    tree.record[0]["size"] -= 1
    top = tree.record[0]["size"]
    copy_into(dual.allowed, tree.allowed[top])
    for d in range(len(dual.multiplier)):
        copy_into(dual.multiplier[d], tree.multiplier[top, d])
        copy_into(dual.average_open[d], tree.average_open[top, d])
    return int(tree.bound[top])
