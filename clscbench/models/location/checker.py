"""Prices a plan straight from the model's definition.

It has only the problem itself in common with the solvers and the formulations. Two import rules in
pyproject.toml keep it so, for this module and for those that find its flows.
"""

from dataclasses import dataclass
from math import fsum
from typing import Any, cast

from clscbench.core.kinds import AnyProblem
from clscbench.errors import require
from clscbench.models.location.constraints import count_text
from clscbench.models.location.direction import Direction
from clscbench.models.location.flows import Flows, flows_of, transport_cost
from clscbench.models.location.plan import InvalidPlanError, Plan, refuse_mask
from clscbench.models.location.problem_data import ProblemData


@dataclass(frozen=True)
class Costs:
    """The terms of objective (2.1).

    Attributes
    ----------
    forward_fixed
        Σ_j f_j·XF_j
    forward_transport
        Σ_ij h_i·c_ij·YF_ij
    reverse_fixed
        Σ_j β_j·f_j·XR_j
    reverse_transport
        Σ_ij α_i·h_i·γ_ij·c_ij·YR_ij
    saving
        Σ_j s_j·XC_j, which is taken off.
    """

    forward_fixed: float
    forward_transport: float
    reverse_fixed: float = 0.0
    reverse_transport: float = 0.0
    saving: float = 0.0

    @property
    def total(self) -> float:
        """The objective Z."""
        forward = (self.forward_fixed, self.forward_transport)
        return fsum((*forward, self.reverse_fixed, self.reverse_transport, -self.saving))


def check(problem: AnyProblem, plan: Plan) -> Costs:
    """Check a plan against every constraint, and price it with the cheapest flows.

    Parameters
    ----------
    problem
        Its model, costs and constraints.
    plan
        The open sites and, under single sourcing, each customer's site.

    Returns
    -------
    Costs
        Each term of the objective, and their `total`.

    Raises
    ------
    CheckError
        If `plan` is no `Plan`, or breaks a constraint, which the message names.
    InputError
        If `problem` is no `Problem`.
    """
    require("problem", problem, AnyProblem, "a Problem")
    return cast(Costs, problem.checked(plan)[1])


def checked(problem: ProblemData, plan: Any) -> tuple[Plan, Costs]:
    """Also the plan without what the problem ignores, and not of a solver's own subclass."""
    terms: list[float] = []
    kept: dict[str, Any] = {}
    for direction in _checked_directions(problem, plan):
        sites = kept[direction.name] = getattr(plan, direction.name)
        assignment = kept[f"{direction.name}_assignment"] = _assignment(problem, direction, plan)
        fixed = fsum(map(direction.fixed.item, sites))
        terms += [fixed, transport_cost(problem, direction, sites, assignment)]
    joint = set(plan.forward).intersection(kept.get("reverse", ()))
    costs = Costs(*terms, saving=fsum(map(problem.saving.item, joint)))  # type: ignore[misc]
    is_plain = (
        type(plan) is Plan and vars(plan) == {"reverse": (), "reverse_assignment": None} | kept
    )
    return plan if is_plain else Plan(**kept), costs


def plan_flows(problem: ProblemData, plan: Any) -> list[Flows]:
    """For each direction, once the sites have passed."""
    return [
        flows_of(problem, each, getattr(plan, each.name), _assignment(problem, each, plan))
        for each in _checked_directions(problem, plan)
    ]


def _checked_directions(problem: ProblemData, plan: Any) -> tuple[Direction, ...]:
    """Check the plan's open sites in each of the problem's directions, and return those."""
    if not isinstance(plan, Plan):
        raise InvalidPlanError(f"expected a Plan, got {type(plan).__name__}")
    directions = problem.directions
    for direction in directions:
        refuse_mask(plan, direction.name, problem.n_sites)
        _check_sites(problem, direction, getattr(plan, direction.name))
    if problem.model == "fd":
        _require_joint(problem, "reverse", set(plan.reverse) - set(plan.forward))
    if problem.model == "rd":
        _require_joint(problem, "forward", set(plan.forward) - set(plan.reverse))
    return directions


def _check_sites(problem: ProblemData, direction: Direction, sites: tuple[int, ...]) -> None:
    name = direction.name
    if not sites:
        raise InvalidPlanError(f"no {name} site is open")
    for site in (min(sites), max(sites)):
        if not 0 <= site < problem.n_sites:
            raise InvalidPlanError(f"{name} site {site} is outside 0 to {problem.n_sites - 1}")
    if direction.n_open and not direction.n_open[0] <= len(sites) <= direction.n_open[1]:
        raise InvalidPlanError(
            f"{name} sites: {len(sites)} are open, and {count_text(direction.n_open)} must be"
        )
    if direction.must_open and (missing := set(direction.must_open).difference(sites)):
        raise InvalidPlanError(
            f"site {problem.sites[min(missing)]!r} must be open as a {name} site"
        )
    if problem.closed and (barred := set(problem.closed).intersection(sites)):
        raise InvalidPlanError(f"site {problem.sites[min(barred)]!r} must stay closed")


def _require_joint(problem: ProblemData, direction: str, alone: set[int]) -> None:
    if alone:
        raise InvalidPlanError(
            f"site {problem.sites[min(alone)]!r} is open as a {direction} site only, "
            f"which the {problem.model} model forbids"
        )


def _assignment(problem: ProblemData, direction: Direction, plan: Plan) -> tuple[int, ...] | None:
    if not problem.single_source or direction.capacity is None:
        return None
    assignment: tuple[int, ...] | None = getattr(plan, f"{direction.name}_assignment")
    if assignment is None or len(assignment) != problem.n_customers:
        raise InvalidPlanError(
            f"with single sourcing, a plan's {direction.name}_assignment lists a site for each of "
            f"the {problem.n_customers} customers"
        )
    return assignment
