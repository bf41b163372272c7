"""The greedy heuristic, which any other should beat.

It keeps opening the site j, in the directions D, with the largest positive saving

    Σ_{d in D} Σ_i max(0, what i pays now in d − c_ijd) − the fixed cost that this adds
"""

from typing import cast

from clscbench.core.budget import Budget, Standing
from clscbench.core.run import Run
from clscbench.methods.common.integer_costs import IntegerCosts
from clscbench.methods.common.local_search import add_greedily
from clscbench.methods.common.neighbourhood import new_neighbourhood, reset
from clscbench.methods.common.states import start_or_empty
from clscbench.models.location.plan import Plan
from clscbench.models.location.problem import Problem


def greedy(problem: Problem, run: Run) -> Plan:
    """Open the site that saves most, in one direction or both, until none saves anything."""
    search = _Search(problem, run)
    return cast(Plan, search.budget.spend_on(search))


class _Search:
    """The additions, as a `Budget` runs them. Only the last plan is handed in."""

    def __init__(self, problem: Problem, run: Run) -> None:
        self.costs, self.budget = IntegerCosts(problem), Budget(run)
        self.near = new_neighbourhood(self.costs)
        reset(self.near, start_or_empty(run))

    def solve(self) -> None:
        while add_greedily(self.near) and self.budget.has_time:
            pass

    def best_cost(self) -> float:
        return int(self.near.total[0])

    def best_plan(self) -> Plan:
        return self.costs.plan(self.near.state)

    def standing(self) -> Standing:
        return Standing()
