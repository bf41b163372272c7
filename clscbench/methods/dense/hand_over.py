"""Sets up the method for site counts (methods/counted) on a problem whose tree has stalled.

A link from customer i to site j is *useful* if c_ijd ≤ min_k (c_ikd + the cost of opening k in d).
Some optimum uses only these. Where few links are useful, the problem is close to set covering,
and subgradient steps do badly. They open all of a cluster's sites at once, so they shrink long
before a lone customer's multiplier has risen to the fixed cost. The bound stays far below the LP's.
The other method's primal-dual steps do reach it, and it searches independent parts separately.
"""

from functools import cache

import numpy as np

from clscbench.core.arrays import read_only
from clscbench.core.budget import Budget
from clscbench.core.run import Run
from clscbench.methods.common.integer_costs import IntegerCosts
from clscbench.methods.common.states import allowed_state_costs, start_states
from clscbench.methods.counted.lists import ListedProblem, Lists, count_ranges
from clscbench.methods.counted.search import Search, branch_and_bound, compile_every_kernel
from clscbench.methods.dense.parameters import MOST_LINK_SHARE, MOST_LINKS
from clscbench.models.location.problem import Problem


def has_few_useful_links(costs: IntegerCosts) -> bool:
    pairs = zip(costs.matrices, costs.most_paid, strict=True)
    useful = sum(np.count_nonzero(matrix <= most[:, None]) for matrix, most in pairs)
    return bool(useful <= min(MOST_LINKS, MOST_LINK_SHARE * np.prod(costs.shape)))


def counted_search(problem: Problem, costs: IntegerCosts, budget: Budget) -> Search | None:
    """The other method's search on the useful links, not yet started. None if those are many."""
    if not has_few_useful_links(costs):
        return None
    directions = []
    for matrix, most in zip(costs.matrices, costs.most_paid, strict=True):
        is_useful = matrix <= most[:, None]
        start = np.append(0, np.count_nonzero(is_useful, axis=1).cumsum())
        site = is_useful.nonzero()[1].astype(np.int32)
        directions.append(Lists(start, site, read_only(matrix[is_useful])))
    with budget.run.building():
        _compile_kernels()
    links = ListedProblem(tuple(directions), allowed_state_costs(problem), count_ranges(problem))
    return Search(links, budget, first_states=start_states(budget.run), is_accurate=True)


@cache
def _compile_kernels() -> None:
    """Compile the other method. Few problems need it, so that waits for the first that does."""
    problem = Problem.from_cost_matrix(1 - np.eye(3), 1.0, "cl")
    branch_and_bound(problem, Run(problem))
    compile_every_kernel(problem)
