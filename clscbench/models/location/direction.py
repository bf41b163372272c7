"""One direction of a problem, and its costs at any size."""

from numbers import Integral
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from clscbench.core.arrays import MAX_PAIRS, Floats, Ints, as_numbers
from clscbench.errors import InputError, require
from clscbench.models.location.links.costs import LinkCosts


class Direction(NamedTuple):
    """The deliveries, or the returns, of a problem.

    Attributes
    ----------
    name
        forward or reverse.
    links
        Internal: what `cost`, `cost_at` and `nearest` read.
    fixed
        Of opening each site.
    volume
        Of each customer.
    n_open
        The fewest and the most sites.
    must_open
        The sites that are forced open.
    capacity
        Of each site.
    """

    name: str
    links: LinkCosts
    fixed: Floats
    volume: Floats
    n_open: tuple[int, int] | None
    must_open: tuple[int, ...]
    capacity: Floats | None

    @property
    def cost(self) -> Floats:
        """Of each customer's whole volume at each site. A large problem has no such matrix."""
        return self.links.matrix

    def cost_at(self, customers: ArrayLike, sites: ArrayLike) -> Floats:
        """Entries of `cost`, in a problem of any size.

        Parameters
        ----------
        customers, sites
            Their numbers, pair by pair. NumPy's broadcasting applies.

        Returns
        -------
        numpy.ndarray
            Infinite where a link is forbidden.

        Raises
        ------
        InputError
            If a number is no customer's or no site's, or the shapes do not pair up.
        """
        n, m = self.links.shape
        ends = as_numbers("customers", customers, n), as_numbers("sites", sites, m)
        try:
            shape = np.broadcast_shapes(*(numbers.shape for numbers in ends))
        except ValueError:
            shapes = " and ".join(str(numbers.shape) for numbers in ends)
            raise InputError(f"customers and sites must pair up, unlike shapes {shapes}") from None
        return self.links.at(*map(np.atleast_1d, ends)).reshape(shape)[()]

    def nearest(self, k: int = 1, among: ArrayLike | None = None) -> tuple[Ints, Floats]:
        """Each customer's cheapest sites, in a problem of any size.

        Parameters
        ----------
        k
            How many, or all if there are fewer.
        among
            The numbers of the sites to choose from; by default all, even closed ones.

        Returns
        -------
        tuple of numpy.ndarray
            The sites and their costs, with a row for each customer, cheapest first. Where a
            customer has too few allowed links, the site is -1 and the cost infinite.

        Raises
        ------
        InputError
            If `k` is below 1 or the answer too large, or `among` is empty or names no site.
        """
        n, m = self.links.shape
        sites = np.arange(m) if among is None else np.unique(as_numbers("among", among, m))
        require("k", k, Integral, "a whole number")
        if not len(sites):
            raise InputError("among must list at least one site")
        if not 1 <= min(k, len(sites)) <= MAX_PAIRS // n:
            raise InputError(f"nearest finds from 1 to {MAX_PAIRS // n:,} sites for each customer")
        return self.links.nearest(k, sites)
