"""The input of every lifecycle solver: a problem's data, with its checker and its MIP."""

from dataclasses import dataclass
from typing import Any

from clscbench.core import arrays
from clscbench.core.kinds import AnyProblem, Formulation
from clscbench.models.lifecycle.checker import LifecycleCosts, checked
from clscbench.models.lifecycle.infeasibility import plain_infeasibility
from clscbench.models.lifecycle.problem_data import LifecycleData
from clscbench.models.lifecycle.problem_data import Stream as Stream
from clscbench.models.lifecycle.validation import validated
from clscbench.models.location.constraints import FORCED_SITES, MAX_DISTANCE
from clscbench.models.location.plan import Plan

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
        return plain_infeasibility(self)

    def formulation(self) -> Formulation:
        from clscbench.models.lifecycle.pyomo_model import formulation

        return formulation(self)

    def __repr__(self) -> str:
        sizes = f"{self.n_periods} periods, {self.n_customers} customers, {self.n_sites} sites"
        return f"LifecycleProblem({self.model}, {sizes})"


def is_big(problem: LifecycleProblem) -> bool:
    """Whether it has so many links that setting a solver up matters to a time limit."""
    return problem.unit_cost.size * problem.n_periods * len(problem.streams) > arrays.BIG_LINKS
