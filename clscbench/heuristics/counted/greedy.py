"""The floor that any heuristic should beat, under counts and forced sites."""

from clscbench.kernels.counted.costs import SortedCosts
from clscbench.kernels.counted.improver import Improver
from clscbench.kernels.counted.lists import with_every_link
from clscbench.kernels.states import plan_of
from clscbench.models.plan import Plan
from clscbench.models.problem import Problem
from clscbench.models.run import Run

REPAIR_KICKS, REPAIR_ROUNDS = 20, 50


def greedy(problem: Problem, run: Run) -> Plan | None:
    """Open the site that saves most, until none saves anything and the counts are met.

    Only if that leaves a customer out of reach does it move sites, and only until none is.
    """
    improver = Improver(SortedCosts(with_every_link(problem)), run)
    improver.build()
    for repairs in range(REPAIR_ROUNDS):
        if improver.has_plan:
            break
        improver.improve(REPAIR_KICKS if repairs else 0)
    return plan_of(improver.best_state) if improver.has_plan else None
