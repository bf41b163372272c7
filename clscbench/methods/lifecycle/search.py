"""The exact solver for several periods and products: what it adds to the shared driver."""

from collections.abc import Iterable, Iterator

import numpy as np

from clscbench.core.arrays import Ints
from clscbench.core.budget import Budget
from clscbench.core.deadline import check_deadline
from clscbench.core.run import Run
from clscbench.methods.lifecycle.improver import Improver, new_improver, start_states
from clscbench.methods.lifecycle.parameters import WORK_BETWEEN_REPORTS
from clscbench.methods.lifecycle.relaxation import Relaxation
from clscbench.methods.primal_dual.parameters import MOST_LINKS_TO_SPLIT
from clscbench.methods.primal_dual.search import ExactSearch, Part
from clscbench.models.lifecycle.problem import LifecycleProblem
from clscbench.models.location.plan import Plan


def branch_and_bound(problem: LifecycleProblem, run: Run) -> list[Plan] | None:
    """Prove a plan optimal. When stopped early, leave the best plan and a valid bound."""
    budget = Budget(run, WORK_BETWEEN_REPORTS)
    plan: list[Plan] | None = budget.spend_on(Search(problem, budget))
    return plan


def compile_every_kernel(problem: LifecycleProblem) -> None:
    """Take the steps that an easy problem skips, so that none is compiled on the clock."""
    search = Search(problem, Budget(Run(problem)))
    search.improver.build()
    search.improver.improve(1)
    search.compile_tree_kernels()


class Search(ExactSearch[Improver]):
    """The search of a whole problem or, given its `part_states` in the incumbent, of a part."""

    work_between_reports = WORK_BETWEEN_REPORTS

    def __init__(
        self, problem: LifecycleProblem, budget: Budget, part_states: Ints | None = None
    ) -> None:
        self.problem, self._is_part = problem, part_states is not None
        states = part_states if self._is_part else start_states(budget.run)
        improver = new_improver(problem, budget, np.random.default_rng(0), states)
        super().__init__(improver, is_part=self._is_part)

    def _find_first_plan(self) -> Iterable[None]:
        if self._is_part:
            self.rescale()
        else:
            self.improver.build()
            self.descend()
            check_deadline()
        return ()

    def _new_relaxation(self, improver: Improver) -> Relaxation:
        return Relaxation(improver.costs, improver.net)

    def _decompositions(self) -> Iterator[Iterable[Part]]:
        """The independent parts, without copies of sites. An original opens for its copies."""
        problem = self.problem
        if problem.unit_cost.size > MOST_LINKS_TO_SPLIT:
            return
        with self.budget.run.building():  # imports are off the clock, and SciPy's is slow
            from clscbench.methods.lifecycle.parts import independent_parts, originals
        site_periods = np.arange(problem.n_sites * problem.n_periods).reshape(problem.n_sites, -1)
        original, states = originals(problem), np.zeros_like(self.improver.best_state)
        np.bitwise_or.at(states, site_periods[original].ravel(), self.improver.best_state)
        parts = independent_parts(problem, np.unique(original))
        if studies := [(site_periods[sites].ravel(), study) for sites, study in parts]:
            yield ((at, Search(study, self.budget, states[at])) for at, study in studies)
