"""What every step is given: the data c, v, K and f of a problem, and a counter of work.

A plan costs Σ_j f_{j,s_j} + Σ_i c_{i,site(i)}. The forward customers are numbered first, and the
reverse ones after them. A state is a number whose bit d says whether the site is open in d.
"""

from itertools import chain
from typing import NamedTuple

import numpy as np

from clscbench.core.arrays import Floats, Ints
from clscbench.core.budget import Budget
from clscbench.core.deadline import timed_blocks
from clscbench.core.tolerances import LOAD_TOLERANCE
from clscbench.methods.common.states import IS_OPEN, allowed_state_costs, states_of
from clscbench.models.location.plan import Plan
from clscbench.models.location.problem import Problem

CALL_WORK = 60_000  # what Python adds to the call of a kernel


class Network(NamedTuple):
    """A problem, or a region of one."""

    cost: Floats  # [j, i]: c, infinite also where the customer alone would overload the site
    volume: Floats  # [i]: v
    first: Ints  # [d]: the first customer of each direction, and then the number of customers
    capacity: Floats  # [d, j]: K, finite, and with the checker's tolerance
    state_cost: Floats  # [j, state]: f, infinite where a state is not allowed
    count_range: Ints  # [d, 2]: the fewest and the most open sites


class Solution(NamedTuple):
    """A feasible plan as arrays, with its cost."""

    cost: float
    states: Ints  # [j]
    site: Ints  # [i]


class WorkCounter:
    """Counts operations of about a nanosecond, by which the steps share the run between them."""

    def __init__(self, budget: Budget) -> None:
        self.total, self.rng, self._budget = 0, budget.run.rng, budget

    def add(self, work: int, calls: int = 1) -> None:
        """Count the work of some kernel calls. Raises `OutOfTimeError` if the budget is spent."""
        self.total += calls * CALL_WORK + work
        self._budget.require(self.total)


def network_of(problem: Problem) -> Network:
    """Copy a problem's data into arrays. A site without a limit gets room for the total volume."""
    directions, m = problem.directions, problem.n_sites
    state_cost = allowed_state_costs(problem)[:, : 1 << len(directions)].copy()
    first = problem.n_customers * np.arange(len(directions) + 1)
    cost, capacity = np.empty((m, first[-1])), np.empty((len(directions), m))
    for d, flow in enumerate(directions):
        limit = np.inf if flow.capacity is None else flow.capacity
        capacity[d] = np.minimum(limit, flow.volume.sum()) * (1 + LOAD_TOLERANCE)
        for sites in timed_blocks(m, len(flow.volume)):
            fits = flow.volume <= capacity[d, sites, None]
            cost[sites, first[d] : first[d + 1]] = np.where(fits, flow.cost.T[sites], np.inf)
    volume = np.concatenate([flow.volume for flow in directions])
    count_range = np.array([flow.n_open or (0, m) for flow in directions], np.int64)
    return Network(cost, volume, first, capacity, state_cost, count_range)


def subnetwork(network: Network, sites: Ints, customers: Ints, count_range: Ints) -> Network:
    """The problem on only these sites and customers. The customers must be in rising order."""
    return Network(
        network.cost[np.ix_(sites, customers)],
        network.volume[customers],
        np.searchsorted(customers, network.first),
        network.capacity.take(sites, axis=1),
        network.state_cost[sites],
        count_range,
    )


def customers_by_direction(network: Network) -> list[slice]:
    return [slice(*network.first[d : d + 2]) for d in range(len(network.capacity))]


def estimated_costs(network: Network) -> Floats:
    """Estimate what each customer costs, as min_j (c_ij + v_i·f_j / K_jd).

    Here f_j is the least cost of opening j in the customer's direction. Where only a few of the m
    sites may open, a customer's cheapest seldom do, so the minimum gives way to the value whose
    rank is m / (2·most_d + 1).
    """
    estimate = np.zeros(len(network.volume))
    for d, customers in enumerate(customers_by_direction(network)):
        fixed = network.state_cost[:, IS_OPEN[d, : network.state_cost.shape[1]]].min(axis=1)
        usable = np.flatnonzero(np.isfinite(fixed))
        rate = fixed[usable] / np.where(network.capacity[d], network.capacity[d], np.inf)[usable]
        for rows in timed_blocks(customers.stop - customers.start, len(usable) // 4):
            block = slice(customers.start + rows.start, customers.start + rows.stop)
            full_cost = network.cost[usable, block] + np.outer(rate, network.volume[block])
            estimate[block] = full_cost.min(axis=0, initial=np.inf)
            if rank := len(usable) // (2 * network.count_range[d, 1] + 1):
                ranked = np.partition(full_cost, min(rank, len(usable) - 1), axis=0)[: rank + 1]
                estimate[block] = np.where(np.isfinite(ranked), ranked, 0).max(axis=0)
    return np.where(np.isfinite(estimate), estimate, 0.0)


def cost_above_any_plan(network: Network) -> float:
    """2·(Σ_i max_j c_ij + Σ_j max_s f_js), over the finite costs."""
    total = 0.0
    for table in (network.cost, network.state_cost.T):
        dearest = np.zeros(table.shape[1])
        for rows in map(table.__getitem__, timed_blocks(*table.shape)):
            np.maximum(dearest, rows.max(axis=0, initial=0, where=np.isfinite(rows)), out=dearest)
        total += float(dearest.sum())
    return 2 * total or 1.0


def has_integer_costs(network: Network) -> bool:
    """Whether all are integers, but for the rounding of a division and a product by a volume."""
    blocks = (network.cost[sites] for sites in timed_blocks(*network.cost.shape))
    finite = (block[np.isfinite(block)] for block in chain([network.state_cost], blocks))
    return all((abs(cost - cost.round()) <= 1e-14 * cost).all() for cost in finite)


def solution_of(network: Network, states: Ints, site: Ints) -> Solution:
    fixed = network.state_cost[np.arange(len(states)), states].sum()
    return Solution(float(fixed + network.cost[site, np.arange(len(site))].sum()), states, site)


def solution_of_plan(network: Network, plan: Plan) -> Solution:
    """Undo `plan_of`. In a direction without an assignment, customers use their cheapest site."""
    states, site = states_of(plan, len(network.cost)), []
    assignments = plan.forward_assignment, plan.reverse_assignment
    for d, customers in enumerate(customers_by_direction(network)):
        opened = np.flatnonzero(IS_OPEN[d, states])
        site.append(assignments[d] or opened[network.cost[opened, customers].argmin(axis=0)])
    return solution_of(network, states, np.concatenate(site))


def plan_of(network: Network, solution: Solution) -> Plan:
    """The solution in the form that the checker takes."""
    forward, reverse = (np.flatnonzero(is_open[solution.states]).tolist() for is_open in IS_OPEN)
    there, *back = (solution.site[part].tolist() for part in customers_by_direction(network))
    return Plan(
        forward, reverse, forward_assignment=there, reverse_assignment=back[0] if back else None
    )
