"""The input of every lifecycle solver: a problem's data, with its checker and its MIP."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clscbench.core import arrays
from clscbench.core.kinds import AnyProblem, Formulation
from clscbench.core.tolerances import LOAD_TOLERANCE
from clscbench.models.lifecycle.checker import DIRECTIONS, LifecycleCosts, checked
from clscbench.models.lifecycle.problem_data import LifecycleData
from clscbench.models.lifecycle.problem_data import Stream as Stream
from clscbench.models.lifecycle.validation import validated
from clscbench.models.location.constraints import FORCED_SITES, MAX_DISTANCE
from clscbench.models.location.plan import Plan
from clscbench.models.location.validation import NARROW_DIRECTION

LIFECYCLE, STATIC = "lifecycle", "lifecycle-static"
PERIOD_COUNTS, PERIOD_CAPACITIES = "lifecycle-counts", "lifecycle-capacities"


@dataclass(frozen=True, eq=False, repr=False)
class LifecycleProblem(LifecycleData, AnyProblem):
    """Periods and products with all their costs, in read-only arrays. See `lifecycle_problem`.

    Its plan is a list with a `Plan` for each period. Axis t is the period from 0, d the direction
    (0 forward, 1 reverse), i the customer and j the site. Only `discount` is discounted.

    Attributes
    ----------
    model
        cl, fd or rd.
    customers
        Their names.
    sites
        Their names.
    unit_cost
        c_ij, [i, j]; infinite where a link is forbidden.
    streams
        The deliveries and the returns of each product.
    discount
        δ^t, [t].
    fixed
        f_j and β_j·f_j, for one period, [d, j].
    saving
        s_j, for one period, [j]. Zero unless the model is CL.
    opening
        o times `fixed`, paid in the period in which a site opens, [d, j].
    closing
        q times `fixed`, paid in the first period in which it is closed again, [d, j].
    existing
        Whether a site is open before the first period, [d, j].
    must_open
        Whether it is forced open, [t, d, j].
    may_open
        Whether it may be open, [t, d, j].
    distance
        d_ij, [i, j], if a stream has a reach.
    max_distance
        The limit that `unit_cost` already reflects.
    n_open
        For each direction, the fewest and the most sites, or None. The fewest do not apply in a
        period in which the direction has no volume.
    capacity
        For each direction, the most that each site handles in a period, or None.
    is_static
        Whether every period must have the same sites.

    Raises
    ------
    InputError
        If a shape is wrong, a number is negative or missing, or a saving is not allowed.
    """

    def __post_init__(self) -> None:
        vars(self).update(validated(self))

    @property
    def least_cost(self) -> float:
        """Zero, since no plan costs less."""
        return 0.0

    @property
    def needs(self) -> frozenset[str]:
        """What a solver must declare with `handles`: "lifecycle", and any constraints."""
        present = {
            LIFECYCLE: True,
            FORCED_SITES: self.must_open.any() or not self.may_open.all(),
            MAX_DISTANCE: self.max_distance is not None,
            PERIOD_COUNTS: any(self.n_open),
            PERIOD_CAPACITIES: any(capacity is not None for capacity in self.capacity),
            STATIC: self.is_static,
        }
        return frozenset(need for need, is_present in present.items() if is_present)

    def checked(self, plan: Any) -> tuple[tuple[Plan, ...], LifecycleCosts]:
        return checked(self, plan)

    def plain_infeasibility(self) -> str:
        return next(_causes_of_infeasibility(self), "")

    def formulation(self) -> Formulation:
        from clscbench.models.lifecycle.pyomo_model import formulation

        return formulation(self)

    def __repr__(self) -> str:
        sizes = f"{self.n_periods} periods, {self.n_customers} customers, {self.n_sites} sites"
        return f"LifecycleProblem({self.model}, {sizes})"


def is_big(problem: LifecycleProblem) -> bool:
    """Whether it has so many links that setting a solver up matters to a time limit."""
    return problem.unit_cost.size * problem.n_periods * len(problem.streams) > arrays.BIG_LINKS


def _causes_of_infeasibility(problem: LifecycleData) -> Iterator[str]:
    """Why there is no plan, where that takes no search.

    Without counts or capacities this finds every cause: opening all sites is then a plan.
    """
    usable, forced = problem.may_open.copy(), problem.must_open.copy()
    if (narrow := NARROW_DIRECTION.get(problem.model)) is not None:
        usable[:, narrow] &= usable[:, 1 - narrow]
        forced[:, 1 - narrow] |= forced[:, narrow]
    for _, d, j in np.argwhere(forced & ~usable)[:1]:
        yield f"site {problem.sites[j]!r} must be both open as a {DIRECTIONS[d]} site and closed"
    is_link, volume = np.isfinite(problem.unit_cost), problem.volume
    reached: dict[bytes, NDArray[np.bool_]] = {}
    for t, d in np.ndindex(volume.shape):
        name, when = DIRECTIONS[d], f"in period {t + 1}"
        if (key := usable[t, d].tobytes()) not in reached:
            reached[key] = is_link[:, usable[t, d]].max(axis=1, initial=False)
        for stream in (stream for stream in problem.streams if stream.direction == d):
            for i in np.flatnonzero((stream.volume[t] > 0) & ~reached[key])[:1]:
                yield f"{when}, no {name} site that may open can serve {problem.customers[i]!r}"
        least, most = problem.n_open[d] or (0, problem.n_sites)
        if forced[t, d].sum() > most:
            yield f"{forced[t, d].sum()} {name} sites are forced open, and at most {most} may be"
        if volume[t, d] and max(least, 1) > (few := min(most, usable[t, d].sum())):
            yield f"{when}, {max(least, 1)} or more {name} sites are needed, and {few} may open"
        if (capacity := problem.capacity[d]) is not None:
            room = np.sort(capacity[usable[t, d]])[::-1][:most].sum()
            if volume[t, d] > room * (1 + LOAD_TOLERANCE):
                yield (
                    f"{when}, the {name} sites have a capacity of at most {room:,.12g} for a "
                    f"volume of {volume[t, d]:,.12g}"
                )
