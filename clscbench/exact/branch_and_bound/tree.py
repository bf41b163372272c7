"""Depth-first search over the sites' allowed states."""

from typing import NamedTuple

import numpy as np

from clscbench.exact.branch_and_bound.ascent import ascend
from clscbench.exact.branch_and_bound.dual import OPEN_IN, Dual, enter_node, is_undecided
from clscbench.kernels.integer_costs import NEVER
from clscbench.kernels.jit import inline_kernel, kernel, new_record
from clscbench.models.arrays import Ints
from clscbench.models.tolerances import PROOF_TOLERANCE

# Under half, because CL's saving can halve the cost over which two stages' gaps are shared.
GAP = 0.45 * PROOF_TOLERANCE
NODE_ITERATIONS = np.int64(12)
NODE_PATIENCE = np.int64(5)
OVERSHOOT = 0.04  # aiming past the best plan, by this share of the gap, closes nodes sooner
BRANCHING_USAGE = 0.6


class Tree(NamedTuple):
    """A stack of the nodes still to be explored, and the best plan so far.

    A node whose bound reaches the record's `cutoff` holds no plan that is worth finding.
    """

    allowed: np.ndarray  # [node, j]
    multiplier: Ints  # [node, d, i]
    bound: Ints  # [node]
    best_state: Ints  # [j]
    record: np.ndarray


def new_tree(dual: Dual) -> Tree:
    directions, m, n = dual.cost.shape
    record = new_record("size nodes best cutoff grain root_bound")
    record["best"] = record["cutoff"] = NEVER
    record["grain"] = _grain(dual)
    return Tree(
        np.empty((4, m), np.uint8),
        np.empty((4, directions, n), np.int64),
        np.empty(4, np.int64),
        np.zeros(m, np.int64),
        record,
    )


def with_more_room(tree: Tree) -> Tree:
    allowed, multiplier, bound = (np.concatenate([stack] * 2) for stack in tree[:3])
    return tree._replace(allowed=allowed, multiplier=multiplier, bound=bound)


@kernel
def _grain(dual: Dual) -> int:
    """A power of two that divides the cost of every plan; large if the costs are whole numbers."""
    bits = 0
    for j in range(dual.cost.shape[1]):
        for state in range(4):
            bits |= dual.state_cost[j, state]
        for d in range(len(dual.cost)):
            for i in range(dual.cost.shape[2]):
                bits |= dual.cost[d, j, i] | dual.ceiling[d, i]
        if bits & 1:
            break
    return bits & -bits


@kernel
def offer(dual: Dual, tree: Tree, states: Ints) -> None:
    """Keep the plan `states` if it is the best so far."""
    directions, m, n = dual.cost.shape
    total = 0
    for j in range(m):
        total = min(NEVER, total + dual.state_cost[j, states[j]])
    for d in range(directions):
        cheapest = dual.served[d]  # scratch space between iterations
        for i in range(n):
            cheapest[i] = dual.ceiling[d, i]
        for j in range(m):
            if states[j] >> d & 1:
                cost = dual.cost[d, j]
                for i in range(n):
                    cheapest[i] = min(cheapest[i], cost[i])
        for i in range(n):
            total += cheapest[i]
    record = tree.record[0]
    if total < record["best"]:
        record["best"] = total
        record["cutoff"] = total - max(record["grain"] - 1, int(GAP * total))
        for j in range(m):
            tree.best_state[j] = states[j]


@kernel
def explore(dual: Dual, tree: Tree, until_work: int) -> None:
    """Work through the stack until it is empty or full, or the work is done."""
    record, node = tree.record[0], dual.record[0]
    while 0 < record["size"] < len(tree.bound) and node["work"] < until_work:
        inherited = _pop(dual, tree)
        if inherited >= record["cutoff"]:
            continue
        record["nodes"] += 1
        enter_node(dual)
        target = record["best"] + int(OVERSHOOT * (record["best"] - record["root_bound"]))
        before = inherited
        while True:
            ascend(dual, target, record["cutoff"], NODE_ITERATIONS, NODE_PATIENCE)
            # Another round is cheaper than branching only if it might close the node.
            if not 0 < record["cutoff"] - node["bound"] < node["bound"] - before:
                break
            before = node["bound"]
        if node["bound"] < record["cutoff"]:
            branch(dual, tree, max(inherited, node["bound"]))


@kernel
def branch(dual: Dual, tree: Tree, bound: int) -> None:
    """Split the current node on a weighty site that the relaxation opens about half the time."""
    offer(dual, tree, dual.chosen)
    site, direction, best_score = -1, 0, -1.0
    for j in dual.free[: dual.record[0]["n_free"]]:
        for d in range(len(dual.cost)):
            usage = dual.usage[d, j]
            doubt = min(usage / BRANCHING_USAGE, (1 - usage) / (1 - BRANCHING_USAGE))
            score = doubt * (1 + dual.surplus[d, j])
            if is_undecided(dual.allowed[j], d) and score > best_score:
                site, direction, best_score = j, d, score
    if site >= 0:  # otherwise the node held one plan, which has just been offered
        likelier = OPEN_IN[direction] if dual.usage[direction, site] > 0.5 else ~OPEN_IN[direction]
        _push(dual, tree, bound, site, ~likelier)
        _push(dual, tree, bound, site, likelier)


@inline_kernel
def _push(dual: Dual, tree: Tree, bound: int, site: int, states: int) -> None:
    top = tree.record[0]["size"]
    tree.record[0]["size"] += 1
    tree.bound[top] = bound
    for j in range(len(dual.allowed)):
        tree.allowed[top, j] = dual.allowed[j]
    tree.allowed[top, site] &= states
    for d in range(len(dual.cost)):
        for i in range(dual.cost.shape[2]):
            tree.multiplier[top, d, i] = dual.best_multiplier[d, i]


@inline_kernel
def _pop(dual: Dual, tree: Tree) -> int:
    tree.record[0]["size"] -= 1
    top = tree.record[0]["size"]
    for j in range(len(dual.allowed)):
        dual.allowed[j] = tree.allowed[top, j]
    for d in range(len(dual.cost)):
        for i in range(dual.cost.shape[2]):
            dual.multiplier[d, i] = tree.multiplier[top, d, i]
    return int(tree.bound[top])
