"""An exact solver for site counts and forced sites, in all four models."""

from clscbench.exact.counted.relaxation import Relaxation
from clscbench.exact.counted.tree import Pace, Tree
from clscbench.kernels.counted.costs import SortedCosts
from clscbench.kernels.counted.improver import SLICE, Improver
from clscbench.kernels.states import plan_of
from clscbench.models.plan import Plan
from clscbench.models.problem import Problem
from clscbench.models.run import Run

REPAIR_KICKS = 50


def branch_and_bound(problem: Problem, run: Run) -> Plan | None:
    """Prove a plan optimal, or that there is none. When stopped, leave the best plan and bound."""
    search = _Search(problem, run)
    try:
        search.solve()
    except KeyboardInterrupt:
        search.report()
        raise
    search.report_bound()
    return plan_of(search.improver.best_state) if search.improver.has_plan else None


def compile_every_kernel(problem: Problem) -> None:
    """Take the steps that an easy problem skips, so that none is compiled on the clock."""
    improver = Improver(SortedCosts(problem), Run(problem))
    improver.build()
    tree = Tree(improver, Relaxation(improver.costs, improver.net), Pace())
    tree.relaxation.tighten(tree.best, tree.cutoff)
    tree.relaxation.split(tree.relaxation.rounded()[0])


class _Search:
    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem, self.run = problem, run
        self.improver = Improver(SortedCosts(problem), run)
        self.tree: Tree | None = None
        self.earlier_iterations = self.earlier_nodes = 0

    def solve(self) -> None:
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
            self.run.report(plan_of(self.improver.best_state))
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
            self.run.report_infeasible(
                "no choice of sites within the counts has every customer in reach"
            )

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
        self.tree = Tree(improver, Relaxation(improver.costs, improver.net), Pace())
        return self.tree
