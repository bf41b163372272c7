"""Return rates. All are constant within cells, which gives every integral a closed form."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from clscbench.errors import InputError
from clscbench.lifetime.arguments import (
    LARGEST,
    Floats,
    as_amount,
    as_collection,
    as_number,
    as_numbers,
    as_series,
    each_number,
)

CELLS = 20_000
"""A smooth rate is averaged over this many cells, so times are right to T / 20,000."""


@dataclass(frozen=True, eq=False)
class Rate:
    """λ(t), the returns per unit time over the horizon [0, T] (section 3.3).

    It is constant within each cell between two knots. Get one from `per_period`, `steps`, `bell`,
    `from_function` or `read_returns`.

    Parameters
    ----------
    knots
        The times at which the cells start and end, increasing from 0 to T.
    values
        λ in each cell: `values[k]` holds from `knots[k]` to `knots[k + 1]`.
    is_smooth
        Whether the cells stand for a smooth curve, which then has a slope λ′.

    Raises
    ------
    InputError
        If the knots do not increase from 0, are not one more than the values, or a value is
        negative or no finite number.
    """

    knots: Floats
    values: Floats
    is_smooth: bool = False

    def __post_init__(self) -> None:
        vars(self).update(
            knots=as_series("the knots", self.knots), values=as_numbers("the rates", self.values)
        )
        if self.values.ndim != 1 or not 1 <= len(self.values) == len(self.knots) - 1:
            raise InputError("a rate needs at least one step, and one end time for each")
        if not ((np.diff(self.knots) > 0).all() and self.horizon <= LARGEST):
            raise InputError("the steps of a rate must end at finite, increasing times after 0")
        if self.knots[0] != 0:
            raise InputError(f"the knots of a rate must start at 0, not at {self.knots[0]:g}")
        if (bad := np.flatnonzero(~((self.values >= 0) & (self.values <= LARGEST)))).size:
            as_amount(f"the returns from time {self.knots[bad[0]]:g}", self.values[bad[0]])

    @classmethod
    def per_period(cls, returns: ArrayLike) -> Rate:
        """A rate from counts. Returns arrive evenly within each period.

        Parameters
        ----------
        returns
            The count in each period of length 1, from time 0 on.

        Returns
        -------
        Rate
            Its horizon T is the number of periods.

        Raises
        ------
        InputError
            If there is no count, or one is negative or no finite number.
        """
        values = np.array(as_numbers("the returns", returns), np.float64)
        return cls(np.arange(values.size + 1.0), values)

    @classmethod
    def steps(cls, ends: Sequence[float], rates: Sequence[float]) -> Rate:
        """A rate that jumps at given times, as in the example of section 3.3.2.

        Parameters
        ----------
        ends
            The time at which each step ends. The first starts at 0, and the last end is T.
        rates
            λ during each step, per unit time.

        Returns
        -------
        Rate
            With a cell for each step.

        Raises
        ------
        InputError
            If the ends do not increase, are not as many as the rates, or a rate is negative or no
            finite number.
        """
        knots = as_series("the ends", [0, *as_collection("the ends", ends)])
        values = as_numbers("the rates", list(as_collection("the rates", rates)))
        return cls(knots.astype(np.float64), values.astype(np.float64))

    @classmethod
    def bell(cls, total: float, mean: float, sd: float, horizon: float) -> Rate:
        """A normal curve cut to the horizon: our reading of the bells in sections 3.3.1 and 4.3.2.

        Parameters
        ----------
        total
            Λ(T), the returns within the horizon.
        mean
            The time of the peak, which may lie outside the horizon.
        sd
            The standard deviation of the curve before it is cut.
        horizon
            T.

        Returns
        -------
        Rate
            A smooth one, averaged over 20,000 equal cells.

        Raises
        ------
        InputError
            If an argument is no number, `total` is negative, `sd` or `horizon` is not positive, or
            none of the curve lies within the horizon.
        """
        from scipy.special import ndtr

        total, sd = as_amount("the total", total), as_amount("sd", sd, positive=True)
        mean, horizon = as_number("the mean", mean), as_number("the horizon", horizon)
        knots = _even_knots(horizon)
        side = 1 if mean > horizon / 2 else -1  # the far tail keeps its digits only near 0
        mass = np.abs(np.diff(ndtr(side * (knots - mean) / sd)))
        if not mass.sum() > 0:
            raise InputError(f"a bell with mean {mean:g} and sd {sd:g} misses the horizon")
        return cls(knots, total * mass / mass.sum() / np.diff(knots), is_smooth=True)

    @classmethod
    def from_function(cls, rate: Callable[[float], float], horizon: float) -> Rate:
        """A rate of any smooth shape.

        Parameters
        ----------
        rate
            λ(t). It is called with one time, at the middle of each of 20,000 equal cells.
        horizon
            T.

        Returns
        -------
        Rate
            A smooth one.

        Raises
        ------
        InputError
            If `rate` is no function of one time or gives anything but a finite, non-negative
            number, or `horizon` is not positive.
        """
        _check_function(rate)
        knots = _even_knots(horizon)
        values = [rate(time) for time in ((knots[1:] + knots[:-1]) / 2).tolist()]
        return cls(knots, as_numbers("the rates", values).astype(np.float64), is_smooth=True)

    @classmethod
    def mixture(cls, rates: Sequence[Rate], weights: Sequence[float]) -> Rate:
        """A weighted sum of rates, such as the mean rate Σ p_m·λ_m of section 4.3.3.

        Parameters
        ----------
        rates
            λ_m. Each counts as zero beyond its own horizon.
        weights
            One for each rate. They need not sum to 1.

        Returns
        -------
        Rate
            Over the longest horizon, and smooth if all the rates are.

        Raises
        ------
        InputError
            If there is no rate, the weights are not one number for each, or the sum is negative.
        """
        rates = list(as_collection("the rates", rates, Rate))
        weights = each_number("the weights", weights)
        if not 1 <= len(rates) == len(weights):
            raise InputError("a mixture needs at least one rate, and one weight for each")
        knots = shared_knots(rates)
        values = np.zeros(len(knots) - 1)
        for rate, weight in zip(rates, weights, strict=True):
            values += weight * rate.at(knots[:-1])
        return cls(knots, values, all(rate.is_smooth for rate in rates))

    @property
    def horizon(self) -> float:
        """T, the time at which the returns end."""
        return float(self.knots[-1])

    @property
    def total(self) -> float:
        """Λ(T), all the returns within the horizon."""
        return float(self.counts[-1])

    @cached_property
    def counts(self) -> Floats:
        """Λ(t) at each of `knots`; see `until`."""
        return np.concatenate([[0], np.cumsum(self.values * np.diff(self.knots))])

    @cached_property
    def waiting_at_knots(self) -> Floats:
        """The value of `waiting` at each of `knots`."""
        return np.concatenate([[0], np.cumsum(self.values * np.diff(self.knots**2) / 2)])

    def capped(self, capacity: float) -> Rate:
        """The rate of repairs under a capacity: min(λ(t), K), the λ̂(t) of Table 3.2.

        Parameters
        ----------
        capacity
            K, the most repairs per unit time; infinite for no limit.

        Returns
        -------
        Rate
            With the same knots.

        Raises
        ------
        InputError
            If the capacity is negative or no number.
        """
        if math.isinf(capacity := as_number("the capacity", capacity)):
            return self
        return replace(self, values=np.minimum(self.values, capacity))

    def at(self, times: ArrayLike) -> Floats:
        """λ(t). At a knot, it is the rate just after it.

        Parameters
        ----------
        times
            t: one time, or an array of them.

        Returns
        -------
        numpy.ndarray
            In the shape of `times`; zero from T on.

        Raises
        ------
        InputError
            If the times are not numbers.
        """
        cell = np.searchsorted(self.knots, as_numbers("the times", times), "right") - 1
        return np.append(self.values, 0.0)[cell]

    def until(self, times: ArrayLike) -> Floats:
        """Λ(t), the returns up to a time. By (3.1), Λ(τ) is the order Q for a switch at τ.

        Parameters
        ----------
        times
            t: one time, or an array of them.

        Returns
        -------
        numpy.ndarray
            In the shape of `times`; `total` from T on.

        Raises
        ------
        InputError
            If the times are not numbers.
        """
        times = as_numbers("the times", times)
        return np.asarray(np.interp(np.asarray(times, float), self.knots, self.counts))

    def waiting(self, times: ArrayLike) -> Floats:
        """∫ y·λ(y) dy from 0 to t: how long, in all, the parts used by then were in stock.

        At t = τ, h times this is the holding cost (3.4).

        Parameters
        ----------
        times
            t: one time, or an array of them.

        Returns
        -------
        numpy.ndarray
            In the shape of `times`, in parts × time.

        Raises
        ------
        InputError
            If the times are not numbers.
        """
        times = np.minimum(as_numbers("the times", times), self.horizon)
        cell = np.searchsorted(self.knots[:-1], times, "right") - 1
        return np.asarray(
            self.waiting_at_knots[cell] + self.values[cell] * (times**2 - self.knots[cell] ** 2) / 2
        )

    def level_and_slope(self, time: float) -> tuple[float, float]:
        """λ(t) and λ′(t), as in the second-order condition (3.11) and Table 3.1.

        Parameters
        ----------
        time
            t.

        Returns
        -------
        level : float
            λ(t), interpolated between the cells of a smooth rate.
        slope : float
            λ′(t); zero unless the rate is smooth.

        Raises
        ------
        InputError
            If the time is no number.
        """
        time = as_number("the time", time)
        if not self.is_smooth:
            return float(self.at(time)), 0.0
        middles = (self.knots[1:] + self.knots[:-1]) / 2
        slopes = np.gradient(self.values, middles)
        return float(np.interp(time, middles, self.values)), float(np.interp(time, middles, slopes))


def shared_knots(rates: Sequence[Rate]) -> Floats:
    distinct = {rate.knots.tobytes(): rate.knots for rate in rates}
    return np.unique(np.concatenate(list(distinct.values())))


def _even_knots(horizon: float) -> Floats:
    return np.linspace(0, as_amount("the horizon", horizon, positive=True), CELLS + 1)


def _check_function(rate: Callable[[float], float]) -> None:
    try:
        inspect.signature(rate, follow_wrapped=False).bind(0.0)
    except TypeError as error:
        raise InputError(f"the rate must be a function of the time alone: {error}") from error
    except ValueError:
        pass  # some compiled functions have no signature
