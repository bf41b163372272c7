"""The input of every location solver: a problem's data, with its checker and its MIP."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from clscbench.core import arrays
from clscbench.core.kinds import AnyProblem, Formulation
from clscbench.models.location.building import problem_fields
from clscbench.models.location.checker import Costs, checked
from clscbench.models.location.constraints import Constraints
from clscbench.models.location.infeasibility import plain_infeasibility
from clscbench.models.location.links.holding import put_off_matrix
from clscbench.models.location.plan import Plan
from clscbench.models.location.problem_data import ProblemData
from clscbench.models.location.validation import validated

_MATRICES = ("forward_cost", "reverse_cost")


@dataclass(frozen=True, eq=False, repr=False)
class Problem(ProblemData, AnyProblem):
    """One model with all its costs and constraints, in read-only arrays.

    Get one from `Instance.problem` or `from_cost_matrix`. It validates itself however it is built,
    also by `dataclasses.replace`. Matrices have a row for each customer i and a column for each
    site j, and an infinite entry is a forbidden link. In UFL every reverse cost is zero. Past
    100,000,000 pairs there are no matrices; `directions` gives costs at any size.

    Attributes
    ----------
    model
        cl, fd, rd or ufl.
    forward_cost
        h_i·c_ij: the cost of all deliveries to i from j.
    reverse_cost
        α_i·h_i·γ_ij·c_ij: the cost of collecting all returns of i at j.
    forward_fixed
        f_j: the cost of opening j for deliveries.
    reverse_fixed
        β_j·f_j: the cost of opening j for returns.
    saving
        s_j: what CL saves where j does both, at most min(f_j, β_j·f_j). Zero in other models.
    demand
        h_i, which `forward_cost` already includes.
    returns
        α_i·h_i, which `reverse_cost` already includes.
    customers
        Their names.
    sites
        Their names.
    n_forward
        The fewest and the most forward sites, if their number is limited.
    n_reverse
        The same for reverse sites.
    open_forward
        The sites that must be open for deliveries.
    open_reverse
        The sites that must be open for returns.
    closed
        The sites that may not open.
    max_distance
        The limit that the costs already reflect: every longer link is infinite.
    forward_capacity
        K_j, in the units of `demand`; infinite at a site that has no limit.
    reverse_capacity
        KR_j, in the units of `returns`.
    single_source
        Whether a customer must use one site in each direction. False without capacities.

    Raises
    ------
    InputError
        If a shape is wrong, a number is negative or missing, or a saving is not allowed.
    """

    def __post_init__(self) -> None:
        vars(self).update(validated(vars(self)))
        for field in _MATRICES:
            put_off_matrix(self, field)

    @classmethod
    def from_cost_matrix(
        cls,
        cost: ArrayLike,
        fixed_cost: ArrayLike,
        model: str = "ufl",
        *,
        demand: ArrayLike = 1.0,
        alpha: ArrayLike = 1.0,
        beta: ArrayLike = 1.0,
        gamma: ArrayLike = 1.0,
        reverse_fixed_cost: ArrayLike | None = None,
        saving: ArrayLike | None = None,
        customers: Sequence[str] | None = None,
        sites: Sequence[str] | None = None,
        constraints: Constraints | None = None,
        distance: ArrayLike | None = None,
    ) -> Problem:
        """Build a problem from unit costs. Unlike elsewhere, the defaults are UFL and α = β = 1.

        A Series or DataFrame goes by its labels where those are the names in another order.

        Parameters
        ----------
        cost
            c_ij, customers × sites: the cost of moving one unit. Infinity forbids a link.
        fixed_cost
            f_j: one number, or one for each site.
        model
            "cl", "fd", "rd" or "ufl".
        demand
            h_i: one number, or one for each customer.
        alpha
            α_i, the returns for each unit delivered: one number, or one for each customer.
        beta
            β_j, the reverse fixed cost over the forward one: one number, or one for each site.
        gamma
            γ_ij, the reverse transport cost over the forward one: one number, or a matrix.
        reverse_fixed_cost
            Replaces β_j·f_j.
        saving
            s_j, for CL only. By default a quarter of min(f_j, β_j·f_j).
        customers, sites
            Their names; by default their numbers from 0.
        constraints
            Any limits on the network.
        distance
            d_ij, customers × sites, for a maximum distance. Without it, `cost` is the distance.

        Returns
        -------
        Problem
            With costs multiplied out, and sites by number.

        Raises
        ------
        InputError
            If a shape is wrong, a number is negative or missing, or a customer has no link.
        """
        return cls(
            **problem_fields(
                cost,
                fixed_cost,
                model,
                demand=demand,
                alpha=alpha,
                beta=beta,
                gamma=gamma,
                reverse_fixed_cost=reverse_fixed_cost,
                saving=saving,
                customers=customers,
                sites=sites,
                constraints=constraints,
                distance=distance,
            )
        )

    @property
    def least_cost(self) -> float:
        """Zero, since no plan costs less."""
        return 0.0

    @property
    def is_sparse(self) -> bool:
        return not isinstance(vars(self).get("forward_cost"), np.ndarray)

    def make_matrices(self) -> None:
        if self.is_sparse:
            for field in _MATRICES:
                getattr(self, field)

    def checked(self, plan: Any) -> tuple[Plan, Costs]:
        return checked(self, plan)

    def plain_infeasibility(self) -> str:
        return plain_infeasibility(self) if self.needs else ""

    def formulation(self) -> Formulation:
        from clscbench.models.location.pyomo_model import formulation

        return formulation(self)

    def __repr__(self) -> str:
        size = [f"{self.n_customers} customers", f"{self.n_sites} sites"]
        return f"Problem({', '.join([self.model, *size, *sorted(self.needs)])})"


def is_big(problem: Problem) -> bool:
    """Whether it has so many links that setting a solver up matters to a time limit."""
    links = problem.n_customers * problem.n_sites * (1 + problem.has_returns)
    is_limited = problem.forward_capacity is not None or problem.reverse_capacity is not None
    return links > (arrays.BIG_WITH_CAPACITIES if is_limited else arrays.BIG_LINKS)


def of_valid_parts(some: Mapping[str, Any], **others: Any) -> Problem:
    """From every field, each checked and in its form already. Validating a stage would be timed."""
    vars(problem := object.__new__(Problem)).update(some, **others)
    for field in _MATRICES:
        put_off_matrix(problem, field)
    return problem
