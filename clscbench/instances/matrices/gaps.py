"""What a missing link means: a blank diagonal, half of a symmetric matrix, or no way through."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from clscbench.errors import InputError
from clscbench.models.arrays import Floats, Ints
from clscbench.readers.table import InputTable

_OR_FORBID = "To read it as it stands, add --missing-links forbid."
_FEWEST_TO_MIRROR = 3  # one or two gaps make no pattern


@dataclass(frozen=True)
class Links:
    table: InputTable
    customers: Sequence[str]
    sites: Sequence[str]
    cost: Floats
    """Customers × sites; NaN where the file has no value."""
    reverse: Callable[[], Floats]
    """The same, from the file's links in the other direction."""
    own_site: Ints
    """For each customer, the site of the same name, or -1."""
    names_are_places: bool
    """Whether a customer and a site of one name are known to be one place."""

    def diagonal(self) -> tuple[Ints, Ints]:
        customers = np.flatnonzero(self.own_site >= 0)
        return customers, self.own_site[customers]


def fill_gaps(links: Links, missing_links: str | None) -> bool:
    """Leave no NaN in `links.cost`, and return whether it was mirrored.

    Without `missing_links`, gaps are filled only where their pattern shows what they mean.
    """
    cost, diagonal = links.cost, links.diagonal()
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
    cost = links.cost
    blank, zero = np.isnan(cost), cost == 0
    blank[links.diagonal()] = zero[links.diagonal()] = False
    if not asked and blank.sum() + zero.sum() < _FEWEST_TO_MIRROR:
        return False
    reverse = links.reverse()
    # Each pair has a value one way only. The other half may be left blank, or filled with zeros.
    is_half = (cost > 0) != (reverse > 0)
    is_half[links.diagonal()] = True
    if (
        is_half.all()
        and not np.isinf(cost).any()
        and (zero & (reverse > 0)).sum() >= _FEWEST_TO_MIRROR
    ):
        gaps = (blank | zero) & (reverse > 0)
    else:
        is_half = np.isnan(cost) != np.isnan(reverse)
        is_half[links.diagonal()] = True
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
    customers, sites = links.diagonal()
    blank = np.isnan(links.cost[customers, sites])
    if not asked and blank.any():
        # A place that serves nobody in the matrix was not meant as a site.
        blank &= np.isfinite(links.cost[:, sites]).any(axis=0)
    links.cost[customers[blank], sites[blank]] = 0
    if not asked and blank.any():
        example = links.customers[customers[blank][0]]
        links.table.warnings.append(
            f"{links.table.source} has no distance from {example!r} to itself. "
            f"Such blanks, {blank.sum():,} in all, were read as 0. {_OR_FORBID}"
        )


def _warn_of_high_diagonal(links: Links) -> None:
    """Routing programs bar a place from itself with a figure such as 9999."""
    own = links.cost[links.diagonal()]
    is_even = len(own) > 1 and 0 < own[0] < np.inf and (own == own[0]).all()
    if links.names_are_places and is_even and (links.cost >= own[0]).sum() == len(own):
        links.table.warnings.append(
            f"{links.table.source}: each place is {own[0]:g} from itself, further than from any "
            "other. If a site can serve its own place for nothing, write 0 there."
        )


def _cure(links: Links) -> str:
    blank = np.isnan(links.cost)
    if not blank.any():
        return ""
    same = "" if links.names_are_places else "a customer and a site of one name are one place, and "
    if (blank & np.isfinite(links.reverse())).any():
        return f" If {same}a link holds in both directions, add --missing-links mirror."
    if blank[links.diagonal()].any():
        return f" If {same}a place serves itself for nothing, add --missing-links zero-diagonal."
    return ""


def _report_forbidden(links: Links, cure: str) -> None:
    missing, source = np.isinf(links.cost), links.table.source
    if (stranded := np.flatnonzero(missing.all(axis=1))).size:
        raise InputError(
            f"{source}: no site can serve customer {links.customers[stranded[0]]!r}, which has no "
            f"link here.{cure}"
        )
    if missing.any():
        i, j = divmod(int(missing.argmax()), len(links.sites))
        links.table.warnings.append(
            f"{source} lacks {missing.sum():,} of {missing.size:,} links, such as "
            f"{links.sites[j]!r} to {links.customers[i]!r}. They are forbidden.{cure}"
        )
