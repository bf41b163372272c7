"""What a missing link means: a blank diagonal, half of a symmetric matrix, or no way through.

A grid holds the cost of each link while the gaps are filled, from a wide or a long matrix.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from clscbench.core.arrays import DENSE_PAIRS, MAX_PAIRS, Floats, Ints
from clscbench.errors import InputError
from clscbench.importers.networks.matrices.matrix import Entries, union
from clscbench.importers.tables.table import InputTable
from clscbench.models.location.links.listed import ListedCosts

SPARSE_SHARE = 0.25  # with more of its links than this, a matrix that fits is the better form

_OR_FORBID = "To read it as it stands, add --missing-links forbid."
_FEWEST_TO_MIRROR = 3  # one or two gaps make no pattern


class WholeGrid:
    """`cost` is NaN where the file has no value. `reverse` reads its links the other way."""

    unlisted = 0
    """Pairs that `cost` leaves out, since the file has them in neither direction."""

    def __init__(
        self, cost: Floats, reverse: Callable[[], Floats], same: tuple[Ints, Ints]
    ) -> None:
        """`same` are the customers and sites that share a name."""
        self.cost, self.reverse, self.same = cost, reverse, same
        self.diagonal: Any = same

    def linked(self) -> tuple[np.ndarray, np.ndarray]:
        """Whether each customer, and each site, has a link."""
        is_link = np.isfinite(self.cost)
        return np.any(is_link, axis=1), np.any(is_link, axis=0)

    def first_missing(self) -> int:
        """Its position in the whole matrix, row by row."""
        return int(np.isfinite(self.cost).argmin())

    def unit_costs(self) -> Floats | ListedCosts:
        return self.cost


class ListedGrid(WholeGrid):
    """Its arrays are flat."""

    def __init__(self, cost: Entries, reverse: Entries, same: tuple[Ints, Ints]) -> None:
        self._shape = n, m = cost.shape
        diagonal = same[0] * m + same[1]
        self._positions = union(cost.positions, reverse.positions, diagonal)
        super().__init__(cost.at(self._positions), lambda: reverse.at(self._positions), same)
        self.diagonal = np.searchsorted(self._positions, diagonal)
        self.unlisted = n * m - len(self._positions)

    def linked(self) -> tuple[np.ndarray, np.ndarray]:
        (customer, site), (n, m) = self._links(), self._shape
        return np.bincount(customer, minlength=n) > 0, np.bincount(site, minlength=m) > 0

    def first_missing(self) -> int:
        present = self._positions[np.isfinite(self.cost)]
        return int(np.count_nonzero(present == np.arange(len(present))))

    def unit_costs(self) -> Floats | ListedCosts:
        costs = ListedCosts(self._shape, *self._links(), self.cost[np.isfinite(self.cost)])
        is_full = len(costs.cost) > SPARSE_SHARE * costs.size and costs.size <= MAX_PAIRS
        return costs.new_matrix() if is_full or costs.size <= DENSE_PAIRS else costs

    def _links(self) -> tuple[Ints, Ints]:
        return np.divmod(self._positions[np.isfinite(self.cost)], self._shape[1])


@dataclass(frozen=True)
class Links:
    table: InputTable
    customers: Sequence[str]
    sites: Sequence[str]
    grid: WholeGrid
    names_are_places: bool
    """Whether a customer and a site of one name are known to be one place."""


def fill_gaps(links: Links, missing_links: str | None) -> bool:
    """Leave no NaN in `links.grid.cost`, and return whether it was mirrored.

    Without `missing_links`, gaps are filled only where their pattern shows what they mean.
    """
    cost, diagonal = links.grid.cost, links.grid.diagonal
    by_pattern = missing_links is None and links.names_are_places and not (cost[diagonal] > 0).any()
    mirrored = False
    if by_pattern or missing_links == "mirror":
        mirrored = _mirror(links, asked=not by_pattern)
    if by_pattern or missing_links in ("zero-diagonal", "mirror"):
        _zero_diagonal(links, asked=not by_pattern)
    _warn_of_high_diagonal(links)
    cure = _cure(links) if missing_links is None and not mirrored else ""
    cost[np.isnan(cost)] = np.inf
    _report_forbidden(links, cure)
    return mirrored


def _mirror(links: Links, *, asked: bool) -> bool:
    cost = links.grid.cost
    blank, zero = np.isnan(cost), cost == 0
    blank[links.grid.diagonal] = zero[links.grid.diagonal] = False
    if not asked and (links.grid.unlisted or blank.sum() + zero.sum() < _FEWEST_TO_MIRROR):
        return False
    reverse = links.grid.reverse()
    # Each pair has a value one way only. The other half may be left blank, or filled with zeros.
    if asked:
        is_half = ~((cost > 0) & (reverse > 0) & np.isfinite(cost))
    else:
        is_half = ((cost > 0) != (reverse > 0)) | (zero & (reverse == 0))  # or two places are one
    is_half[links.grid.diagonal] = True
    if (
        is_half.all()
        and not links.grid.unlisted
        and (asked or not np.isinf(cost).any())
        and (zero & (reverse > 0)).sum() >= _FEWEST_TO_MIRROR
    ):
        gaps = (blank | zero) & (reverse > 0)
    else:
        is_half = np.isnan(cost) != np.isnan(reverse)
        is_half[links.grid.diagonal] = True
        gaps = blank & ~np.isnan(reverse)
    if not asked and not (is_half.all() and gaps.sum() >= _FEWEST_TO_MIRROR):
        return False
    cost[gaps] = reverse[gaps]
    if not asked:
        links.table.warnings.append(
            f"{links.table.source} has each distance in one direction only, and was read as half "
            f"of a symmetric matrix. {_OR_FORBID}"
        )
    return True


def _zero_diagonal(links: Links, *, asked: bool) -> None:
    grid, (customers, sites) = links.grid, links.grid.same
    to_itself = grid.cost[grid.diagonal]
    blank = np.isnan(to_itself)
    if not asked and blank.any():
        # A place that serves nobody in the matrix was not meant as a site.
        blank &= grid.linked()[1][sites]
    grid.cost[grid.diagonal] = np.where(blank, 0, to_itself)
    if not asked and blank.any():
        example = links.customers[customers[blank][0]]
        links.table.warnings.append(
            f"{links.table.source} has no distance from {example!r} to itself. "
            f"Such blanks, {blank.sum():,} in all, were read as 0. {_OR_FORBID}"
        )


def _warn_of_high_diagonal(links: Links) -> None:
    """Routing programs bar a place from itself with a figure such as 9999."""
    costs = links.grid.cost[links.grid.diagonal]
    is_even = len(costs) > 1 and 0 < costs[0] < np.inf and (costs == costs[0]).all()
    if links.names_are_places and is_even and (links.grid.cost >= costs[0]).sum() == len(costs):
        links.table.warn(
            f"each place is {costs[0]:g} from itself, further than from any other. If a site can "
            "serve its own place for nothing, write 0 there."
        )


def _cure(links: Links) -> str:
    blank = np.isnan(links.grid.cost)
    if not blank.any():
        return ""
    same = "" if links.names_are_places else "a customer and a site of one name are one place, and "
    if (blank & np.isfinite(links.grid.reverse())).any():
        return f" If {same}a link holds in both directions, add --missing-links mirror."
    if blank[links.grid.diagonal].any():
        return f" If {same}a place serves itself for nothing, add --missing-links zero-diagonal."
    return ""


def _report_forbidden(links: Links, cure: str) -> None:
    grid, source = links.grid, links.table.source
    if (stranded := np.flatnonzero(~grid.linked()[0])).size:
        raise InputError(
            f"{source}: no site can serve customer {links.customers[stranded[0]]!r}, which has no "
            f"link here.{cure}"
        )
    if missing := grid.unlisted + np.isinf(grid.cost).sum():
        i, j = divmod(grid.first_missing(), len(links.sites))
        links.table.warnings.append(
            f"{source} lacks {missing:,} of {grid.unlisted + grid.cost.size:,} links, such as "
            f"{links.sites[j]!r} to {links.customers[i]!r}. They are forbidden.{cure}"
        )
