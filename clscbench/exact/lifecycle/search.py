"""An exact solver for several periods and products, in CL, FD and RD."""

import numpy as np

from clscbench.exact.counted.tree import Pace, Tree
from clscbench.exact.lifecycle.relaxation import Relaxation
from clscbench.exact.reporting import solve_and_report
from clscbench.kernels.lifecycle.improver import SLICE, Improver
from clscbench.models.lifecycle.problem import LifecycleProblem
from clscbench.models.plan import Plan
from clscbench.models.run import Run

PACE = Pace(0.02, 3, 0.2)  # the ties between periods make the bound rise more slowly
REPORTING_WORK = 20 * SLICE


def branch_and_bound(problem: LifecycleProblem, run: Run) -> list[Plan]:
    """Prove a plan optimal. When stopped early, leave the best plan and a valid bound."""
    search = _Search(problem, run)
    solve_and_report(search)
    return search.improver.plan()


def compile_every_kernel(problem: LifecycleProblem) -> None:
    """Take the steps that an easy problem skips, so that none is compiled on the clock."""
    search = _Search(problem, Run(problem))
    search.improver.improve(1)
    search.relaxation.tighten(search.tree.best, search.tree.cutoff)
    search.relaxation.split(search.relaxation.rounded()[0])


class _Search:
    def __init__(self, problem: LifecycleProblem, run: Run) -> None:
        self.run = run
        self._earlier_iterations = self._earlier_nodes = 0
        self._start(Improver.built(problem, run, np.random.default_rng(0)))

    def solve(self) -> None:
        while self._explore() and (finer := self.improver.finer()):
            self._earlier_iterations += self.relaxation.iterations
            self._earlier_nodes += self.tree.nodes
            self._start(finer)

    def report(self) -> None:
        self.run.report(self.improver.plan())
        self.report_bound()

    def report_bound(self) -> None:
        run, costs = self.run, self.improver.costs
        run.iterations = self._earlier_iterations + self.relaxation.iterations
        run.nodes = self._earlier_nodes + self.tree.nodes
        run.report(lower_bound=self.tree.bound / costs.scale + costs.streams.offset)

    def _start(self, improver: Improver) -> None:
        self.improver, self.relaxation = improver, Relaxation(improver.costs, improver.net)
        self.tree = Tree(improver, self.relaxation, PACE)

    def _explore(self) -> bool:
        """False if the time ran out."""
        next_report, reported = REPORTING_WORK, None
        for _ in self.tree.steps():
            if not self.run.time_left:
                return False
            if (work := self.relaxation.work + self.improver.work) >= next_report:
                next_report = work + REPORTING_WORK
                if self.improver.best != reported:
                    reported = self.improver.best
                    self.run.report(self.improver.plan())
                self.report_bound()
        return True
