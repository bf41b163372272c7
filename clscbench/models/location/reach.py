"""Returns that depend on distance, in one period."""

import math
from dataclasses import asdict, dataclass, replace

import numpy as np

from clscbench.core.arrays import Floats, Ints
from clscbench.errors import InputError
from clscbench.models.location.checker import Costs, check
from clscbench.models.location.collection import Choices, potential_cost
from clscbench.models.location.flows import Flows
from clscbench.models.location.mandate import Offer
from clscbench.models.location.plan import Plan
from clscbench.models.location.problem import Problem


@dataclass(frozen=True)
class CostsWithLosses(Costs):
    """Its `reverse_transport` covers only the returns that are collected."""

    lost_returns: float = 0.0

    @property
    def total(self) -> float:
        return super().total + self.lost_returns


@dataclass(frozen=True, eq=False)
class Losses:
    certain: Problem
    """As if every return came back."""
    returns: Floats
    comes_back: Floats  # ρ, [i, j]
    lost_cost: float

    def __post_init__(self) -> None:
        if not self.certain.has_returns:
            raise InputError("--reach and --lost-return-cost need a model with returns, not ufl")
        if self.certain.reverse_capacity is not None:
            raise InputError(
                "returns that may be lost cannot have a reverse capacity, since a customer's "
                "volume would differ from site to site"
            )

    def problem(self, price: float = 0.0) -> Problem:
        """With a further `price` on each lost return."""
        lost = (self.lost_cost + price) * self.returns[:, None]
        cost = potential_cost(self.certain.reverse_cost, self.comes_back, lost)
        return replace(self.certain, reverse_cost=cost)

    def dearest(self) -> float:
        problem = self.certain
        costs = (direction.cost for direction in problem.directions)
        links = (cost.max(axis=1, where=np.isfinite(cost), initial=0) for cost in costs)
        fixed = problem.forward_fixed.sum() + problem.reverse_fixed.sum()
        return float(fixed + sum(map(np.sum, links)) + self.lost_cost * self.returns.sum())

    def offer(self, plan: Plan, price: float = 0.0) -> "LossyOffer":
        sites = np.array(plan.reverse)
        collecting, lost = self.certain.reverse_cost[:, sites], self.lost_cost + price
        cost = potential_cost(collecting, self.comes_back[:, sites], lost * self.returns[:, None])
        # Returns that are not worth collecting cost the same anywhere; they go by the nearest site.
        ties = np.where(cost == cost.min(axis=1, keepdims=True), collecting, np.inf)
        return LossyOffer(self, sites[ties.argmin(axis=1)], check(self.certain, plan))


class LossyOffer(Offer):
    def __init__(self, losses: Losses, site: Ints, certain: Costs) -> None:
        self._losses, self._site, self._certain = losses, site, certain
        link, returns = (np.arange(len(site)), site), losses.returns
        whole = losses.certain.reverse_cost[link]
        self._unit = np.divide(whole, returns, out=np.zeros_like(whole), where=returns > 0)
        collectable = returns * losses.comes_back[link]
        self.choices = Choices(collectable, self._unit - losses.lost_cost, 0.0, math.fsum(returns))

    def costs(self, collected: Floats) -> CostsWithLosses:
        lost = self._losses.lost_cost * math.fsum(self._losses.returns - collected)
        terms = {"reverse_transport": math.fsum(collected * self._unit), "lost_returns": lost}
        return CostsWithLosses(**asdict(self._certain) | terms)

    def flows(self, collected: Floats) -> Flows:
        customer = np.arange(len(collected))
        return Flows(
            customer, self._site, np.ones(len(customer)), collected, collected * self._unit
        )
