"""Curves in a form that can be stored as JSON."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from clscbench.lifetime.rates import Rate

Curves = dict[str, list[list[float]]]
"""By label: the x values and the y values."""


def curves(x: ArrayLike, ys: Mapping[str, ArrayLike]) -> Curves:
    return {label: [_rounded(x), _rounded(y)] for label, y in ys.items()}


def rate_curves(rates: Mapping[str, Rate]) -> Curves:
    found: Curves = {}
    for label, rate in rates.items():
        if rate.is_smooth:
            found |= curves(
                (rate.knots[:-1:200] + rate.knots[1::200]) / 2, {label: rate.values[::200]}
            )
        else:
            found |= curves(np.repeat(rate.knots, 2)[1:-1], {label: np.repeat(rate.values, 2)})
    return found


def _rounded(values: ArrayLike) -> list[float]:
    return [float(f"{value:.7g}") for value in np.asarray(values, float).tolist()]
