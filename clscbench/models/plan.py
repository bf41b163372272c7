"""The output of every solver."""

from collections.abc import Iterable
from dataclasses import dataclass
from operator import index
from typing import SupportsIndex

from clscbench.errors import CheckError

_ZEROS_AND_ONES = "_zeros_and_ones"


class InvalidPlanError(CheckError):
    """A plan breaks a constraint of its problem."""


@dataclass(frozen=True, init=False)
class Plan:
    """The sites open in each direction, numbered from 0. Customers use their cheapest one.

    UFL has no returns, so `reverse` is ignored there.
    """

    forward: tuple[int, ...]
    reverse: tuple[int, ...]

    def __init__(
        self, forward: Iterable[SupportsIndex], reverse: Iterable[SupportsIndex] = ()
    ) -> None:
        for direction, sites in (("forward", forward), ("reverse", reverse)):
            listed = _site_numbers(sites)
            distinct = tuple(sorted(set(listed)))
            object.__setattr__(self, direction, distinct)
            if len(listed) > len(distinct) and distinct in ((1,), (0, 1)):
                vars(self).setdefault(_ZEROS_AND_ONES, {})[direction] = len(listed)


def refuse_mask(plan: Plan, direction: str, n_sites: int) -> None:
    """Only its length tells a mask of integers from a list that repeats sites 0 and 1."""
    if vars(plan).get(_ZEROS_AND_ONES, {}).get(direction) == n_sites:
        raise InvalidPlanError(
            f"a plan lists site numbers, and its {direction} sites are a 0 or 1 for each site; "
            "for a mask, use numpy.flatnonzero, and for each customer's site, numpy.unique"
        )


def _site_numbers(sites: Iterable[SupportsIndex]) -> list[int]:
    try:
        listed = list(sites)
        # A mask would otherwise be read, silently, as sites 0 and 1.
        if any(isinstance(site, bool) for site in listed):
            raise TypeError("got True or False")
        return [*map(index, listed)]
    except TypeError as error:
        raise InvalidPlanError(
            f"a plan lists whole site numbers ({error}); for a mask, use numpy.flatnonzero"
        ) from error
