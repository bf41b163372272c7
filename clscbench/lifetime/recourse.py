"""Z*(λ, Q): the least cost once the parts are bought and the scenario is known (4.6).

For a fixed τ the cost is a line in Q. Within a cell of the rate it is concave in τ, so the best
τ is a knot or the moment when the parts run out. Z* is therefore the lower of one curve and of
an envelope of lines, and all orders are priced in time proportional to their number.
"""

import math
from typing import NamedTuple

import numpy as np

from clscbench.lifetime.arguments import Floats
from clscbench.lifetime.known import Product


class _Line(NamedTuple):
    knot: int
    intercept: float
    slope: float
    best_until: float


class Recourse:
    """Prices orders up to `largest`, which must be given in increasing order."""

    def __init__(self, product: Product, fixed: float, write_off: float, largest: float) -> None:
        rate, holding = product.returns, product.holding
        self._rate, self._product, self._fixed = rate, product, fixed
        saved = (product.replace - product.repair) * rate.counts
        self._all_used = (
            product.replace * rate.total
            + fixed * rate.knots
            - saved
            + holding * rate.waiting_at_knots
        )
        self._slopes = write_off + holding * rate.knots  # what each unused part adds
        # A knot can be best only if, at some order, ∂Z/∂τ changes sign there.
        earned = rate.values * (product.replace + write_off - product.repair)
        dearest = fixed + holding * (largest - rate.counts[1:-1])
        turns = (earned[1:] < earned[:-1]) & (earned[:-1] >= fixed) & (earned[1:] <= dearest)
        candidates = np.concatenate([[0], np.flatnonzero(turns) + 1, [len(rate.values)]])
        self._starts, self._knots = self._envelope(candidates)

    def costs(self, orders: Floats) -> Floats:
        costs, exhausted = self._stopping_early(orders), self._using_up(orders)
        np.minimum(costs[: len(exhausted)], exhausted, out=costs[: len(exhausted)])
        return costs

    def switch_times(self, orders: Floats) -> Floats:
        rate = self._rate
        times = np.repeat(rate.knots[self._knots], _spans(orders, self._starts))
        exhausted = self._using_up(orders)
        cheaper = np.flatnonzero(exhausted < self._stopping_early(orders)[: len(exhausted)])
        cell = np.maximum(np.searchsorted(rate.counts, orders[cheaper]) - 1, 0)
        still_to_use = orders[cheaper] - rate.counts[cell]
        times[cheaper] = rate.knots[cell] + still_to_use / np.where(
            still_to_use, rate.values[cell], 1
        )
        return times

    def _stopping_early(self, orders: Floats) -> Floats:
        spans, knots = _spans(orders, self._starts), self._knots
        costs = np.repeat(self._slopes[knots], spans)
        costs *= orders
        costs += np.repeat(
            self._all_used[knots] - self._slopes[knots] * self._rate.counts[knots], spans
        )
        return costs

    def _using_up(self, orders: Floats) -> Floats:
        """The cost of repairing until the parts run out, for the orders that do run out."""
        rate, product = self._rate, self._product
        busy = np.flatnonzero(rate.values > 1e-100)
        orders = orders[: np.searchsorted(orders, rate.total, "right") if busy.size else 0]
        spans = _spans(orders, np.append(0.0, rate.counts[busy[1:]]))[: busy.size]
        pace = 1 / rate.values[busy]  # the time that each further part keeps the shop open
        linear = self._fixed * pace + product.holding * rate.knots[busy]
        used = orders - np.repeat(rate.counts[busy], spans)
        costs = np.repeat(product.holding * pace / 2, spans)
        costs *= used
        costs += np.repeat(linear + product.repair - product.replace, spans)
        costs *= used
        costs += np.repeat(self._all_used[busy], spans)
        return costs

    def _envelope(self, knots: np.ndarray) -> tuple[Floats, np.ndarray]:
        """The orders from which the best knot changes, and those knots.

        A knot's line exists from Q = Λ(knot) on, and is steeper than all before it. So it is best
        at once or never, and the lines that are still to be best again form a stack.
        """
        counts, slopes = self._rate.counts[knots], self._slopes[knots]
        intercepts = self._all_used[knots] - slopes * counts
        lines = zip(
            knots.tolist(), counts.tolist(), intercepts.tolist(), slopes.tolist(), strict=True
        )
        stack = [_Line(0, intercepts[0], slopes[0], math.inf)]
        pieces = [(0.0, 0)]

        def expire(order: float) -> None:
            while stack[-1].best_until < order:
                pieces.append((stack.pop().best_until, stack[-1].knot))

        for knot, order, intercept, slope in lines:
            expire(order)
            top = stack[-1]
            if intercept + slope * order >= top.intercept + top.slope * order:
                continue
            while True:
                top = stack[-1]
                steeper = slope - top.slope
                crossing = (top.intercept - intercept) / steeper if steeper else math.inf
                if crossing < top.best_until or len(stack) == 1:
                    break
                stack.pop()
            stack.append(_Line(knot, intercept, slope, max(crossing, order)))
            pieces.append((order, knot))
        expire(math.inf)
        starts, best = zip(*pieces, strict=True)
        return np.array(starts), np.array(best)


def _spans(orders: Floats, starts: Floats) -> np.ndarray:
    """How many of the orders fall after each start and up to the next. The first start is 0."""
    return np.diff(np.searchsorted(orders, starts[1:], "right"), prepend=0, append=len(orders))
