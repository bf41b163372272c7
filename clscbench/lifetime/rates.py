"""Return rates. All are constant within cells, which gives every integral a closed form."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from clscbench.errors import InputError

Floats = NDArray[np.float64]
CELLS = 20_000
"""A smooth rate is averaged over this many cells, so times are right to T / 20,000."""
_LARGEST = 1e30


def check_amount(name: str, value: float, *, positive: bool = False) -> None:
    if not (0 <= value <= _LARGEST and (value > 0 or not positive)):
        sign = "positive" if positive else "non-negative"
        raise InputError(f"{name} must be a finite, {sign} number, not {value:g}")


@dataclass(frozen=True, eq=False)
class Rate:
    """λ(t): `values[k]` returns per unit time from `knots[k]` to `knots[k + 1]`."""

    knots: Floats
    values: Floats
    is_smooth: bool = False

    def __post_init__(self) -> None:
        if self.values.ndim != 1 or not 1 <= len(self.values) == len(self.knots) - 1:
            raise InputError("a rate needs at least one step, and one end time for each")
        if not ((np.diff(self.knots) > 0).all() and self.horizon <= _LARGEST):
            raise InputError("the steps of a rate must end at finite, increasing times after 0")
        if (bad := np.flatnonzero(~((self.values >= 0) & (self.values <= _LARGEST)))).size:
            check_amount(f"the returns from time {self.knots[bad[0]]:g}", self.values[bad[0]])

    @classmethod
    def per_period(cls, returns: ArrayLike) -> Rate:
        """One count for each period of length 1."""
        values = np.array(returns, np.float64)
        return cls(np.arange(values.size + 1.0), values)

    @classmethod
    def steps(cls, ends: Sequence[float], rates: Sequence[float]) -> Rate:
        """`rates[k]` holds until time `ends[k]`. The last end is the horizon."""
        return cls(np.array([0, *ends], np.float64), np.array(rates, np.float64))

    @classmethod
    def bell(cls, total: float, mean: float, sd: float, horizon: float) -> Rate:
        """A normal curve, cut to [0, horizon] and scaled to `total` returns."""
        from scipy.special import ndtr

        check_amount("the total", total)
        check_amount("sd", sd, positive=True)
        knots = _even_knots(horizon)
        side = 1 if mean > horizon / 2 else -1  # the far tail keeps its digits only near 0
        mass = np.abs(np.diff(ndtr(side * (knots - mean) / sd)))
        if not mass.sum() > 0:
            raise InputError(f"a bell with mean {mean:g} and sd {sd:g} misses the horizon")
        return cls(knots, total * mass / mass.sum() / np.diff(knots), is_smooth=True)

    @classmethod
    def from_function(cls, rate: Callable[[float], float], horizon: float) -> Rate:
        knots = _even_knots(horizon)
        values = [rate(time) for time in ((knots[1:] + knots[:-1]) / 2).tolist()]
        return cls(knots, np.array(values, np.float64), is_smooth=True)

    @classmethod
    def mixture(cls, rates: Sequence[Rate], weights: Sequence[float]) -> Rate:
        knots = shared_knots(rates)
        values = np.zeros(len(knots) - 1)
        for rate, weight in zip(rates, weights, strict=True):
            values += weight * rate.at(knots[:-1])
        return cls(knots, values, all(rate.is_smooth for rate in rates))

    @property
    def horizon(self) -> float:
        return float(self.knots[-1])

    @property
    def total(self) -> float:
        return float(self.counts[-1])

    @cached_property
    def counts(self) -> Floats:
        """Λ at each knot."""
        return np.concatenate([[0], np.cumsum(self.values * np.diff(self.knots))])

    @cached_property
    def waiting_at_knots(self) -> Floats:
        return np.concatenate([[0], np.cumsum(self.values * np.diff(self.knots**2) / 2)])

    def capped(self, capacity: float) -> Rate:
        """u(t) = min(λ(t), K)."""
        return (
            self
            if math.isinf(capacity)
            else replace(self, values=np.minimum(self.values, capacity))
        )

    def at(self, times: ArrayLike) -> Floats:
        """The rate just after each time; zero from the horizon on."""
        return np.append(self.values, 0.0)[
            np.searchsorted(self.knots, np.asarray(times), "right") - 1
        ]

    def until(self, times: ArrayLike) -> Floats:
        """Λ(t): the returns up to each time."""
        return np.asarray(np.interp(np.asarray(times, float), self.knots, self.counts))

    def waiting(self, times: ArrayLike) -> Floats:
        """∫ y·λ(y) dy up to each time: how long, in all, their parts have been in stock."""
        times = np.minimum(times, self.horizon)
        cell = np.searchsorted(self.knots[:-1], times, "right") - 1
        return np.asarray(
            self.waiting_at_knots[cell] + self.values[cell] * (times**2 - self.knots[cell] ** 2) / 2
        )

    def level_and_slope(self, time: float) -> tuple[float, float]:
        """λ(t) and λ′(t), with a smooth rate's cells smoothed out again."""
        if not self.is_smooth:
            return float(self.at(time)), 0.0
        middles = (self.knots[1:] + self.knots[:-1]) / 2
        slopes = np.gradient(self.values, middles)
        return float(np.interp(time, middles, self.values)), float(np.interp(time, middles, slopes))


def shared_knots(rates: Sequence[Rate]) -> Floats:
    distinct = {rate.knots.tobytes(): rate.knots for rate in rates}
    return np.unique(np.concatenate(list(distinct.values())))


def _even_knots(horizon: float) -> Floats:
    check_amount("the horizon", horizon, positive=True)
    return np.linspace(0, horizon, CELLS + 1)
