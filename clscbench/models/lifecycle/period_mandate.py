"""A take-back mandate that holds in each period: collected_t ≥ share · returns_t for every t.

Each period has its own Lagrange multiplier μ_t, a price on a return that is lost then. For any μ,

    L(μ) = (the optimum with those prices) − Σ_t μ_t · (1 − share) · returns_t

is a lower bound. A price rises while its period falls short, and falls otherwise. Periods are
linked only by the costs of opening and closing, so a shortest path joins the networks that met the
mandate in each period, at whatever prices, into one plan.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from clscbench.core.answer import INTERRUPTED, Answer, answer_of
from clscbench.core.arrays import Floats
from clscbench.models.lifecycle.checker import Movement, open_sites, priced
from clscbench.models.lifecycle.losses import LifecycleOffer, at_price, dearest
from clscbench.models.lifecycle.problem import LifecycleProblem
from clscbench.models.location.collection import SHARE_TOLERANCE
from clscbench.models.location.mandate import Point, with_times_of
from clscbench.models.location.plan import Plan
from clscbench.wording import percent

MOST_STEPS = 24
# A step size is multiplied by one of these: until its period first meets the mandate, then while
# its price keeps its direction, and when it turns back. This is Riedmiller and Braun's Rprop rule.
_SEARCHING, _ONWARD, _TURNING = 4.0, 1.2, 0.5
_FIRST_STEP, _LARGEST_STEP = 0.25, 4.0**16  # times what the first plan spends on a return


class PeriodOutcome(NamedTuple):
    answer: Answer
    flows: list[Movement]
    without_mandate: list[Point]
    """The one point at no price, if a plan was found there."""


class _Candidate(NamedTuple):
    """A network that meets the mandate in one period, by collecting its cheapest units."""

    running_cost: float
    """Discounted, and without opening and closing."""
    flows: list[Movement]
    marginal_price: float
    """The extra cost of the dearest unit that it collects."""


def meet_each_period(
    problem: LifecycleProblem, share: float, solve: Callable[[LifecycleProblem], Answer]
) -> PeriodOutcome:
    """Find a plan that collects `share` of the returns in every period, and a lower bound."""
    search, prices = _Search(problem, share, solve), np.zeros(problem.n_periods)
    is_short = search.shortfalls_at(prices)
    returns = problem.volume[:, 1].sum()
    unit = (search.free[0].cost / returns if search.free and returns else 0) or 1.0
    step = np.full(len(prices), _FIRST_STEP * unit)
    was_met = np.zeros(len(prices), bool)
    for _ in range(MOST_STEPS):
        if is_short is None:
            break
        was_met |= ~is_short
        prices = np.maximum(0, prices + np.where(is_short, step, -step))
        was_short, is_short = is_short, search.shortfalls_at(prices)
        if is_short is not None:
            onward = np.where(was_met, np.where(prices > 0, _ONWARD, 1), _SEARCHING)
            step *= np.where(is_short == was_short, onward, _TURNING)
            step = np.minimum(step, _LARGEST_STEP * unit)
    if is_short is not None and search.path:
        # If the best plan is optimal at its own marginal prices, they prove it.
        search.shortfalls_at(np.array([candidate.marginal_price for candidate in search.path]))
    return search.outcome()


class _Search:
    def __init__(
        self, problem: LifecycleProblem, share: float, solve: Callable[[LifecycleProblem], Answer]
    ) -> None:
        self._problem, self._share, self._solve = problem, share, solve
        self._answers: list[Answer] = []
        self._candidates: list[dict[Plan, _Candidate]] = [{} for _ in problem.discount]
        self._most = np.zeros(problem.n_periods)
        """The largest share that a network found could collect, by period."""
        self._bound: float | None = None
        self._best = Answer("no_solution")
        self.path: list[_Candidate] = []
        self.free: list[Point] = []

    def shortfalls_at(self, prices: Floats) -> np.ndarray | None:
        """Solve at these prices, and mark the periods that fall short. None if the search ends."""
        problem = self._problem
        self._answers.append(answer := self._solve(at_price(problem, prices)))
        if not answer.plan:
            return None
        offer = LifecycleOffer(problem, answer.plan, prices)
        if not self.free:
            paying = offer.choices.collected(0)
            self.free = [Point(0.0, offer.choices.share(paying), offer.costs(paying).total)]
        if answer.lower_bound is not None:
            allowance = (1 - self._share) * float(prices @ problem.volume[:, 1])
            self._bound = max(answer.lower_bound - allowance, self._bound or 0.0)
        self._keep_candidates(offer, answer.plan)
        if all(self._candidates):
            self._join_candidates()
        if answer.reason == INTERRUPTED or self._best.status == "optimal" or self._is_infeasible():
            return None
        periods = zip(offer.period_choices, prices.tolist(), strict=True)
        shares = np.array([choices.share(choices.collected(price)) for choices, price in periods])
        return shares < self._share - SHARE_TOLERANCE

    def outcome(self) -> PeriodOutcome:
        last = self._answers[-1]
        answer = last if last.status == "infeasible" else replace(self._best, reason=last.reason)
        if self._is_infeasible():
            t = int(self._most.argmin())
            cause = (
                f"no network collects {percent(self._share)} of the returns in every period; the "
                f"most that was found in period {t + 1} is {percent(self._most[t])}"
            )
            answer = Answer("infeasible", reason=cause)
        return PeriodOutcome(with_times_of(self._answers, answer), self._flows(), self.free)

    def _flows(self) -> list[Movement]:
        return [flow for candidate in self.path for flow in candidate.flows]

    def _keep_candidates(self, offer: LifecycleOffer, plans: list[Plan]) -> None:
        choices = offer.period_choices
        self._most = np.maximum(self._most, [c.share(c.collectable) for c in choices])
        amounts = [c.cheapest(self._share) for c in choices]
        parts = (c.collectable if a is None else a for c, a in zip(choices, amounts, strict=True))
        flows = offer.flows(np.concatenate([*parts]))
        costs = priced(self._problem, plans, flows)
        running = np.array(costs.by_period) - costs.opening - costs.closing
        for t, (plan, collected) in enumerate(zip(plans, amounts, strict=True)):
            known = self._candidates[t].get(plan)
            if collected is not None and (known is None or running[t] < known.running_cost):
                marginal = choices[t].extra_cost.max(where=collected > 0, initial=0)
                period_flows = [flow for flow in flows if flow.period == t]
                self._candidates[t][plan] = _Candidate(running[t], period_flows, marginal)

    def _join_candidates(self) -> None:
        plans, _ = self._problem.checked(_shortest_path(self._problem, self._candidates))
        self.path = [known[plan] for known, plan in zip(self._candidates, plans, strict=True)]
        costs = priced(self._problem, plans, self._flows())
        bound = None if self._bound is None else min(self._bound, costs.total)
        self._best = answer_of(plans, costs, bound)

    def _is_infeasible(self) -> bool:
        return not self.path and (self._bound or 0) > 2 * dearest(self._problem)


def _shortest_path(
    problem: LifecycleProblem, candidates: list[dict[Plan, _Candidate]]
) -> list[Plan]:
    """The cheapest sequence of one candidate for each period, with opening and closing."""
    opening, closing = problem.opening.ravel(), problem.closing.ravel()
    before, least = problem.existing.reshape(1, -1), np.zeros(1)
    paths: list[list[Plan]] = [[]]
    for discount, known in zip(problem.discount, candidates, strict=True):
        now = open_sites([*known], problem.n_sites).reshape(len(known), -1)
        change = (now * opening) @ ~before.T + (~now * closing) @ before.T
        total = least + discount * change  # [network now, network before]
        paths = [[*paths[k], plan] for k, plan in zip(total.argmin(axis=1), known, strict=True)]
        least = total.min(axis=1) + [candidate.running_cost for candidate in known.values()]
        before = now
    return paths[int(least.argmin())]
