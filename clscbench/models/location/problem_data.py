"""The numbers of a location problem, which the checker and the formulations read.

`Problem`, in problem.py, joins them to that code, and describes each field.
"""

from dataclasses import dataclass
from itertools import compress
from typing import TYPE_CHECKING, Any

from clscbench.core.arrays import MAX_PAIRS, Floats
from clscbench.core.kinds import LARGE
from clscbench.models.location.constraints import (
    CAPACITIES,
    COUNTS,
    FORCED_SITES,
    MAX_DISTANCE,
    SINGLE_SOURCE,
)
from clscbench.models.location.direction import Direction
from clscbench.models.location.links.holding import awaited, link_costs


@dataclass(frozen=True, eq=False, repr=False)
class ProblemData:
    model: str
    forward_cost: Floats
    reverse_cost: Floats
    forward_fixed: Floats
    reverse_fixed: Floats
    saving: Floats
    demand: Floats
    returns: Floats
    customers: tuple[str, ...]
    sites: tuple[str, ...]
    n_forward: tuple[int, int] | None = None
    n_reverse: tuple[int, int] | None = None
    open_forward: tuple[int, ...] = ()
    open_reverse: tuple[int, ...] = ()
    closed: tuple[int, ...] = ()
    max_distance: float | None = None
    forward_capacity: Floats | None = None
    reverse_capacity: Floats | None = None
    single_source: bool = False

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Floats:
            return awaited(self, name).matrix

    @property
    def n_customers(self) -> int:
        """|I|."""
        return len(self.customers)

    @property
    def n_sites(self) -> int:
        """|J|."""
        return len(self.sites)

    @property
    def has_returns(self) -> bool:
        """False for UFL."""
        return self.model != "ufl"

    @property
    def directions(self) -> tuple[Direction, ...]:
        """The forward fields together and then, if it has returns, the reverse ones."""
        forward = (link_costs(self, "forward_cost"), self.forward_fixed, self.demand)
        reverse = (link_costs(self, "reverse_cost"), self.reverse_fixed, self.returns)
        return (
            Direction(
                "forward", *forward, self.n_forward, self.open_forward, self.forward_capacity
            ),
            Direction(
                "reverse", *reverse, self.n_reverse, self.open_reverse, self.reverse_capacity
            ),
        )[: 1 + self.has_returns]

    @property
    def needs(self) -> frozenset[str]:
        """Its kinds of constraint, and "large" if it has no matrices. `handles` declares them."""
        return needs_of(vars(self)) | size_needs(self.n_customers, self.n_sites)


def needs_of(fields: dict[str, Any]) -> frozenset[str]:
    present = {
        COUNTS: fields["n_forward"] is not None or fields["n_reverse"] is not None,
        FORCED_SITES: fields["open_forward"] or fields["open_reverse"] or fields["closed"],
        MAX_DISTANCE: fields["max_distance"] is not None,
        CAPACITIES: not (fields["forward_capacity"] is fields["reverse_capacity"] is None),
        SINGLE_SOURCE: fields["single_source"],
    }
    return frozenset(compress(present, present.values()))


def size_needs(n_customers: int, n_sites: int) -> frozenset[str]:
    return frozenset([LARGE] if n_customers * n_sites > MAX_PAIRS else [])
