"""The output of every location solver, and its form as text."""

from collections.abc import Iterable
from dataclasses import dataclass
from operator import index
from typing import SupportsIndex

import numpy as np

from clscbench.errors import CheckError

PLAN_FORMAT = 1
"""The version of plan.json."""
_TRUTHS = frozenset((bool, np.bool_))
_ZEROS_AND_ONES = "_zeros_and_ones"


class InvalidPlanError(CheckError):
    """A plan breaks a constraint of its problem."""


@dataclass(frozen=True, init=False, repr=False)
class Plan:
    """The sites open in each direction, numbered from 0.

    The checker finds the cheapest flows. Only under single sourcing does a plan give them itself.

    Parameters
    ----------
    forward
        The sites j with XF_j = 1, in any order.
    reverse
        The sites with XR_j = 1. UFL has no returns, so they are ignored there.
    forward_assignment, reverse_assignment
        Each customer's site. Single sourcing needs it in each direction that has capacities;
        anywhere else it is ignored.

    Raises
    ------
    CheckError
        If a site is not a whole number.
    """

    forward: tuple[int, ...]
    reverse: tuple[int, ...]
    forward_assignment: tuple[int, ...] | None = None
    reverse_assignment: tuple[int, ...] | None = None

    def __init__(
        self,
        forward: Iterable[SupportsIndex],
        reverse: Iterable[SupportsIndex] = (),
        *,
        forward_assignment: Iterable[SupportsIndex] | None = None,
        reverse_assignment: Iterable[SupportsIndex] | None = None,
    ) -> None:
        fields = vars(self)
        for direction, sites, assignment in (
            ("forward", forward, forward_assignment),
            ("reverse", reverse, reverse_assignment),
        ):
            listed = _site_numbers(sites)
            fields[direction] = tuple(sorted(set(listed)))
            fields[f"{direction}_assignment"] = (
                None if assignment is None else _site_numbers(assignment)
            )
            if len(listed) > len(fields[direction]) and fields[direction] in ((1,), (0, 1)):
                fields.setdefault(_ZEROS_AND_ONES, {})[direction] = len(listed)

    def __repr__(self) -> str:
        is_assigned = self.forward_assignment or self.reverse_assignment
        more = ", with each customer's site" if is_assigned else ""
        return f"Plan(forward={self.forward}, reverse={self.reverse}{more})"


def refuse_mask(plan: Plan, direction: str, n_sites: int) -> None:
    """Only its length tells a mask of integers from a list that repeats sites 0 and 1."""
    if vars(plan).get(_ZEROS_AND_ONES, {}).get(direction) == n_sites:
        raise InvalidPlanError(
            f"a plan lists site numbers, and its {direction} sites are a 0 or 1 for each site; "
            "for a mask, use numpy.flatnonzero, and for each customer's site, numpy.unique"
        )


def _site_numbers(sites: Iterable[SupportsIndex]) -> tuple[int, ...]:
    try:
        listed = list(sites)
        # A mask would otherwise be read, silently, as sites 0 and 1.
        if not _TRUTHS.isdisjoint(map(type, listed)):
            raise TypeError("got True or False")
        return tuple(map(index, listed))
    except TypeError as error:
        raise InvalidPlanError(
            f"a plan lists whole site numbers ({error}); for a mask, use numpy.flatnonzero"
        ) from error


def numbers_text(numbers: Iterable[int]) -> str:
    return " ".join(map(str, numbers))


def plan_text(plan: Plan) -> str:
    """On one line: "forward / reverse", and then " / " each direction's assignment, if any."""
    parts = [plan.forward, plan.reverse]
    if plan.forward_assignment or plan.reverse_assignment:
        parts += [plan.forward_assignment or (), plan.reverse_assignment or ()]
    return " ".join(" / ".join(map(numbers_text, parts)).split())


def plan_from_text(text: str) -> Plan:
    """Raises ValueError for anything else."""
    parts = [*map(numbers_from, text.split("/"))]
    forward, reverse, *assignments = parts + [()] * (4 - len(parts))
    delivering, collecting = (sites or None for sites in assignments)
    return Plan(forward, reverse, forward_assignment=delivering, reverse_assignment=collecting)


def numbers_from(text: str) -> tuple[int, ...]:
    return tuple(map(int, text.split()))
