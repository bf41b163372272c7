"""An exact solver for site counts and forced sites, in all four models."""

from collections.abc import Callable
from typing import NamedTuple

from clscbench.exact.counted.relaxation import Relaxation, Solution
from clscbench.exact.counted.tree import Pace, Tree
from clscbench.exact.reporting import solve_and_report
from clscbench.kernels.counted.costs import SortedCosts
from clscbench.kernels.counted.improver import SLICE, Improver
from clscbench.kernels.counted.lists import ListedProblem, with_every_link
from clscbench.kernels.states import plan_of
from clscbench.models.arrays import Ints
from clscbench.models.plan import Plan
from clscbench.models.problem import Problem
from clscbench.models.run import Run

REPAIR_KICKS = 50
OUT_OF_REACH = "no choice of sites within the counts has every customer in reach"


class Start(NamedTuple):
    """A plan with its cost, and where the first ascent begins."""

    states: Ints
    cost: float
    solution: Solution


def branch_and_bound(problem: Problem, run: Run) -> Plan | None:
    """Prove a plan optimal, or that there is none. When stopped, leave the best plan and bound."""
    return Search(with_every_link(problem), run, plan_of).finish()


def compile_every_kernel(problem: Problem) -> None:
    """Take the steps that an easy problem skips, so that none is compiled on the clock."""
    improver = Improver(SortedCosts(with_every_link(problem)), Run(problem))
    improver.build()
    tree = Tree(improver, Relaxation(improver.costs, improver.net), Pace())
    tree.relaxation.tighten(tree.best, tree.cutoff)
    tree.relaxation.split(tree.relaxation.rounded()[0])


class Search:
    def __init__(
        self,
        problem: ListedProblem,
        run: Run,
        as_plan: Callable[[Ints], Plan],
        start: Start | None = None,
    ) -> None:
        self.problem, self.run, self.as_plan, self.start = problem, run, as_plan, start
        self.improver = Improver(SortedCosts(problem, start and 2 * start.cost), run)
        self.tree: Tree | None = None
        self.earlier_iterations = self.earlier_nodes = 0

    def finish(self) -> Plan | None:
        solve_and_report(self)
        return self.as_plan(self.improver.best_state) if self.improver.has_plan else None

    def solve(self) -> None:
        if self.start:
            self.improver.start_from(self.start.states)
        else:
            self.improver.build()
        self.improver.improve()
        if not self.improver.has_plan:
            self.improver.improve(REPAIR_KICKS)
        if not self.improver.has_plan:
            self._cover()
        while self.improver.has_plan and self.run.time_left:
            self._optimise()
            if not self.run.time_left or (limit := self.improver.finer_limit()) is None:
                return
            self.improver = self.improver.rescaled(SortedCosts(self.problem, limit))

    def report(self) -> None:
        if self.improver.has_plan:
            self.run.report(self.as_plan(self.improver.best_state))
        self.report_bound()

    def report_bound(self) -> None:
        tree, run = self.tree, self.run
        run.iterations = self.earlier_iterations + (tree.relaxation.iterations if tree else 0)
        run.nodes = self.earlier_nodes + (tree.nodes if tree else 0)
        if self.improver.has_plan:
            bound = tree.bound / tree.costs.scale if tree and tree.costs.scale else 0.0
            run.report(lower_bound=bound)

    def _cover(self) -> None:
        """Search, with no regard to cost, for sites that have a link to every customer."""
        covering = self.improver.rescaled(SortedCosts(self.problem, is_covering=True))
        is_finished = all(self.run.time_left for _ in self._new_tree(covering).steps())
        if covering.has_plan:
            self.improver.start_from(covering.best_state)
            self.improver.improve()
        elif is_finished:
            self.run.report_infeasible(OUT_OF_REACH)

    def _optimise(self) -> None:
        """Search to the end or the time limit, unless the costs turn out to need a finer scale."""
        tree, next_report = self._new_tree(self.improver), SLICE
        for _ in tree.steps():
            if not self.run.time_left:
                return
            if (work := tree.relaxation.work + self.improver.work) >= next_report:
                next_report = work + SLICE
                self.report()
                if self.improver.finer_limit() is not None:
                    return

    def _new_tree(self, improver: Improver) -> Tree:
        if self.tree:
            self.earlier_iterations += self.tree.relaxation.iterations
            self.earlier_nodes += self.tree.nodes
        start = self.start.solution if self.start else improver.net
        self.tree = Tree(improver, Relaxation(improver.costs, start), Pace())
        return self.tree
