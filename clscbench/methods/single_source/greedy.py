"""The greedy construction: open the site that saves most, until none saves anything.

With p_i what customer i pays now, opening site j in direction d saves

    max { Σ_i (p_i − c_ij) x_i  :  Σ_i v_i x_i ≤ K_jd }  less the added fixed cost

and the customers of that knapsack move to j. A customer without a site pays a penalty, which rises
from pass to pass. Then the best sites are opened, even at a loss, until the counts are met.
"""

import heapq
from contextlib import suppress

import numpy as np

from clscbench.core.budget import Budget
from clscbench.core.run import Run
from clscbench.errors import OutOfTimeError
from clscbench.methods.common.states import IS_OPEN
from clscbench.methods.single_source import parameters
from clscbench.methods.single_source.assignment import assign, make_moves, new_tabu_search
from clscbench.methods.single_source.knapsack import new_knapsack, solve_knapsack
from clscbench.methods.single_source.network import (
    Network,
    Solution,
    WorkCounter,
    customers_by_direction,
    estimated_costs,
    network_of,
    plan_of,
    solution_of,
)
from clscbench.methods.single_source.tree import Tree
from clscbench.models.location.plan import Plan
from clscbench.models.location.problem import Problem


def greedy(problem: Problem, run: Run) -> Plan | None:
    """Return the construction's plan or, if it has none, the first that the tree finds."""
    network, work = network_of(problem), WorkCounter(Budget(run))
    with suppress(OutOfTimeError):
        if found := construct(network, work):
            return plan_of(network, found)
        tree = Tree(network, work)
        for _ in range(parameters.RESCUE_ROUNDS):
            if not tree.is_exhausted and (found := tree.step()):
                return plan_of(network, found)
    return None


def compile_every_kernel(problem: Problem) -> None:
    """Call each kernel once. A warm-up may run out of time first, or need no tabu search."""
    network, work = network_of(problem), WorkCounter(Budget(Run(problem)))
    construct(network, work)
    Tree(network, work).ascend_at_root(2, 1.0)
    one, link = np.ones(1), np.ones((1, 1))
    make_moves(new_tabu_search(link, link > 0, np.zeros(1, int), one, one, one, work.rng), 1)


def construct(network: Network, work: WorkCounter) -> Solution | None:
    """Build a plan greedily. Counts, forbidden links or tight capacities can leave it with none."""
    plan, estimate = _PartialPlan(network, work), estimated_costs(network)
    estimate += parameters.MEAN_SHARE * estimate.mean() or 1.0
    for penalty in parameters.UNSERVED_PENALTIES:
        if (unserved := plan.site < 0).any():
            plan.paid[unserved] = penalty * estimate[unserved]
            plan.open_sites(must_save=True)
    plan.open_sites(must_save=False)
    return plan.completed()


class _PartialPlan:
    """The sites opened so far, each customer's site or -1, and what each customer pays."""

    def __init__(self, network: Network, work: WorkCounter) -> None:
        self._network, self._work, self._customers = network, work, customers_by_direction(network)
        n = len(network.volume)
        self.site, self.paid = np.full(n, -1), np.zeros(n)
        self._knapsack, self._x = new_knapsack(n), np.zeros(n)
        self._states = np.zeros(len(network.cost), int)
        # Where a site must open, it is counted and paid for from the start.
        self._forced = np.isfinite(network.state_cost).argmax(axis=1)
        self._counts = IS_OPEN[: len(self._customers), self._forced].sum(axis=1)

    def open_sites(self, *, must_save: bool) -> None:
        """Open the best site while that saves or, without `must_save`, while a count is short.

        Savings only fall as sites open, so a site's is computed again only once it leads.
        """
        queue = [(-np.inf, j) for j in range(len(self._states))]
        while queue and (must_save or (self._counts < self._network.count_range[:, 0]).any()):
            j = heapq.heappop(queue)[1]
            change, state = self._best_state(j, must_save)
            if change < (0 if must_save else np.inf):
                if not queue or change <= queue[0][0]:
                    self._open(j, state)
                heapq.heappush(queue, (change, j))

    def completed(self) -> Solution | None:
        """The plan, with each direction that still has unserved customers assigned afresh."""
        network, states = self._network, self._states | self._forced
        if (self._counts < network.count_range[:, 0]).any():
            return None
        for d, customers in enumerate(self._customers):
            if (self.site[customers] < 0).any():
                site = assign(
                    network, d, states, np.zeros(len(states)), parameters.RESCUE_ATTEMPT, self._work
                )
                if site is None:
                    return None
                self.site[customers] = site
        return solution_of(network, states, self.site)

    def _best_state(self, j: int, must_save: bool) -> tuple[float, int]:
        """The least change in cost from opening j in more directions, and the state it leads to."""
        now, cost = int(self._states[j]), self._network.state_cost[j].tolist()
        paid_for, saving, wanted = now | int(self._forced[j]), [0.0, 0.0], 0
        for d, (fewest, most) in enumerate(self._network.count_range):
            if not now >> d & 1 and (paid_for >> d & 1 or self._counts[d] < most):
                saving[d] = self._saving(j, d)
                wanted |= (must_save or self._counts[d] < fewest) << d
            elif not now >> d & 1:
                saving[d] = -np.inf
        total_saving = 0.0, *saving, sum(saving)  # by the mask of the directions that are added
        options = [
            (cost[paid_for | added] - cost[paid_for] - total_saving[added], added)
            for added in range(1, len(cost))
            if added & wanted and not added & now
        ]
        change, added = min(options, default=(np.inf, 0))
        return change, now | added

    def _saving(self, j: int, d: int) -> float:
        """Solve the knapsack of site j in direction d, and leave its solution in `_x`."""
        network, part = self._network, self._customers[d]
        data = network.cost[j, part], self.paid[part], network.volume[part], network.capacity[d, j]
        saving, _, _, work = solve_knapsack(self._knapsack, *data, 0.0, self._x[part])
        self._work.add(work, calls=0)
        return saving

    def _open(self, j: int, state: int) -> None:
        """Put site j into `state`, and give it the customers of each new direction's knapsack."""
        for d, customers in enumerate(self._customers):
            if (state & ~self._states[j]) >> d & 1:
                self._saving(j, d)
                taken = customers.start + np.flatnonzero(self._x[customers] == 1)
                self.site[taken], self.paid[taken] = j, self._network.cost[j, taken]
                self._counts[d] += not self._forced[j] >> d & 1
        self._states[j] = state
