"""The unit costs u_ij, computed from the coordinates or the list of links that a problem holds.

The checker has its own code for the same things, in models/location/links. They are kept apart on
purpose: a fault in shared code would give a wrong plan and then pass it.
"""

import numpy as np
from scipy.spatial import KDTree

from clscbench.core.arrays import Floats, Ints
from clscbench.models.location.geography import EARTH_RADIUS
from clscbench.models.location.links.costs import UnitCosts
from clscbench.models.location.links.listed import ListedCosts
from clscbench.models.location.links.points import PointCosts

_BLOCK = 8192  # pairs whose temporaries fit in the cache


class PointLinks:
    """u_ij = factor · distance, where some files have the distance rounded down first.

    Points are rows of (x, y), or of (longitude, latitude) in degrees if `earth_radius` is not 0.
    """

    def __init__(
        self, customers: Floats, sites: Floats, earth_radius: float, factor: float, floors: bool
    ) -> None:
        self.earth_radius, self.factor, self.rounds_down = earth_radius, factor, floors
        self.customers, self.sites = (in_space(ends, earth_radius) for ends in (customers, sites))
        self._terms = [_distance_terms(ends, earth_radius) for ends in (customers, sites)]

    def unit_costs(self, customers: Ints, sites: Ints) -> Floats:
        """Compute u_ij pair by pair. On the globe the distance is by the haversine formula."""
        distance = np.empty(len(sites))
        for first in range(0, len(sites), _BLOCK):
            part = slice(first, first + _BLOCK)
            a, b = self._terms[0].take(customers[part], 1), self._terms[1].take(sites[part], 1)
            dx, dy = b[0] - a[0], b[1] - a[1]
            if self.earth_radius:
                haversine = np.minimum(np.sin(dy / 2) ** 2 + a[2] * b[2] * np.sin(dx / 2) ** 2, 1)
                distance[part] = self.earth_radius * (2 * np.arcsin(np.sqrt(haversine)))
            else:
                distance[part] = np.sqrt(dx * dx + dy * dy)
        return self.factor * (np.floor(distance) if self.rounds_down else distance)

    def nearest(self, k: int, among: Ints) -> tuple[Ints, Floats]:
        """Find each customer's k cheapest sites of `among`, and their unit costs, as [i, rank]."""
        # One more, since rounding may order two sites one way in space and the other by cost.
        n, wanted = len(self.customers), min(k + 1, len(among))
        site = among[KDTree(self.sites[among]).query(self.customers, range(1, wanted + 1))[1]]
        cost = self.unit_costs(np.arange(n).repeat(wanted), site.ravel()).reshape(site.shape)
        cheapest = np.arange(n)[:, None], cost.argsort(kind="stable")[:, :k]
        return site[cheapest], cost[cheapest]

    def dearest(self) -> Floats:
        """[i]: a unit cost above all of the customer's."""
        diagonal = np.linalg.norm(np.ptp(np.vstack([self.customers, self.sites]), axis=0))
        longest = np.pi * self.earth_radius or float(diagonal)
        return np.full(len(self.customers), 1.01 * self.factor * longest)


class ListedLinks:
    """u_ij from a list in order of customer and then site. A link that it lacks is forbidden."""

    def __init__(self, shape: tuple[int, int], customer: Ints, site: Ints, cost: Floats) -> None:
        self.n_customers, self._n_sites = shape
        self._customer, self._site, self._cost = customer, site, cost
        self._key = customer * self._n_sites + site

    def unit_costs(self, customers: Ints, sites: Ints) -> Floats:
        """Look up u_ij pair by pair, for pairs that are in the list."""
        return self._cost[np.searchsorted(self._key, customers * self._n_sites + sites)]

    def to_sites(self, among: Ints) -> tuple[Ints, Ints, Floats]:
        """The customers, the sites and the unit costs of the links to the sites `among`."""
        is_kept = np.isin(self._site, among)
        return self._customer[is_kept], self._site[is_kept], self._cost[is_kept]

    def nearest(self, k: int, among: Ints) -> tuple[Ints, Floats]:
        """As for points. A customer with too few links gets the site -1, at an infinite cost."""
        customer, site, cost = self.to_sites(among)
        order = np.lexsort((cost, customer))
        rank = np.arange(len(order)) - np.searchsorted(customer, customer)
        shape, taken = (self.n_customers, min(k, len(among))), order[rank < k]
        sites, costs = np.full(shape, -1), np.full(shape, np.inf)
        entries = customer[taken], rank[rank < k]
        sites[entries], costs[entries] = site[taken], cost[taken]
        return sites, costs

    def dearest(self) -> Floats:
        """[i]: the greatest of the customer's unit costs."""
        dearest = np.zeros(self.n_customers)
        np.maximum.at(dearest, self._customer, self._cost)
        return dearest


def links_of(data: UnitCosts, customers: Ints | slice = slice(None)) -> PointLinks | ListedLinks:
    """The links that a problem's data describe. Of points, only these customers are kept."""
    if isinstance(data, ListedCosts):
        return ListedLinks(data.shape, data.customer, data.site, data.cost)
    assert isinstance(data, PointCosts)
    places, radius = data.geography, EARTH_RADIUS.get(data.geography.unit, 0.0)
    metric = radius, float(data.factor), data.rounds_down
    return PointLinks(places.customers[customers], places.sites, *metric)


def in_space(points: Floats, earth_radius: float) -> Floats:
    """Place points on the plane z = 0 or the unit sphere, where nearer always means cheaper."""
    if not earth_radius:
        return np.column_stack([points, np.zeros(len(points))])
    longitude, latitude, cosine = _distance_terms(points, earth_radius)
    x, y = cosine * np.cos(longitude), cosine * np.sin(longitude)
    return np.column_stack([x, y, np.sin(latitude)])


def _distance_terms(points: Floats, earth_radius: float) -> Floats:
    """A row for x and one for y; or for the longitude, the latitude and its cosine, in radians."""
    if not earth_radius:
        return np.ascontiguousarray(points.T)
    longitude, latitude = np.radians(points).T
    return np.array([longitude, latitude, np.cos(latitude)])
