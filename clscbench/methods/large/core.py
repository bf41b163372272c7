"""A core: the problem on the links { (i, j, d) : j is a candidate in d, and u_ij ≤ radius_id }.

Every plan of a core is a plan of the full problem, at the same cost or less. A core's last site is
a dummy, always open and at no cost, so the core's counts are one higher. It serves the customers
whom every plan serves for nothing, so that they need no other links. The functions here are
generators, which pause so the search can stop.
"""

from collections.abc import Generator, Sequence
from typing import NamedTuple

import numpy as np

from clscbench.core.arrays import Floats, Ints, read_only
from clscbench.methods.common.jit import kernel
from clscbench.methods.counted.lists import ListedProblem, Lists
from clscbench.methods.counted.relaxation import Solution
from clscbench.methods.large import parameters
from clscbench.methods.large.full_problem import FullProblem
from clscbench.methods.large.site_index import SiteIndex, find_leaves, new_index

_BLOCK = 1_000_000  # links that are costed between two pauses


class Core(NamedTuple):
    """A core, with the translation of plans and solutions between its sites and the full set."""

    sites: Ints  # their numbers in the full problem, without the dummy
    n_full_sites: int
    problem: ListedProblem

    def restricted(self, states: Ints) -> Ints:
        return np.append(states[self.sites], self.problem.state_cost[-1].argmin())

    def extended(self, states: Ints) -> Ints:
        full = np.zeros(self.n_full_sites, np.int64)
        full[self.sites] = states[:-1]
        return full

    def restricted_solution(self, solution: Solution) -> Solution:
        fractional_open = np.vstack([solution.fractional_open[self.sites], [0, 0]])
        return solution._replace(fractional_open=fractional_open)

    def extended_solution(self, solution: Solution) -> Solution:
        full = np.zeros((self.n_full_sites, 2))
        full[self.sites] = solution.fractional_open[:-1]
        return solution._replace(fractional_open=full)


def new_core(
    full: FullProblem, candidates: Sequence[Ints], radius: Floats, most_links: int
) -> Generator[None, None, Core | None]:
    """Build the core of these candidates and radii, or return None if it has too many links."""
    sites, found = np.unique(np.concatenate(candidates)), []
    radius = np.where(full.costs_nothing, -1.0, np.minimum(radius, full.max_unit_cost))
    for d, among in enumerate(candidates):
        index, start = new_index(full.links, among), np.zeros(full.n_customers + 1, np.int64)
        site = np.empty(min(most_links, full.n_customers * len(among)) + index.leaf_size, np.int32)
        if not _list_links(index, radius[d], start, site):
            return None
        found.append((start, site[: start[-1]]))
        most_links = max(0, most_links - start[-1])
        yield
    number, lists = np.zeros(full.n_sites, np.int32), []
    number[sites] = np.arange(len(sites))
    for d, (start, site) in enumerate(found):
        customer, cost = np.repeat(np.arange(full.n_customers), np.diff(start)), np.empty(len(site))
        for first in range(0, len(site), _BLOCK):
            part = slice(first, first + _BLOCK)
            unit_cost = full.links.unit_costs(customer[part], site[part].astype(np.int64))
            cost[part] = full.link_costs(unit_cost, full.volume[d][customer[part]])
            yield
        lists.append(_with_dummy(start, number[site], cost, full.costs_nothing[d], len(sites)))
    dummy_cost, count_range = np.full((1, 4), np.inf), full.count_range.copy()
    dummy_cost[0, 2**full.n_directions - 1] = 0
    count_range[: full.n_directions] += 1
    state_cost = np.vstack([full.state_cost[sites], dummy_cost])
    return Core(sites, full.n_sites, ListedProblem(tuple(lists), state_cost, count_range))


def core_that_fits(
    full: FullProblem, candidates: Sequence[Ints], radius: Floats, least_radius: Floats
) -> Generator[None, None, Core]:
    """Build a core, with the radii shortened towards `least_radius` until it fits in memory."""
    radius, least = np.minimum(radius, full.max_radius), np.minimum(least_radius, full.max_radius)
    for share in parameters.RADIUS_SHARES:
        shorter = np.maximum(least, radius - (1 - share) * (radius - least))
        if core := (yield from new_core(full, candidates, shorter, parameters.MOST_LINKS)):
            return core
    raise MemoryError


def _with_dummy(start: Ints, site: np.ndarray, cost: Floats, needs: np.ndarray, j: int) -> Lists:
    """One direction's lists, with a link of cost 0 to the dummy j where a customer `needs` it."""
    if needs.any():
        at = start[:-1][needs]
        site, cost = np.insert(site, at, j), np.insert(cost, at, 0.0)
        start = start + np.append(0, needs.cumsum())
    return Lists(start, site, read_only(cost))


@kernel
def _list_links(index: SiteIndex, radius: Floats, start: Ints, site: np.ndarray) -> bool:
    """List the sites within each customer's radius, and perhaps a few more. False if too many."""
    end, size = 0, index.leaf_size
    for i in range(len(radius)):
        for leaf in range(find_leaves(index, i, radius[i]) if radius[i] >= 0 else 0):
            first, cost = index.found_start[leaf], index.found_cost[leaf * size :]
            if end + size > len(site):
                return False
            for k in range(min(size, len(index.site) - first)):
                site[np.uint64(end)] = index.site[np.uint64(first + k)]
                end += cost[k] <= radius[i]
        start[i + 1] = end
    return True
