"""Prices a plan straight from the model's definition. No solver shares this code."""

from dataclasses import dataclass
from math import fsum, isinf

from clscbench.models.arrays import Floats
from clscbench.models.plan import InvalidPlanError, Plan, refuse_mask
from clscbench.models.problem import Problem


@dataclass(frozen=True)
class Costs:
    """The terms of objective (2.1)."""

    forward_fixed: float
    forward_transport: float
    reverse_fixed: float = 0.0
    reverse_transport: float = 0.0
    saving: float = 0.0

    @property
    def total(self) -> float:
        forward = (self.forward_fixed, self.forward_transport)
        return fsum((*forward, self.reverse_fixed, self.reverse_transport, -self.saving))


def check(problem: Problem, plan: Plan) -> Costs:
    """Return the costs of `plan`, or raise `InvalidPlanError` with the broken constraint."""
    if not isinstance(plan, Plan):
        raise InvalidPlanError(f"expected a Plan, got {type(plan).__name__}")
    refuse_mask(plan, "forward", problem.n_sites)
    forward = _price(problem, "forward", plan.forward, problem.forward_fixed, problem.forward_cost)
    if not problem.has_returns:
        return Costs(*forward)
    refuse_mask(plan, "reverse", problem.n_sites)
    reverse = _price(problem, "reverse", plan.reverse, problem.reverse_fixed, problem.reverse_cost)
    joint = set(plan.forward) & set(plan.reverse)
    if problem.model == "fd":
        _require_joint(problem, "reverse", set(plan.reverse) - joint)
    if problem.model == "rd":
        _require_joint(problem, "forward", set(plan.forward) - joint)
    return Costs(*forward, *reverse, saving=fsum(problem.saving[list(joint)].tolist()))


def _price(
    problem: Problem, direction: str, sites: tuple[int, ...], fixed: Floats, cost: Floats
) -> tuple[float, float]:
    if not sites:
        raise InvalidPlanError(f"no {direction} site is open")
    for site in (min(sites), max(sites)):
        if not 0 <= site < problem.n_sites:
            raise InvalidPlanError(f"{direction} site {site} is outside 0 to {problem.n_sites - 1}")
    cheapest = cost[:, list(sites)].min(axis=1)
    transport = fsum(cheapest.tolist())
    if isinf(transport):
        customer = problem.customers[cheapest.argmax()]
        raise InvalidPlanError(f"no open {direction} site can serve customer {customer!r}")
    return fsum(fixed[list(sites)].tolist()), transport


def _require_joint(problem: Problem, direction: str, alone: set[int]) -> None:
    if alone:
        raise InvalidPlanError(
            f"site {problem.sites[min(alone)]!r} is open as a {direction} site only, "
            f"which the {problem.model} model forbids"
        )
