"""The output of every solver."""

from collections.abc import Iterable
from dataclasses import dataclass
from operator import index
from typing import SupportsIndex

from clscbench.errors import CheckError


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
        object.__setattr__(self, "forward", _site_numbers(forward))
        object.__setattr__(self, "reverse", _site_numbers(reverse))


def _site_numbers(sites: Iterable[SupportsIndex]) -> tuple[int, ...]:
    try:
        listed = list(sites)
        # A mask would otherwise be read, silently, as sites 0 and 1.
        if any(isinstance(site, bool) for site in listed):
            raise TypeError("got True or False")
        return tuple(sorted(set(map(index, listed))))
    except TypeError as error:
        raise InvalidPlanError(
            f"a plan lists whole site numbers ({error}); for a mask, use numpy.flatnonzero"
        ) from error
