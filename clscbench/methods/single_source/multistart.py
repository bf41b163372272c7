"""The main loop, which shares the work between the tree and the regions of the incumbent.

With p sites open, regions get (p / EVEN_SPLIT_SITES)² times the work of the tree. The more sites
are open, the less a tree over all of them achieves.
"""

import math

import numpy as np

from clscbench.core.budget import Budget, Standing
from clscbench.core.run import Run
from clscbench.core.tolerances import PROOF_TOLERANCE
from clscbench.methods.common.options import check_patience
from clscbench.methods.single_source.greedy import compile_every_kernel, construct
from clscbench.methods.single_source.network import (
    Solution,
    WorkCounter,
    has_integer_costs,
    network_of,
    plan_of,
    solution_of_plan,
)
from clscbench.methods.single_source.parameters import (
    EVEN_SPLIT_SITES,
    FRUITLESS_WORK,
    MOST_WORK,
    REGION_SIZES,
    ROOT_ITERATIONS,
    ROOT_STEP_SIZES,
)
from clscbench.methods.single_source.regions import improve_region
from clscbench.methods.single_source.tree import Tree
from clscbench.models.location.plan import Plan
from clscbench.models.location.problem import Problem

__all__ = ["compile_every_kernel", "multistart"]


def multistart(problem: Problem, run: Run, patience: int | None = None) -> Plan | None:
    """Search until a proof, the time limit, or `patience` rounds without a better plan."""
    check_patience(patience)
    budget = Budget(run)
    plan: Plan | None = budget.spend_on(_Search(problem, budget, patience))
    return plan


class _Search:
    """The incumbent and the rounds, as a `Budget` runs them."""

    def __init__(self, problem: Problem, budget: Budget, patience: int | None) -> None:
        self._network, self._work = network_of(problem), WorkCounter(budget)
        self._tree, self._patience = Tree(self._network, self._work), patience
        self._has_time_limit = budget.run.time_limit is not None
        self._start: Plan | None = budget.run.start
        self._is_integer = has_integer_costs(self._network)
        self._incumbent: Solution | None = None
        self._round = self._incumbent_round = self._incumbent_work = 0
        self._owed_to_regions = 0.0
        self._bound: float | None = None

    def solve(self) -> None:
        """Take the user's start, construct a plan, bound the root, and play rounds."""
        try:
            if self._start is not None:
                self._accept(solution_of_plan(self._network, self._start))
            if (built := construct(self._network, self._work)) and built.cost < self.best_cost():
                self._accept(built)
            for step_size in ROOT_STEP_SIZES:
                self._tree.ascend_at_root(ROOT_ITERATIONS, step_size)
            self._update_bound()
            while not self._tree.is_exhausted and not self._is_out_of_patience():
                self._play_round()
        finally:
            self._update_bound()

    def best_cost(self) -> float:
        return self._incumbent.cost if self._incumbent else math.inf

    def best_plan(self) -> Plan | None:
        return plan_of(self._network, self._incumbent) if self._incumbent else None

    def standing(self) -> Standing:
        return Standing(self._bound, self._round)

    def _update_bound(self) -> None:
        """Take the tree's bound. That reads both queues, so it is not done in every round."""
        if self._incumbent:
            bound = self._tree.bound
            self._bound = math.ceil(bound - 0.001) if self._is_integer else bound

    def _is_out_of_patience(self) -> bool:
        if self._patience is not None:
            return self._round - self._incumbent_round >= self._patience
        last_work = min(self._incumbent_work + FRUITLESS_WORK, MOST_WORK)
        return not self._has_time_limit and self._work.total > last_work

    def _play_round(self) -> None:
        """Search one region if regions are owed work, and otherwise take one step of the tree."""
        self._round += 1
        best, work, before = self._incumbent, self._work, self._work.total
        n_open, (smallest, largest) = np.count_nonzero(best.states) if best else 0, REGION_SIZES
        if best and n_open > smallest and self._owed_to_regions > 0:
            size = int(work.rng.integers(smallest, min(largest, n_open)))
            gain, multiplier = self._least_gain(best, PROOF_TOLERANCE / 100), self._tree.multiplier
            self._accept(improve_region(self._network, best, multiplier, size, gain, work))
            self._owed_to_regions -= work.total - before
        else:
            self._accept(self._tree.step())
            self._owed_to_regions += (work.total - before) * (n_open / EVEN_SPLIT_SITES) ** 2

    def _accept(self, found: Solution | None) -> None:
        if found:
            self._incumbent = found
            self._incumbent_round, self._incumbent_work = self._round, self._work.total
            self._tree.cutoff = found.cost - self._least_gain(found, PROOF_TOLERANCE / 2)

    def _least_gain(self, plan: Solution, share: float) -> float:
        """What a better plan must save: a share of the cost, and nearly 1 if costs are integers."""
        return max(0.99 * self._is_integer, share * plan.cost)
