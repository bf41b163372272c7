"""Keeps a MIP solver's absolute tolerances from deciding the answer."""

import math
from dataclasses import replace

import numpy as np

from clscbench.models.arrays import Floats
from clscbench.models.problem import Problem

_SAFE_RANGE = (1e2, 1e9)


def conditioned(problem: Problem) -> tuple[Problem, float]:
    """A problem with the same optimal plans, and the factor by which its costs are scaled.

    A cost above that of a whole feasible plan is cut down, since no optimum pays it. If the
    optimum is tiny or vast, a power of two brings it near a million. Ordinary data is unchanged.
    """
    both = problem.forward_fixed + problem.reverse_fixed
    forward = problem.forward_cost + (both if problem.model == "rd" else problem.forward_fixed)
    reverse = problem.reverse_cost + (both if problem.model == "fd" else problem.reverse_fixed)
    served_alone = np.concatenate([forward.min(axis=1), reverse.min(axis=1)])
    size, ceiling = served_alone.max(), 4 * served_alone.sum() or 1.0
    scale = 1.0
    if size and not _SAFE_RANGE[0] <= size <= _SAFE_RANGE[1]:
        scale = math.ldexp(1.0, 20 - math.frexp(max(size, 1e-200))[1])

    def tamed(costs: Floats) -> Floats:
        return np.where(np.isinf(costs), np.inf, np.minimum(costs, ceiling) * scale)

    return replace(
        problem,
        forward_cost=tamed(problem.forward_cost),
        reverse_cost=tamed(problem.reverse_cost),
        forward_fixed=tamed(problem.forward_fixed),
        reverse_fixed=tamed(problem.reverse_fixed),
        saving=tamed(problem.saving),
    ), scale
