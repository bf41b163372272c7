"""Unit costs from a list of links. Every link that it lacks is forbidden."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from clscbench.core.arrays import Floats, Ints
from clscbench.models.location.links.costs import NO_SITE, UnitCosts


class ListedCosts(UnitCosts):
    def __init__(self, shape: tuple[int, int], customer: Ints, site: Ints, cost: Floats) -> None:
        """The links are finite, at least one, and in order of customer and then site."""
        self.shape, self.customer, self.site, self.cost = shape, customer, site, cost
        self.start = np.searchsorted(customer, np.arange(shape[0] + 1))
        self._position = customer * shape[1] + site

    def at(self, customers: Ints, sites: Ints) -> Floats:
        wanted = customers * self.shape[1] + sites
        found = np.minimum(np.searchsorted(self._position, wanted), len(self.cost) - 1)
        return np.where(self._position[found] == wanted, self.cost[found], np.inf)

    def nearest(self, k: int, among: Ints) -> tuple[Ints, Floats]:
        kept = np.flatnonzero(np.isin(self.site, among))
        kept = kept[np.lexsort((self.cost[kept], self.customer[kept]))]
        customer = self.customer[kept]
        rank = np.arange(len(kept)) - np.searchsorted(customer, customer)
        shape = self.shape[0], min(k, len(among))
        sites, cost, first = np.full(shape, NO_SITE), np.full(shape, np.inf), rank < k
        sites[customer[first], rank[first]] = self.site[kept[first]]
        cost[customer[first], rank[first]] = self.cost[kept[first]]
        return sites, cost

    def rows(self, start: int, stop: int) -> Floats:
        block = np.full((stop - start, self.shape[1]), np.inf)
        links = slice(self.start[start], self.start[stop])
        block[self.customer[links] - start, self.site[links]] = self.cost[links]
        return block

    def of_sites(self, sites: Ints) -> "ListedCosts":
        """`sites` are in order."""
        kept, shape = np.isin(self.site, sites), (self.shape[0], len(sites))
        renumbered = np.searchsorted(sites, self.site[kept])
        return ListedCosts(shape, self.customer[kept], renumbered, self.cost[kept])

    def description(self) -> Iterator[Any]:
        return iter((self.customer, self.site, self.cost))
