"""The floor that any heuristic should beat."""

import numpy as np

from clscbench.kernels.integer_costs import IntegerCosts
from clscbench.kernels.local_search import add_greedily
from clscbench.kernels.neighbourhood import new_neighbourhood, reset
from clscbench.models.plan import Plan
from clscbench.models.problem import Problem
from clscbench.models.run import Run


def greedy(problem: Problem, run: Run) -> Plan:
    """Open the site that saves most, in one direction or both, until none saves anything."""
    costs = IntegerCosts(problem)
    near = new_neighbourhood(costs)
    reset(near, np.zeros(problem.n_sites, np.int64))
    while add_greedily(near) and run.time_left:
        pass
    return costs.plan(near.state)
