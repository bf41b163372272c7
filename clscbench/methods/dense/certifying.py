"""The search that writes its steps as a proof. common/proof.py has the format and the rounding.

A checker pays for each vector of multipliers, and the ordinary search fixes states at nearly every
iterate. So this one defers fixing, and uses one vector for each node:

    ASCEND without fixing, for more iterations than usual
    round the best λ, and compute L(λ) again
    if that reaches the cutoff, log a prune
    otherwise fix by reduced cost, log that, and BRANCH

Only the rounded multipliers prune or fix, so the proof has every step that the search relies on.
A hand-over starts a second proof, on all links. Both are held until one search keeps the problem.
"""

import math
from typing import TYPE_CHECKING

import numpy as np

from clscbench.core.arrays import Ints
from clscbench.core.budget import Standing
from clscbench.core.run import Run
from clscbench.methods.common.integer_costs import IntegerCosts
from clscbench.methods.common.jit import copy_into, direct, inline_kernel, kernel
from clscbench.methods.common.proof import (
    BUFFER_BYTES,
    REFINEMENT,
    Proof,
    Steps,
    Write,
    is_whole,
    log_branch,
    log_claim,
    log_fix,
    log_prune,
    log_prune_by_earlier_bound,
    most_multiplier,
    multiplier_unit,
    never_above_exact,
    rounded,
)
from clscbench.methods.common.states import state_costs
from clscbench.methods.dense.dual import Dual, evaluate, fix_by_reduced_cost
from clscbench.methods.dense.parameters import (
    CERTIFYING_ITERATIONS,
    CERTIFYING_WHEN_WIDE,
    LEAST_UNITS,
)
from clscbench.methods.dense.search import Search
from clscbench.methods.dense.tree import Tree, ascend_at_node, branch, pop
from clscbench.models.location.plan import Plan
from clscbench.models.location.problem import Problem

if TYPE_CHECKING:
    from clscbench.methods.counted.certifying import CertifyingSearch as CountedSearch


def certifying_search(problem: Problem, run: Run, write: Write) -> Plan:
    """As `branch_and_bound`, and pass `write` a proof of the bound, all but its last step."""
    search = CertifyingSearch(problem, run, write)
    plan: Plan = search.budget.spend_on(search)
    search.space.release()
    return plan


class _ProofCosts(IntegerCosts):
    """On a scale within the format's limits. For whole costs it is coarse, to speed the checker."""

    def __init__(self, problem: Problem) -> None:
        self.is_whole = is_whole(problem)
        super().__init__(problem, never_above_exact(state_costs(problem), self.is_whole))
        self.granularity = max(1, int(self.scale)) if self.is_whole else 1

    def _scale_and_margin(self) -> tuple[float, int]:
        finest, margin = super()._scale_and_margin()
        rows, scale = self.most_paid.size, finest
        if self.is_whole:
            units = max(rows, LEAST_UNITS / max(1, self.most_paid.mean()))
            scale = min(scale, math.ldexp(1, math.frexp(units)[1]))
        while 2 * scale * self.most_paid.max() > most_multiplier(rows):
            scale /= 2
        return scale, max(1, int(margin * (scale / finest)), int(scale) if self.is_whole else 0)


class CertifyingSearch(Search):
    """Its `bound`, and that of each node, is one that the proof has shown."""

    def __init__(self, problem: Problem, run: Run, write: Write) -> None:
        super().__init__(problem, run, costs := _ProofCosts(problem))
        self.node["granularity"], self.node["defers_fixing"] = costs.granularity, True
        self.write, self.proof = write, Proof(write, costs.shape, costs.scale, costs.granularity)
        self.counted: CountedSearch | None = None

    def solve(self) -> None:
        """Search, and close whichever proof has the better bound, unless one is out already."""
        super().solve()
        bound, counted = min(self.bound, int(self.totals["cutoff"])), self.counted
        if counted and (counted.is_released or counted.bound * self.costs.scale > bound):
            self.proof.discard()
            counted.close_proof()
            self.other = counted.bound, counted.iterations, counted.nodes
        else:
            self.proof.close(bound)

    def standing(self) -> Standing:
        if not (self.counted and self.counted.is_released):
            self.other = 0.0, *self.other[1:]  # its proof may never be written
        return super().standing()

    def start_tree(self) -> None:
        self.totals["root_bound"] = self.bound
        if self.proof.depth:
            self.proof.make_room()
            _branch_or_prune(self.dual, self.tree, self.proof.steps, self.bound)

    def _explore(self, until_work: int) -> None:
        self.proof.make_room()
        _explore(self.dual, self.tree, self.proof.steps, until_work)

    def _ascend_in_slice(self, target: int, cutoff: int, iterations: int) -> None:
        shown = int(self.node["bound"])
        super()._ascend_in_slice(target, cutoff, iterations)
        self.proof.make_room()
        gap = abs(cutoff - int(self.node["bound"]))
        self.node["bound"] = max(shown, _prune_or_fix(self.dual, self.proof.steps, cutoff, gap))

    def _hand_over(self) -> bool:
        if not (has_ended := super()._hand_over()):
            if self.counted and self.counted.proof:
                self.counted.proof.discard()
            self.counted = None
            self.proof.release()
        return has_ended

    def _counted_search(self) -> "CountedSearch | None":
        with self.budget.run.building():  # imports are off the clock
            from clscbench.methods.counted.certifying import CertifyingSearch as CountedSearch
            from clscbench.methods.dense.hand_over import has_few_useful_links
        if has_few_useful_links(self.costs):
            self.counted = CountedSearch(self.problem, self.budget, self.write, is_accurate=True)
        return self.counted


@kernel
def explore(dual: Dual, tree: Tree, steps: Steps, until_work: int) -> None:
    """As `tree.explore`, and log the steps. It also stops when their buffer is full."""
    record, node, log = tree.record[0], dual.record[0], steps.record[0]
    while 0 < record["size"] < len(tree.bound) and node["work"] < until_work:
        bound, cutoff = pop(dual, tree), record["cutoff"]
        if bound < cutoff:
            ascend_at_node(dual, tree, bound, CERTIFYING_ITERATIONS, CERTIFYING_WHEN_WIDE)
            shown = prune_or_fix(dual, steps, cutoff, cutoff - record["root_bound"])
            if shown < cutoff:
                branch_or_prune(dual, tree, steps, max(bound, shown))
        else:
            branch_or_prune(dual, tree, steps, bound)
        if log["size"] >= BUFFER_BYTES:
            return


@kernel
def prune_or_fix(dual: Dual, steps: Steps, cutoff: int, gap: int) -> int:
    """Prune the node or fix states with its best λ, rounded for this `gap`. Return that L(λ)."""
    latest, is_prunable = dual.customer_scratch, dual.record[0]["bound"] >= cutoff
    for d in range(len(latest)):
        copy_into(latest[d], dual.multiplier[d])
    best = latest if is_prunable else dual.best_multiplier  # the ascent stops at the cutoff
    unit = multiplier_unit(steps, gap)
    while True:
        bound = _evaluate_rounded(dual, steps, best, unit)
        if bound >= cutoff or unit == 1 or not is_prunable:
            break
        unit = max(1, unit // REFINEMENT)
    log_claim(steps, cutoff)
    if bound >= cutoff:
        log_prune(steps)
        return bound
    copy_into(steps.allowed, dual.allowed)
    fix_by_reduced_cost(dual, cutoff - bound)
    log_fix(steps, dual.allowed)
    for d in range(len(latest)):  # the ascent goes on from where it was
        multiplier, upper_limit = dual.multiplier[d], dual.upper_limit[d]
        for i in range(len(multiplier)):
            multiplier[i] = min(latest[d, i], upper_limit[i])
    return bound


@inline_kernel
def _evaluate_rounded(dual: Dual, steps: Steps, unrounded: Ints, unit: int) -> int:
    """Round the multipliers into `steps`, and return their bound.

    The relaxation takes no λ below the customer's cheapest cost. Down there it has no surplus, so
    the bound just loses what λ falls short.
    """
    n, shortfall = len(dual.costs.matrices[0]), 0
    for d in range(len(unrounded)):
        source, multiplier, logged = unrounded[d], dual.multiplier[d], steps.multiplier[d * n :]
        cheapest, upper_limit = dual.costs.cheapest[d], dual.upper_limit[d]
        for i in range(n):
            value = logged[i] = rounded(source[i], upper_limit[i], unit)
            multiplier[i] = max(value, cheapest[i])
            shortfall += max(0, cheapest[i] - value)
    return evaluate(dual, np.bool_(True)) - shortfall


@kernel
def branch_or_prune(dual: Dual, tree: Tree, steps: Steps, bound: int) -> None:
    """Finish with a node whose proven bound is `bound`, and log how.

    If it holds just one plan, the multipliers that its customers pay give that plan's cost.
    """
    record, size = tree.record[0], tree.record[0]["size"]
    is_pruned = bound >= record["cutoff"]
    if not is_pruned:
        branch(dual, tree, bound)
    log_claim(steps, record["cutoff"])
    if is_pruned:
        log_prune_by_earlier_bound(steps)
    elif record["size"] > size:
        log_branch(steps, dual.allowed, tree.allowed[record["size"] - 1])
    else:
        n = len(dual.costs.matrices[0])
        for d in range(len(dual.upper_limit)):
            copy_into(steps.multiplier[d * n :], dual.upper_limit[d, :n])
        log_prune(steps)


_explore, _prune_or_fix = direct(explore), direct(prune_or_fix)
_branch_or_prune = direct(branch_or_prune)
