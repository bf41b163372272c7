"""Unit costs that follow from coordinates."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from clscbench.core.arrays import DENSE_PAIRS, Floats, Ints
from clscbench.models.location.geography import Geography, distances, lengths
from clscbench.models.location.links.costs import UnitCosts


@dataclass(eq=False)
class PointCosts(UnitCosts):
    """`factor` times the distance, which TSPLIB's files round down first."""

    geography: Geography
    factor: float = 1.0
    rounds_down: bool = False

    def __post_init__(self) -> None:
        self.shape = len(self.geography.customers), len(self.geography.sites)

    def held(self) -> "PointCosts | Floats":
        """As an instance holds them: a small network has its matrix."""
        return self if self.size > DENSE_PAIRS and self.factor else self.new_matrix()

    def at(self, customers: Ints, sites: Ints) -> Floats:
        return self._priced(lengths(self.geography, customers, sites))

    def nearest(self, k: int, among: Ints) -> tuple[Ints, Floats]:
        from scipy.spatial import KDTree

        customers, sites = self.in_space
        # One more, since rounding may order two sites one way in space and the other by cost.
        wanted = range(1, min(k + 1, len(among)) + 1)
        found = among[KDTree(sites[among]).query(customers, wanted)[1]]
        everyone = np.arange(len(found))[:, None]
        cost = self.at(everyone, found)
        rank = cost.argsort(kind="stable")[:, :k]
        return found[everyone, rank], cost[everyone, rank]

    def rows(self, start: int, stop: int) -> Floats:
        places = self.geography
        return self._priced(distances(places.customers[start:stop], places.sites, places.unit))

    def of_sites(self, sites: Ints) -> "PointCosts":
        return replace(self, geography=replace(self.geography, sites=self.geography.sites[sites]))

    def description(self) -> Iterator[Any]:
        places = self.geography
        return iter((places.customers, places.sites, places.unit, self.factor, self.rounds_down))

    @cached_property
    def in_space(self) -> tuple[Floats, Floats]:
        """The customers and the sites in three dimensions, where nearer always means cheaper."""
        places = self.geography
        lifted = _on_plane if places.unit == "plane" else _on_unit_sphere
        return lifted(places.customers), lifted(places.sites)

    def _priced(self, distance: Floats) -> Floats:
        if self.rounds_down:
            np.floor(distance, out=distance)
        distance *= self.factor
        return distance


def _on_plane(points: Floats) -> Floats:
    return np.column_stack([points, np.zeros(len(points))])


def _on_unit_sphere(points: Floats) -> Floats:
    longitude, latitude = np.radians(points).T
    across = np.cos(latitude)
    return np.column_stack(
        [across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)]
    )
