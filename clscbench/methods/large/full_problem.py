"""The full problem's data, and the true cost of a plan on it.

cost = Σ_j f_{j,s_j} + Σ_id v_id · (min over the sites j open in d of u_ij)

A state is a number whose bit d says whether the site is open in direction d.
"""

from typing import NamedTuple

import numpy as np

from clscbench.core.arrays import Floats, Ints
from clscbench.methods.common.copies import without_copies
from clscbench.methods.common.states import allowed_state_costs
from clscbench.methods.counted.lists import count_ranges
from clscbench.methods.large.links import PointLinks, in_space, links_of
from clscbench.methods.large.site_index import tree_order
from clscbench.models.location.geography import EARTH_RADIUS
from clscbench.models.location.links.costs import FlowCosts
from clscbench.models.location.links.points import PointCosts
from clscbench.models.location.problem import Problem


class CostedPlan(NamedTuple):
    """A plan at its true cost, which is infinite if it leaves a customer without a site."""

    states: Ints  # [j]
    cost: float
    site: Ints  # [d, i]: the nearest open one
    unit_cost: Floats  # [d, i, 0 or 1]: to the nearest open site, and to the second nearest


class FullProblem:
    """Every site and link. Customers at one point are merged, and needless sites there closed.

    A site that is open in the states `start` is never closed, so that this plan stays feasible.
    """

    def __init__(self, problem: Problem, start: Ints | None = None) -> None:
        flows = [each.links for each in problem.directions if isinstance(each.links, FlowCosts)]
        data, self.max_unit_cost = flows[0].unit, float(flows[0].limit)
        self.volume = np.array([flow.volume for flow in flows])  # [d, i]
        self.state_cost, self.count_range = allowed_state_costs(problem), count_ranges(problem)
        if isinstance(data, PointCosts):
            site_location = _locations(data.geography.sites)[1]
            reduced = without_copies(self.state_cost, self.count_range, site_location)
            if start is not None:
                reduced[start > 0] = self.state_cost[start > 0]
            self.state_cost = reduced
            kept, self.volume = _one_customer_at_each_point(data, self.volume)
            self.links = links_of(data, kept)
        else:
            self.links = links_of(data)
        (self.n_directions, self.n_customers), self.n_sites = self.volume.shape, problem.n_sites
        is_allowed = np.isfinite(self.state_cost)
        self.usable = np.flatnonzero(is_allowed[:, 1:].any(axis=1))  # the sites that may open
        self.forced = np.flatnonzero(~is_allowed[:, 0])  # those that must
        dearest = self.links.dearest()
        reaches_all = isinstance(self.links, PointLinks) and self.max_unit_cost >= dearest.max()
        self.costs_nothing = (self.volume == 0) & reaches_all
        """[d, i]: whether every plan serves the customer for nothing."""
        self.max_radius = np.minimum(dearest, self.max_unit_cost)
        """[i]: a radius that holds all of the customer's allowed links."""
        fixed = self.state_cost.max(axis=1, where=is_allowed, initial=0).sum()
        self.max_plan_cost = float(fixed + (self.volume * self.max_radius).sum())

    def costed(self, states: Ints) -> CostedPlan:
        """Assign each customer to the nearest open site, and add up the costs."""
        total = self.state_cost[np.arange(len(states)), states].sum()
        site, unit = np.empty_like(self.volume, np.int64), np.full((*self.volume.shape, 2), np.inf)
        for d, volume in enumerate(self.volume):
            sites, costs = self.links.nearest(2, np.flatnonzero(states >> d & 1))
            site[d], unit[d, :, : costs.shape[1]] = sites[:, 0], costs
            total += self.link_costs(costs[:, 0], volume).sum()
        return CostedPlan(states, float(total), site, unit)

    def link_costs(self, unit_cost: Floats, volume: Floats) -> Floats:
        """c = v·u, or infinity where the link is forbidden, even if it would carry nothing."""
        is_allowed = np.isfinite(unit_cost) & (unit_cost <= self.max_unit_cost)
        cost = np.full(len(volume), np.inf)
        np.multiply(unit_cost, volume, out=cost, where=is_allowed)
        return cost

    def radius_at(self, cost: Floats) -> Floats:
        """[d, i]: cost / v, the unit cost up to which a link costs the customer at most `cost`."""
        radius: Floats = np.where(cost > 0, np.inf, 0.0)
        with np.errstate(over="ignore"):
            np.divide(cost, self.volume, out=radius, where=self.volume > 0)
        return radius


def _one_customer_at_each_point(data: PointCosts, volume: Floats) -> tuple[Ints, Floats]:
    """Keep one customer for each point, with all its volume, and neighbours together for speed."""
    points, earth_radius = data.geography.customers, EARTH_RADIUS.get(data.geography.unit, 0.0)
    first, location = _locations(points)
    total = np.array([np.bincount(location, row) for row in volume], float)
    kept = np.sort(first)
    kept = kept[tree_order(in_space(points[kept], earth_radius))]
    return kept, total.take(location[kept], axis=1)


def _locations(points: Floats) -> tuple[Ints, Ints]:
    """The first point at each distinct location, and each point's location."""
    as_one_number = points[:, 0] + 1j * points[:, 1]
    _, first, location = np.unique(as_one_number, return_index=True, return_inverse=True)
    return first, location
