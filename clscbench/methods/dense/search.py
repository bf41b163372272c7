"""The driver: rounds of ascent and local search at the root, and then the tree, slice by slice.

At any moment, the bound on every plan is

    min(cutoff, the least bound of a node on the stack), rounded up to the granularity

or the bound of the method that the problem was handed over to, if that is higher.
"""

import math
from typing import TYPE_CHECKING

import numpy as np

from clscbench.core.arrays import Ints
from clscbench.core.budget import Budget, Standing
from clscbench.core.deadline import check_deadline, paged_in, timed_blocks
from clscbench.core.run import Run
from clscbench.methods.common.integer_costs import NEVER, IntegerCosts
from clscbench.methods.common.jit import SLICE_WORK, direct
from clscbench.methods.common.local_search import descend
from clscbench.methods.common.neighbourhood import Neighbourhood, new_neighbourhood
from clscbench.methods.common.states import plan_of, start_states
from clscbench.methods.common.tabu_search import Tabu, make_tabu_moves, new_tabu
from clscbench.methods.dense.ascent import ascend, start_multipliers
from clscbench.methods.dense.parameters import (
    FAST_ROUND,
    FEW_SITES,
    FIRST_ITERATIONS,
    FIRST_TARGET,
    HAND_OVER_PROGRESS,
    MIDDLING_ROUND,
    ROOT_PATIENCE,
    ROUND_GROWTH,
    ROUND_ITERATIONS,
    SITES_PER_OPEN_SITE,
    SLOW_ROUND,
    SLOW_ROUNDS,
    STALL_SLICES,
    TABU_SITES,
)
from clscbench.methods.dense.rounding import improve_rounded, round_relaxation
from clscbench.methods.dense.site_costs import make_sites_exact
from clscbench.methods.dense.tree import branch, explore, update_incumbent, with_more_room
from clscbench.methods.dense.workspace import Workspace
from clscbench.models.location.plan import Plan
from clscbench.models.location.problem import Problem

if TYPE_CHECKING:
    from clscbench.methods.counted.search import Search as CountedSearch

_ascend, _branch, _explore = direct(ascend), direct(branch), direct(explore)
_update_incumbent = direct(update_incumbent)


def branch_and_bound(problem: Problem, run: Run) -> Plan:
    """Prove a plan optimal. When stopped early, return the incumbent and report a valid bound."""
    search = Search(problem, run)
    plan: Plan = search.budget.spend_on(search)
    search.space.release()
    return plan


def compile_every_kernel(problem: Problem) -> None:
    """Take the steps that only a hard problem reaches, so that none is compiled on the clock."""
    search = Search(problem, Run(problem))
    search.solve_root()
    search.round_and_improve()
    _branch(search.dual, search.tree, search.bound)
    _explore(search.dual, search.tree, 0)
    make_sites_exact(search.dual.costs, search.rounding.ranked)
    search.tabu_search(moves=1)
    assert search.near
    descend(search.near[0], 1)
    search.costs.plan(search.tree.incumbent)


class Search:
    """One branch and bound, as a `Budget` runs it.

    `node` and `totals` are the records of `dual` and `tree`. `bound` is the least bound of a node
    that is not yet pruned, in integer costs. `near` and `tabu` are the local search and the tabu
    search, each with the list of its candidate sites. `other` is what a hand-over has added.
    """

    most_work_handed_over = math.inf

    def __init__(self, problem: Problem, run: Run, costs: IntegerCosts | None = None) -> None:
        self.problem, self.budget = problem, Budget(run, SLICE_WORK)
        self.costs = costs or IntegerCosts(problem)
        self.space = space = Workspace.holding(self.costs)
        self.dual, self.tree, self.rounding = space.dual, space.tree, space.rounding
        self.node, self.totals = self.dual.record[0], self.tree.record[0]
        self.near: tuple[Neighbourhood, Ints] | None = None
        self.tabu: tuple[Tabu, Ints] | None = None
        self.bound = self.other_work = 0
        self.other = 0.0, 0, 0  # a bound in the problem's unit, iterations and nodes

    def solve(self) -> None:
        self.solve_root()
        check_deadline()
        self.start_tree()
        self.solve_tree()

    def best_cost(self) -> float:
        return int(cost) if (cost := self.totals["incumbent_cost"]) < NEVER else math.inf

    def best_plan(self) -> Plan | None:
        if self.totals["pays_ceiling"]:
            return self.costs.plan(self.tree.incumbent)
        return plan_of(self.tree.incumbent) if self.totals["incumbent_cost"] < NEVER else None

    def standing(self) -> Standing:
        """The bound of the module's formula, in the problem's unit, and the counts."""
        granularity, (other_bound, iterations, nodes) = int(self.node["granularity"]), self.other
        bound = -(-min(self.bound, int(self.totals["cutoff"])) // granularity) * granularity
        iterations += int(self.node["iterations"])
        nodes += 1 + int(self.totals["nodes"])
        return Standing(max(other_bound, bound / self.costs.scale), iterations, nodes)

    def start(self) -> int:
        """Set the first multipliers and incumbent: the user's start, or no site. Return Σ λ."""
        total = start_multipliers(self.dual)
        _update_incumbent(self.dual, self.tree, self.dual.chosen)
        if (states := start_states(self.budget.run)) is not None:
            _update_incumbent(self.dual, self.tree, states)
        return total

    def solve_root(self) -> None:
        """Alternate local search with rounds of ascent, for as long as the gap keeps shrinking."""
        self._ascend(int(FIRST_TARGET * self.start()), FIRST_ITERATIONS)
        iterations, slow_rounds, share_left = float(ROUND_ITERATIONS), 0, 1.0
        while self._root_is_unsolved() and slow_rounds < SLOW_ROUNDS:
            if share_left > FAST_ROUND:
                self.round_and_improve()
            gap = int(self.totals["cutoff"] - self.node["bound"])
            if gap <= 0 or not self._may_go_on():
                return
            self._ascend(int(self.totals["incumbent_cost"]), int(iterations))
            share_left = int(self.totals["cutoff"] - self.node["bound"]) / gap
            if share_left > MIDDLING_ROUND and self.node["n_free"] <= FEW_SITES:
                return
            slow_rounds = slow_rounds + 1 if share_left > SLOW_ROUND else 0
            iterations *= ROUND_GROWTH

    def start_tree(self) -> None:
        """Branch at the root, unless it is pruned."""
        self.totals["root_bound"] = self.bound
        if self.node["bound"] < self.totals["cutoff"]:
            _branch(self.dual, self.tree, self.bound)

    def solve_tree(self) -> None:
        """Explore the tree until its stack is empty. A tabu search follows slices 1, 4, 9, …"""
        slices, hand_over_at = 0, max(STALL_SLICES, int(self.node["work"]) // SLICE_WORK)
        while self.totals["size"]:
            self.bound = int(self.tree.bound[: self.totals["size"]].min())
            if not self._may_go_on() or (slices == hand_over_at and self._hand_over()):
                return
            if slices and math.isqrt(slices) ** 2 == slices:
                self.tabu_search()
            self.explore_one_slice()
            slices += 1
        self.bound = NEVER

    def explore_one_slice(self) -> None:
        until = int(self.node["work"]) + SLICE_WORK
        while self.totals["size"] and self.node["work"] < until:
            if self.totals["size"] == len(self.tree.bound):
                self.tree = with_more_room(self.tree)
            self._explore(until)

    def _explore(self, until_work: int) -> None:
        _explore(self.dual, self.tree, until_work)

    def round_and_improve(self) -> None:
        """Round the relaxation, descend to a local optimum, and update the incumbent."""
        check_deadline()
        n_open = round_relaxation(self.dual, self.rounding, self.tree.incumbent)
        wanted = min(self.costs.shape[2], 8 * math.ceil(1 + SITES_PER_OPEN_SITE * n_open / 8))
        if self.near is None or len(self.near[1]) < wanted:
            self.near = self.space.neighbourhood(wanted)
            paged_in(self.near[0].cost)
        near, sites = self.near
        if near.cost.size > SLICE_WORK // 10:  # reading so many columns is itself a long step
            for block in timed_blocks(len(sites), self.costs.shape[1]):
                make_sites_exact(self.dual.costs, self.rounding.ranked[block])
        moves = 1 + SLICE_WORK // near.cost.size
        is_local_optimum = improve_rounded(near, sites, self.dual, self.rounding, self.tree, moves)
        while not is_local_optimum and self.budget.has_time:
            is_local_optimum = descend(near, moves)
            self._try_plan(sites, near.state)

    def tabu_search(self, moves: int | None = None) -> None:
        """Continue the tabu search for about two slices, and update the incumbent.

        The first call starts it from the incumbent, among the sites that rounding ranked highest.
        """
        if self.tabu is None:
            if self.near is None:  # nothing has ranked the sites, so forget the last search's order
                self.rounding.ranked.sort()
            sites = np.union1d(self.rounding.ranked[:TABU_SITES], self.tree.incumbent.nonzero())
            near = new_neighbourhood(self.costs, sites)
            self.tabu = new_tabu(near, self.tree.incumbent[sites], seed=0), sites
        tabu, sites = self.tabu
        make_tabu_moves(tabu, moves or 10 + 2 * SLICE_WORK // tabu.near.cost.size)
        self._try_plan(sites, tabu.best_state)

    def _hand_over(self) -> bool:
        """Let the method for site counts try. True if it ended the search, or the time ran out.

        It gives the problem back if it branches before it has closed `HAND_OVER_PROGRESS` of our
        gap, unless it has split the problem into independent parts. We keep its plan and bound.
        """
        if (other := self._counted_search()) is None:
            return False

        def take_over_findings() -> None:
            self.other = other.bound, other.iterations, other.nodes
            if other.improver.has_plan:
                _update_incumbent(self.dual, self.tree, other.improver.best_state)

        least_gain = HAND_OVER_PROGRESS * (self.totals["cutoff"] - self.bound)
        next_report = other.work_between_reports
        try:
            for work in other.steps():
                if not self._may_go_on():
                    other.gather_parts()
                    break
                has_branched = not other.parts and other.tree and other.tree.nodes > 1
                is_weak = has_branched and other.bound * self.costs.scale - self.bound < least_gain
                if is_weak or work > self.most_work_handed_over:
                    return False
                if work >= next_report:
                    take_over_findings()
                    next_report = work + other.work_between_reports
                    self.other_work += SLICE_WORK  # so that a report is due
            return True
        finally:
            take_over_findings()

    def _counted_search(self) -> "CountedSearch | None":
        with self.budget.run.building():  # imports are off the clock
            from clscbench.methods.dense.hand_over import counted_search
        return counted_search(self.problem, self.costs, self.budget)

    def _root_is_unsolved(self) -> bool:
        return bool(self.node["bound"] < self.totals["cutoff"] and self.node["n_free"])

    def _may_go_on(self) -> bool:
        return self.budget.allows(int(self.node["work"]) + self.other_work)

    def _ascend(self, target: int, iterations: int) -> None:
        """One round of ascent at the root, cut into slices."""
        per_slice = 1 + SLICE_WORK // self.dual.costs.quantised.size
        cutoff = int(self.totals["cutoff"])
        for done in range(0, iterations, per_slice):
            if done and not (self._root_is_unsolved() and self._may_go_on()):
                return
            self._ascend_in_slice(target, cutoff, min(per_slice, iterations - done))
            self.bound = max(self.bound, int(self.node["bound"]))

    def _ascend_in_slice(self, target: int, cutoff: int, iterations: int) -> None:
        _ascend(self.dual, target, cutoff, iterations, ROOT_PATIENCE)

    def _try_plan(self, sites: Ints, states: Ints) -> None:
        """Update the incumbent with the plan that has `sites` in `states`, and the rest closed."""
        plan = np.zeros(len(self.tree.incumbent), np.int64)
        plan[sites] = states
        _update_incumbent(self.dual, self.tree, plan)
