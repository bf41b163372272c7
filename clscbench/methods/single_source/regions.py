"""Large neighbourhood search: a small part of the incumbent is solved afresh.

A *region* is a few neighbouring open sites, their customers, and some closed sites that could take
their place. It is a problem of the same form, whose counts are what the other open sites leave.
"""

import numpy as np

from clscbench.core.arrays import Floats, Ints
from clscbench.methods.common.states import IS_OPEN
from clscbench.methods.single_source import parameters
from clscbench.methods.single_source.network import (
    Network,
    Solution,
    WorkCounter,
    solution_of,
    subnetwork,
)
from clscbench.methods.single_source.relaxation import Relaxation
from clscbench.methods.single_source.tree import Tree


def improve_region(
    network: Network, best: Solution, multiplier: Floats, size: int, gain: float, work: WorkCounter
) -> Solution | None:
    """Search the region of `size` open sites near a random customer, with a tree of its own.

    Returns a plan that costs at least `gain` less than `best`, if it finds one.
    """
    rng = work.rng
    opened = rng.permutation(np.flatnonzero(best.states))
    distance = network.cost[opened, rng.integers(len(best.site))]
    distance = distance * rng.uniform(1, parameters.DISTANCE_NOISE, len(opened))
    freed, kept = np.split(opened[np.argsort(distance, kind="stable")], [size])
    customers = np.flatnonzero(np.isin(best.site, freed))
    if not len(customers):
        return None
    n_kept = IS_OPEN[: len(network.count_range), best.states[kept]].sum(1)
    count_range, multiplier = (network.count_range - n_kept[:, None]).clip(0), multiplier[customers]
    sites = np.concatenate([freed, np.flatnonzero(best.states == 0)])
    region = subnetwork(network, sites, customers, count_range)
    sites = sites[_shortlist(region, size, multiplier, work)]
    region = subnetwork(network, sites, customers, count_range)
    cost = region.state_cost[np.arange(len(sites)), best.states[sites]].sum()
    cost += network.cost[best.site[customers], customers].sum()
    tree, better = Tree(region, work, multiplier), None
    tree.cutoff = cost - gain
    tree.ascend_at_root(parameters.REGION_ITERATIONS, parameters.STEP_SIZE)
    tree.propose(best.states[sites], tree.multiplier)
    for _ in range(parameters.REGION_ROUNDS):
        if not tree.is_exhausted and (found := tree.step()):
            tree.cutoff, better = found.cost - gain, found
    if not better:
        return None
    states, site = best.states.copy(), best.site.copy()
    states[sites], site[customers] = better.states, sites[better.site]
    return solution_of(network, states, site)


def _shortlist(region: Network, size: int, multiplier: Floats, work: WorkCounter) -> Ints:
    """Pick the first `size` sites, and the others of least penalty times a random factor."""
    relaxation = Relaxation(region, work)
    relaxation.ascend(region.state_cost.copy(), multiplier, np.inf, 1, 0.0)
    work.add(15 * region.cost.size + 500_000)
    rank = relaxation.selection.penalty[:, 1:].min(axis=1)
    rank *= work.rng.uniform(1, parameters.PENALTY_NOISE, len(rank))
    rank[:size] = -1
    return np.argsort(rank, kind="stable")[
        : size + parameters.MORE_CLOSED + parameters.CLOSED_PER_OPEN_SITE * size
    ]
