"""The greedy heuristic: open the site that saves most, until none saves and the counts are met."""

from clscbench.core.budget import Budget
from clscbench.core.run import Run
from clscbench.methods.common.states import start_states
from clscbench.methods.counted.costs import SortedCosts
from clscbench.methods.counted.improver import Improver
from clscbench.methods.counted.lists import with_every_link
from clscbench.methods.counted.parameters import GREEDY_REPAIR_PERTURBATIONS, GREEDY_REPAIR_ROUNDS
from clscbench.methods.primal_dual.local_search import PlanSearch
from clscbench.models.location.plan import Plan
from clscbench.models.location.problem import Problem


def greedy(problem: Problem, run: Run) -> Plan | None:
    """Open the site that saves most, until none saves anything and the counts are met.

    Only if that leaves a customer out of reach does it move sites, and only until none is.
    """
    improver = Improver(SortedCosts(with_every_link(problem)), budget := Budget(run))
    plan: Plan | None = budget.spend_on(_Greedy(improver))
    return plan


class _Greedy(PlanSearch[Improver]):
    def solve(self) -> None:
        self.improver.build(start_states(self.budget.run))
        for repairs in range(GREEDY_REPAIR_ROUNDS):
            if self.improver.has_plan:
                return
            self.improver.improve(GREEDY_REPAIR_PERTURBATIONS if repairs else 0)
