"""Five layouts that hold the same blocks of bare numbers, each in its own order.

After two counts come m capacities, m fixed costs, n demands and m·n costs.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from clscbench.core.arrays import Floats, Ints
from clscbench.importers.layouts.contents import Contents


@dataclass(frozen=True)
class BlockLayout(ABC):
    """A layout of m sites and n customers. Positions count the file's numbers from 0."""

    name: ClassVar[str]
    summary: ClassVar[str]
    has_a_row_for_each_site: ClassVar[bool] = False
    has_site_pairs: ClassVar[bool] = False
    """Whether it begins with each site's capacity and fixed cost, side by side."""
    m: int
    n: int

    @property
    def length(self) -> int:
        return 2 + 2 * self.m + self.n + self.m * self.n

    @property
    def row_length(self) -> int:
        return self.n if self.has_a_row_for_each_site else self.m

    @abstractmethod
    def read(self, values: Floats) -> Contents: ...

    @abstractmethod
    def records(self) -> Ints:
        """Where each block, and each row of costs, begins."""

    def required_breaks(self) -> Ints:
        """Where a line must begin, unless the file was rewrapped."""
        return self.records()

    def optional_breaks(self) -> Ints:
        """Where else a writer may well begin a line."""
        return self.site_pairs() if self.has_site_pairs else np.empty(0, np.int64)

    def first_cost(self) -> int:
        return self.length - self.m * self.n

    def place(self, position: int) -> str:
        """What belongs at `position`, in words."""
        records = self.records()
        return f"row {np.searchsorted(records, position, 'right')} of {len(records)}"

    def site_pairs(self) -> Ints:
        return 2 + 2 * np.arange(self.m)


class OrLibrary(BlockLayout):
    name = "orlib"
    summary = "each customer's demand, then its costs"
    has_site_pairs = True

    @property
    def row_length(self) -> int:
        return self.m + 1

    def read(self, values: Floats) -> Contents:
        sites, customers = np.split(values[2:], [2 * self.m])
        rows = customers.reshape(self.n, self.m + 1)
        capacity = sites[::2] if sites[::2].any() else None  # UFL files fill the place with 0
        return Contents(self.name, rows[:, 1:], sites[1::2], rows[:, 0], capacity=capacity)

    def records(self) -> Ints:
        return _starts([2 * self.m] + [self.m + 1] * self.n)

    def optional_breaks(self) -> Ints:
        return np.concatenate([self.site_pairs(), self.records()[1:] + 1])

    def place(self, position: int) -> str:
        if position < 2 + 2 * self.m:
            return f"site {position // 2} of {self.m}"
        return f"customer {(position - 2 - 2 * self.m) // (self.m + 1) + 1} of {self.n}"


class Holmberg(BlockLayout):
    name = "holmberg"
    summary = "all the demands, then a row of costs for each site"
    has_a_row_for_each_site = has_site_pairs = True

    def read(self, values: Floats) -> Contents:
        sites, demand, cost = np.split(values[2:], np.cumsum([2 * self.m, self.n]))
        by_site = cost.reshape(self.m, self.n)
        return Contents(self.name, by_site.T, sites[1::2], demand, capacity=sites[::2])

    def records(self) -> Ints:
        return _starts([2 * self.m] + [self.n] * (self.m + 1))


class Avella(BlockLayout):
    name = "avella"
    summary = "demands, capacities, fixed costs, then a row of unit costs for each site"
    has_a_row_for_each_site = True

    def read(self, values: Floats) -> Contents:
        demand, capacity, fixed, cost = np.split(values[2:], np.cumsum([self.n, self.m, self.m]))
        by_site = cost.reshape(self.m, self.n)
        return Contents(self.name, by_site.T, fixed, demand, per_unit=True, capacity=capacity)

    def records(self) -> Ints:
        return _starts([self.n, self.m, self.m] + [self.n] * self.m)

    def required_breaks(self) -> Ints:
        """The published files are square, and their lines run on from one row into the next."""
        return self.records()[: 4 if self.m == self.n else None]


class DiazFernandez(BlockLayout):
    name = "diaz-fernandez"
    summary = "a row of costs for each customer, then demands, fixed costs and capacities"

    def read(self, values: Floats) -> Contents:
        ends = np.cumsum([self.n * self.m, self.n, self.m])
        cost, demand, fixed, capacity = np.split(values[2:], ends)
        return Contents(self.name, cost.reshape(self.n, self.m), fixed, demand, capacity=capacity)

    def records(self) -> Ints:
        return _starts([self.m] * self.n + [self.n, self.m, self.m])

    def first_cost(self) -> int:
        return 2


class CustomerRows(BlockLayout):
    """Read only on request, since nothing in a file shows which block holds the capacities."""

    name = "customer-rows"
    summary = "capacities, fixed costs, demands, then a row of costs for each customer"

    def read(self, values: Floats) -> Contents:
        capacity, fixed, demand, cost = np.split(values[2:], np.cumsum([self.m, self.m, self.n]))
        return Contents(self.name, cost.reshape(self.n, self.m), fixed, demand, capacity=capacity)

    def records(self) -> Ints:
        return _starts([self.m, self.m, self.n] + [self.m] * self.n)


def block_layouts(first: int, second: int) -> list[BlockLayout]:
    """The layouts of a file that begins with these two counts."""
    sites_first = [layout(first, second) for layout in (OrLibrary, Holmberg, Avella)]
    return [*sites_first, DiazFernandez(second, first), CustomerRows(first, second)]


def _starts(lengths: list[int]) -> Ints:
    return np.cumsum([2, *lengths[:-1]])
