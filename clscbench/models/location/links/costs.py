"""What the checker and the reports ask of the costs."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NoReturn

import numpy as np

from clscbench.core.arrays import MAX_PAIRS, Floats, Ints, read_only, row_blocks
from clscbench.core.deadline import timed_blocks
from clscbench.errors import InputError

NO_SITE = -1


class LinkCosts(ABC):
    """Customers × sites; infinite where a link is forbidden."""

    shape: tuple[int, int]

    @abstractmethod
    def at(self, customers: Ints, sites: Ints) -> Floats:
        """Pair by pair."""

    @abstractmethod
    def nearest(self, k: int, among: Ints) -> tuple[Ints, Floats]:
        """Each customer's k cheapest of these sites, in order. A forbidden link has `NO_SITE`."""

    @abstractmethod
    def rows(self, start: int, stop: int) -> Floats:
        """Those of the matrix, in an array that nothing else holds."""

    @abstractmethod
    def of_sites(self, sites: Ints) -> "LinkCosts":
        """With only these columns."""

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]

    @property
    def fits_a_matrix(self) -> bool:
        return self.size <= MAX_PAIRS

    @cached_property
    def matrix(self) -> Floats:
        return read_only(self.new_matrix())

    def new_matrix(self) -> Floats:
        if not self.fits_a_matrix:
            self.__array__()
        matrix = np.empty(self.shape)
        for start, block in self.blocks():
            matrix[start : start + len(block)] = block
        return matrix

    def blocks(self) -> Iterator[tuple[int, Floats]]:
        """The matrix in pieces, each with its first row."""
        return (
            (rows.start, self.rows(rows.start, rows.stop)) for rows in timed_blocks(*self.shape)
        )

    def __array__(self, *_: Any, **__: Any) -> NoReturn:
        raise InputError(
            "{:,} customers and {:,} sites are too many for a matrix of costs, which can have "
            "{:,} entries".format(*self.shape, MAX_PAIRS)
        )


class UnitCosts(LinkCosts):
    """An instance's c_ij, without a matrix."""

    @abstractmethod
    def description(self) -> Iterator[Any]:
        """The arrays and numbers that settle every cost."""

    @abstractmethod
    def of_sites(self, sites: Ints) -> "UnitCosts": ...


class MatrixCosts(LinkCosts):
    def __init__(self, matrix: Floats) -> None:
        self.matrix, self.shape = matrix, matrix.shape

    def at(self, customers: Ints, sites: Ints) -> Floats:
        return self.matrix[customers, sites]

    def nearest(self, k: int, among: Ints) -> tuple[Ints, Floats]:
        rank = np.empty((len(self.matrix), min(k, len(among))), np.int64)
        for rows in row_blocks(len(rank), len(among)):
            cost = self.matrix[rows].take(among, axis=1)
            rank[rows] = (
                cost.argmin(axis=1)[:, None] if k == 1 else cost.argsort(kind="stable")[:, :k]
            )
        sites = among[rank]
        return without_forbidden(sites, self.matrix[np.arange(len(sites))[:, None], sites])

    def rows(self, start: int, stop: int) -> Floats:
        return self.matrix[start:stop].copy()

    def of_sites(self, sites: Ints) -> "MatrixCosts":
        return MatrixCosts(read_only(self.matrix.take(sites, axis=1)))


class FlowCosts(LinkCosts):
    """Unit costs times each customer's volume. A link whose unit cost passes `limit` is barred."""

    def __init__(self, unit: UnitCosts, volume: Floats, limit: float = np.inf) -> None:
        self.unit, self.volume, self.limit, self.shape = unit, volume, limit, unit.shape

    def at(self, customers: Ints, sites: Ints) -> Floats:
        return self.of_units(self.unit.at(customers, sites), self.volume[customers])

    def nearest(self, k: int, among: Ints) -> tuple[Ints, Floats]:
        sites, unit = self.unit.nearest(k, among)
        return without_forbidden(sites, self.of_units(unit, self.volume[:, None]))

    def rows(self, start: int, stop: int) -> Floats:
        return self.of_units(self.unit.matrix[start:stop], self.volume[start:stop, None])

    def of_sites(self, sites: Ints) -> "FlowCosts":
        return FlowCosts(self.unit.of_sites(sites), self.volume, self.limit)

    def of_units(self, unit: Floats, volume: Floats) -> Floats:
        with np.errstate(invalid="ignore"):
            cost = unit * volume
        cost[np.isinf(unit) | (unit > self.limit)] = np.inf  # also where no volume moves
        return cost


def without_forbidden(sites: Ints, cost: Floats) -> tuple[Ints, Floats]:
    sites[cost == np.inf] = NO_SITE
    return sites, cost
