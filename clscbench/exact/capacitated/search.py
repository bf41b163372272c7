"""An exact solver for all four models with capacities and split volumes, on Lagrangian bounds."""

import math

from clscbench.kernels.capacitated.branching import Branching
from clscbench.kernels.capacitated.tree import Tree
from clscbench.kernels.capacitated.warm_up import compile_every_kernel
from clscbench.kernels.capacitated.watch import WatchedSearch
from clscbench.models.plan import Plan
from clscbench.models.problem import Problem
from clscbench.models.run import Run

__all__ = ["branch_and_bound", "compile_every_kernel"]

REPORTING_SHARE = 0.03


def branch_and_bound(problem: Problem, run: Run) -> Plan | None:
    """Prove a plan optimal, or that there is none. When stopped, leave the best plan and bound."""
    search = _Search(problem, run)
    plan = search.best_plan_from(search.solve)
    run.iterations = search.bounding.iterations
    run.nodes = 1 + (search.tree.nodes if search.tree else 0)
    if search.is_complete and plan is None:
        run.report_infeasible()
    else:
        run.report(lower_bound=search.lower_bound())
    return plan


class _Search(WatchedSearch):
    def __init__(self, problem: Problem, run: Run) -> None:
        super().__init__(problem, run, REPORTING_SHARE, eager=False)
        self.tree: Tree | None = None
        self.is_complete = False

    def solve(self) -> None:
        if self.bounding.solve_root():
            self.tree = Tree(self.bounding, Branching(self.bounding.sites), self.root)
            self.tree.explore()
        self.is_complete = True

    def lower_bound(self) -> float | None:
        """Whatever was discarded costs at least the cutoff."""
        bound = min((self.tree or self.root).bound, self.incumbent.cutoff)
        return bound if bound < math.inf else None
