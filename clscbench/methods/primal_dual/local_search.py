"""What the searches ask of a method's local search, and the multistart heuristic on top of it.

A *descent* makes improving moves until there is none. A *perturbation* changes the plan at random
in one region, and descends. Its result is kept if it is worse than the plan before by at most

    a uniform random share of  temperature · (the incumbent's cost) / (the size of the plan).

The size is the number of open columns or, over several periods, of the sites that are ever open.
Repeated perturbation is iterated local search, which is what the solver `multistart` does here.
The tree perturbs at temperature zero, so it never keeps a worse plan.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, Generic, Protocol, Self, TypeVar

from clscbench.core.arrays import Ints
from clscbench.core.budget import Budget, Standing
from clscbench.methods.common.integer_costs import NEVER
from clscbench.methods.common.options import check_patience


class ScaledCosts(Protocol):
    """Costs as integers. A plan's real cost is at least `offset` + its integer cost / `scale`."""

    scale: float
    offset: float
    ceiling: int  # what a row without a site pays; a plan that costs less is feasible
    granularity: int  # divides the cost of every plan

    def finer_limit(self, states: Ints, best: int) -> float | None:
        """The cost to scale for, if this plan is so cheap that rounding would spoil its proof."""


class LocalSearch(ABC):
    """Holds a current plan and the incumbent, on one scale of the costs."""

    costs: ScaledCosts
    budget: Budget
    best_state: Ints
    """The incumbent."""

    @property
    @abstractmethod
    def best(self) -> int:
        """The cost of `best_state`."""

    @property
    @abstractmethod
    def work(self) -> int: ...

    @abstractmethod
    def start_from(self, states: Ints) -> None:
        """Make `states` the current plan, and the incumbent too if it is better."""

    @abstractmethod
    def improve(self, perturbations: int = 0, temperature: float = 0.0, work: int = NEVER) -> None:
        """Descend, and then perturb so often. Stop early after so much `work`, or out of time."""

    @abstractmethod
    def rescaled(self, limit: float) -> Self:
        """One that goes on from the incumbent, scaled for plans that cost at most `limit`."""

    @abstractmethod
    def plan(self) -> Any:
        """The incumbent, as the checker takes it."""

    @property
    def has_plan(self) -> bool:
        return self.best < self.costs.ceiling

    def finer_limit(self) -> float | None:
        return self.costs.finer_limit(self.best_state, self.best)


AnyLocalSearch = TypeVar("AnyLocalSearch", bound=LocalSearch)


class PlanSearch(Generic[AnyLocalSearch]):
    """A search whose best plan is in `improver`. With a `solve`, a `Budget` can run it."""

    def __init__(self, improver: AnyLocalSearch) -> None:
        self.improver, self.budget = improver, improver.budget
        self._other_work = 0

    def best_cost(self) -> float:
        return self.improver.best if self.improver.has_plan else math.inf

    def best_plan(self) -> Any:
        return self.improver.plan() if self.improver.has_plan else None

    def standing(self) -> Standing:
        return Standing()

    def rescale(self) -> bool:
        """Go on with a finer scale of the costs. False if the incumbent needs none."""
        if (limit := self.improver.finer_limit()) is not None:
            self._other_work += self.improver.work
            self.improver = self.improver.rescaled(limit)
        return limit is not None

    def descend(self) -> None:
        """Descend, and again on each finer scale that the result needs."""
        self.improver.improve()
        while self.rescale():
            self.improver.improve()


class Multistart(PlanSearch[AnyLocalSearch], ABC):
    """Perturbs until the time limit, or until `patience` perturbations in succession have failed.

    A run that has neither limit gets `default_limits`: a patience, and the most work.
    """

    def __init__(
        self, improver: AnyLocalSearch, patience: int | None, default_limits: tuple[int, int]
    ) -> None:
        super().__init__(improver)
        check_patience(patience)
        is_endless = patience is None and self.budget.run.time_limit is None
        self.patience, self._most_work = (
            default_limits if is_endless else (patience or NEVER, NEVER)
        )
        self.perturbations = self.failures = 0

    @abstractmethod
    def steps(self) -> Iterator[None]:
        """Build a plan and perturb it, with pauses. Count `perturbations`, and `failures` too."""

    def solve(self) -> None:
        checked_cost = math.inf
        for _ in self.steps():
            if self.best_cost() < checked_cost:
                while self.rescale():
                    self.failures = 0
                checked_cost = self.best_cost()
            is_over = self.failures >= self.patience or self.improver.work > self._most_work
            if is_over or not self.budget.allows():
                return

    def standing(self) -> Standing:
        return Standing(iterations=self.perturbations)
