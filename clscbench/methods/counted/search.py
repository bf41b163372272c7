"""The exact solver for site counts and forced sites: what it adds to the shared driver."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from clscbench.core.arrays import Ints
from clscbench.core.budget import Budget
from clscbench.core.run import Run
from clscbench.methods.common.states import IS_OPEN, start_states
from clscbench.methods.counted.costs import SortedCosts
from clscbench.methods.counted.improver import Improver
from clscbench.methods.counted.lists import ListedProblem, with_every_link
from clscbench.methods.counted.parameters import REPAIR_PERTURBATIONS
from clscbench.methods.counted.relaxation import Relaxation, Solution
from clscbench.methods.primal_dual.parameters import MOST_LINKS_TO_SPLIT
from clscbench.methods.primal_dual.search import ExactSearch, Part
from clscbench.models.location.plan import Plan
from clscbench.models.location.problem import Problem

OUT_OF_REACH = "no choice of sites within the counts has every customer in reach"


class Start(NamedTuple):
    """A feasible plan with its cost, and the λ, y and μ that the root starts from."""

    states: Ints
    cost: float
    solution: Solution


def branch_and_bound(problem: Problem, run: Run) -> Plan | None:
    """Prove a plan optimal, or that there is none. When stopped, leave the best plan and bound."""
    budget = Budget(run, Search.work_between_reports)
    search = Search(with_every_link(problem), budget, first_states=start_states(run))
    plan: Plan | None = budget.spend_on(search)
    return plan


def compile_every_kernel(problem: Problem) -> None:
    """Take the steps that an easy problem skips, so that none is compiled on the clock."""
    search = Search(with_every_link(problem), Budget(Run(problem)))
    search.improver.build()
    search.compile_tree_kernels()


class Search(ExactSearch[Improver]):
    """Its independent parts are those that the problem has once its counts are dropped.

    Without a `start`, its first plan is built greedily, on top of any `first_states`.
    """

    def __init__(
        self,
        problem: ListedProblem,
        budget: Budget,
        start: Start | None = None,
        *,
        first_states: Ints | None = None,
        is_accurate: bool = False,
        is_part: bool = False,
    ) -> None:
        self.problem, self.start, self._first_states = problem, start, first_states
        improver = Improver(SortedCosts(problem, start and 2 * start.cost), budget)
        super().__init__(improver, is_accurate=is_accurate, is_part=is_part)

    def solve(self) -> None:
        super().solve()
        if self.is_infeasible:
            self.budget.run.report_infeasible(OUT_OF_REACH)

    def _find_first_plan(self) -> Iterator[None]:
        if self.start:
            self.improver.start_from(self.start.states)
        else:
            self.improver.build(self._first_states)
        self.improver.improve()
        if not self.improver.has_plan:
            self.improver.improve(REPAIR_PERTURBATIONS)
        if not self.improver.has_plan:
            yield from self._cover()
        if self.improver.has_plan:
            yield

    def _cover(self) -> Iterator[None]:
        """Search, with no regard to cost, for sites that have a link to every customer."""
        covering = self.improver.with_costs(SortedCosts(self.problem, is_covering=True))
        yield from self._new_tree(covering).steps()
        if covering.has_plan:
            self.improver.start_from(covering.best_state)
            self.improver.improve()
        else:
            self.is_infeasible = True

    def _new_relaxation(self, improver: Improver) -> Relaxation:
        return Relaxation(improver.costs, self.start.solution if self.start else improver.net)

    def _decompositions(self) -> Iterator[Iterable[Part]]:
        """The independent parts, if the counts look slack; then the whole without its copies."""
        if sum(len(lists.site) for lists in self.problem.directions) > MOST_LINKS_TO_SPLIT:
            return
        with self.budget.run.building():  # imports are off the clock, and SciPy's is slow
            from clscbench.methods.counted.parts import independent_parts, with_copies_closed
        reduced = with_copies_closed(self.problem)
        assert self.tree and isinstance(self.tree.relaxation, Relaxation)
        is_slack = not self.tree.relaxation.solution().count_multiplier.any()
        if is_slack and len(parts := independent_parts(reduced)) > 1:
            yield ((sites, Search(part, self.budget, is_part=True)) for sites, part in parts)
        if not np.array_equal(reduced.state_cost, self.problem.state_cost):
            yield [(np.arange(len(reduced.state_cost)), Search(reduced, self.budget, is_part=True))]

    def _outside_parts(self) -> tuple[Ints, float]:
        state_cost = self.problem.state_cost
        outside = np.delete(state_cost, np.concatenate([sites for sites, _ in self.parts]), axis=0)
        return state_cost.argmin(axis=1), float(outside.min(axis=1).sum())

    def _is_allowed(self, states: Ints) -> bool:
        counts, (fewest, most) = IS_OPEN[:, states].sum(axis=1), self.problem.count_range.T
        return bool(((fewest <= counts) & (counts <= most)).all())
