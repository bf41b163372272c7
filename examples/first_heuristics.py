"""A first heuristic for each training suite: something to beat, or to start from.

clscbench bench gap-train --solver examples/first_heuristics.py:gap --time-limit 1 --out out/gap

All four open every site and then close sites in a random order, wherever that saves money. They
do so again and again until the time is up, and differ only in how they price a set of sites.
"""

import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

import clscbench
from clscbench import LifecycleProblem, Plan, Problem, Run

Pricing = Callable[[np.ndarray], tuple[float, Any]]
"""From a mask of the open sites to their cost and their plan. The cost is infinite if they fail."""


def drop_with_restarts(run: Run, n_sites: int, price: Pricing) -> None:
    best_cost = math.inf
    while run.time_left > 0:
        is_open = np.ones(n_sites, bool)
        cost, plan = price(is_open)
        for site in run.rng.permutation(n_sites):
            if run.time_left == 0 or is_open.sum() == 1:
                break
            is_open[site] = False
            new_cost, new_plan = price(is_open)
            if new_cost < cost:
                cost, plan = new_cost, new_plan
            else:
                is_open[site] = True
        if cost < best_cost:
            best_cost = cost
            run.report(plan)


def gap(problem: Problem, run: Run) -> None:
    """Each customer uses its cheapest open site."""

    def price(is_open: np.ndarray) -> tuple[float, Plan]:
        transport = problem.forward_cost[:, is_open].min(axis=1).sum()
        return problem.forward_fixed[is_open].sum() + transport, Plan(np.flatnonzero(is_open))

    drop_with_restarts(run, problem.n_sites, price)


@clscbench.handles("capacities")
def capacitated(problem: Problem, run: Run) -> None:
    """`Pricer` finds the cheapest flows."""
    pricer = clscbench.Pricer(problem)

    def price(is_open: np.ndarray) -> tuple[float, Plan]:
        sites = np.flatnonzero(is_open)
        return pricer.cost(sites, sites), Plan(sites, sites)

    drop_with_restarts(run, problem.n_sites, price)


@clscbench.handles("capacities", "single-source")
def single_source(problem: Problem, run: Run) -> None:
    """The largest customer chooses first, and takes the cheapest open site that has room."""
    fixed = problem.forward_fixed + problem.reverse_fixed - problem.saving

    def price(is_open: np.ndarray) -> tuple[float, Plan]:
        cost, assignments = fixed[is_open].sum(), []
        for direction in problem.directions:
            room, link_cost = direction.capacity * is_open, direction.cost
            chosen = np.zeros(problem.n_customers, int)
            for i in np.argsort(-direction.volume):
                offers = np.where(room >= direction.volume[i], link_cost[i], math.inf)
                chosen[i] = site = offers.argmin()
                room[site] -= direction.volume[i]
                cost += offers[site]
            assignments.append(chosen)
        sites, (forward, reverse) = np.flatnonzero(is_open), assignments
        return cost, Plan(sites, sites, forward_assignment=forward, reverse_assignment=reverse)

    drop_with_restarts(run, problem.n_sites, price)


@clscbench.handles("lifecycle")
def lifecycle(problem: LifecycleProblem, run: Run) -> None:
    """A site is open in both directions and in every period, or never."""
    per_period = problem.fixed.sum(axis=0) - problem.saving
    fixed = problem.discount.sum() * per_period + problem.opening.sum(axis=0)
    link_cost = np.array(
        [
            problem.discount[t] * stream.volume[t, :, None] * problem.unit_costs(stream, t)
            for stream, t in itertools.product(problem.streams, range(problem.n_periods))
        ]
    )

    def price(is_open: np.ndarray) -> tuple[float, list[Plan]]:
        sites = np.flatnonzero(is_open)
        cost = fixed[sites].sum() + link_cost[:, :, sites].min(axis=2).sum()
        return cost, [Plan(sites, sites)] * problem.n_periods

    drop_with_restarts(run, problem.n_sites, price)
