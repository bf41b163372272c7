"""A take-back mandate, by sweeping its Lagrange multiplier: a price on each return that is lost.

At any price, the optimum less the price of the losses that the mandate allows is a lower bound.
Each network found on the way is also a plan, if it can collect enough.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import groupby
from typing import Generic, NamedTuple, TypeVar

from clscbench.core.answer import INTERRUPTED, Answer, answer_of
from clscbench.core.arrays import Floats
from clscbench.core.kinds import Priced
from clscbench.core.tolerances import PROOF_TOLERANCE
from clscbench.models.location.collection import SHARE_TOLERANCE, Choices
from clscbench.wording import percent

# Times what the first network spends on a unit: for the curve, and then until the share is met.
CURVE_PRICES = (0.125, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4, 8, 16)
FURTHER_PRICES = tuple(16 * 4**k for k in range(1, 16))
MOST_REFINEMENTS = 20


class Offer(ABC):
    """The network that is best at one price."""

    choices: Choices

    @abstractmethod
    def costs(self, collected: Floats) -> Priced:
        """Without that price, if it collects these amounts."""


AnyOffer = TypeVar("AnyOffer", bound=Offer)
SolveAt = Callable[[float], tuple[Answer, AnyOffer | None]]
"""From a price to the answer at that price, and its network if it has one."""


class Point(NamedTuple):
    price: float
    share: float
    cost: float


class Outcome(NamedTuple, Generic[AnyOffer]):
    answer: Answer
    offer: AnyOffer | None
    collected: Floats | None
    curve: list[Point]


def meet_mandate(
    share: float | None, solve_at: SolveAt[AnyOffer], dearest: float
) -> Outcome[AnyOffer]:
    """Without a `share`, it solves once and collects what pays.

    `dearest` is at least what any network costs, so a bound above it proves that none will do.
    """
    if share is None:
        answer, offer = solve_at(0.0)
        if offer is None:
            return Outcome(answer, None, None, [])
        costs = offer.costs(collected := offer.choices.collected(0))
        bound = answer.lower_bound and min(answer.lower_bound, costs.total)
        return Outcome(replace(answer, costs=costs, lower_bound=bound), offer, collected, [])
    sweep = _Sweep(share, solve_at, dearest)
    for price in sweep.prices():
        if not sweep.tries(price):
            break
    return sweep.outcome()


def with_times_of(solves: list[Answer], answer: Answer) -> Answer:
    """The answer, timed by all the solves that it took."""
    seconds = sum(solve.seconds for solve in solves)
    building = sum(solve.build_seconds for solve in solves)
    return replace(answer, seconds=seconds, build_seconds=building)


class _Sweep(Generic[AnyOffer]):
    def __init__(self, share: float, solve_at: SolveAt[AnyOffer], dearest: float) -> None:
        self._share, self._solve_at, self._dearest = share, solve_at, dearest
        self._answers: list[Answer] = []
        self._points: list[Point] = []
        self._offers: list[AnyOffer] = []
        self._best: tuple[Answer, AnyOffer, Floats, Priced] | None = None
        self._bound: float | None = None

    def prices(self) -> Iterator[float]:
        yield 0.0
        choices, costs = self._offers[0].choices, self._offers[0].costs
        if not choices.potential:
            return
        unit = costs(choices.collectable).total / choices.potential or 1.0
        yield from (unit * factor for factor in CURVE_PRICES)
        for factor in FURTHER_PRICES:
            if self._bracket() or self._is_infeasible():
                break
            yield unit * factor
        for _ in range(MOST_REFINEMENTS):
            if not (ends := self._bracket()) or ends[0] is ends[1]:
                return
            short, ample = ends  # the bound is concave: try where its two tangents meet
            price = (ample.cost - short.cost) / ((ample.share - short.share) * choices.potential)
            hope = short.cost + price * (self._share - short.share) * choices.potential
            if hope * (1 - PROOF_TOLERANCE / 2) <= (self._bound or 0):
                return
            if not short.price < price < ample.price:
                return
            yield price

    def tries(self, price: float) -> bool:
        """False if the sweep cannot go on."""
        answer, offer = self._solve_at(price)
        self._answers.append(answer)
        if offer is None:
            return False
        self._offers.append(offer)
        choices, at_price = offer.choices, offer.choices.collected(price)
        self._points.append(Point(price, choices.share(at_price), offer.costs(at_price).total))
        if answer.lower_bound is not None:
            bound = answer.lower_bound - price * (1 - self._share) * choices.potential
            self._bound = max(bound, self._bound or 0.0)
        if (collected := choices.cheapest(self._share)) is not None:
            costs = offer.costs(collected)
            if self._best is None or costs.total < self._best[3].total:
                self._best = answer, offer, collected, costs
        return answer.reason != INTERRUPTED

    def outcome(self) -> Outcome[AnyOffer]:
        last, alike = self._answers[-1], groupby(sorted(self._points), lambda point: point[1:])
        curve = [next(points) for _, points in alike]
        if self._best:
            found, offer, collected, costs = self._best
            bound = None if self._bound is None else min(self._bound, costs.total)
            answer = replace(answer_of(found.plan, costs, bound), reason=last.reason)
            return Outcome(with_times_of(self._answers, answer), offer, collected, curve)
        answer = last if last.status == "infeasible" else Answer("no_solution", reason=last.reason)
        if self._is_infeasible():
            most = max(tried.choices.share(tried.choices.collectable) for tried in self._offers)
            cause = (
                f"no network collects {percent(self._share)} of the returns; the most that was "
                f"found is {percent(most)}"
            )
            answer = Answer("infeasible", reason=cause)
        return Outcome(with_times_of(self._answers, answer), None, None, curve)

    def _is_infeasible(self) -> bool:
        return self._best is None and (self._bound or 0) > 2 * self._dearest

    def _bracket(self) -> tuple[Point, Point] | None:
        """The lowest price at which the share is met, and the one before."""
        points = sorted(self._points)
        for k, point in enumerate(points):
            if point.share >= self._share - SHARE_TOLERANCE:
                return points[max(k - 1, 0)], point
        return None
