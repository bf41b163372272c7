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
    size, scale = _served_alone(problem).max(), 1.0
    if size and not _SAFE_RANGE[0] <= size <= _SAFE_RANGE[1]:
        scale = math.ldexp(1.0, 20 - math.frexp(max(size, 1e-200))[1])
    return capped(problem, cost_ceiling(problem), scale), scale


def cost_ceiling(problem: Problem) -> float:
    """Well above the cost of one feasible plan, so that no optimum pays a cost this high."""
    return float(4 * _served_alone(problem).sum()) or 1.0


def capped(problem: Problem, ceiling: float, scale: float = 1.0) -> Problem:
    """Every finite cost cut down to `ceiling`, and then multiplied by `scale`."""

    def tamed(costs: Floats) -> Floats:
        return np.where(np.isinf(costs), np.inf, np.minimum(costs, ceiling) * scale)

    return replace(
        problem,
        forward_cost=tamed(problem.forward_cost),
        reverse_cost=tamed(problem.reverse_cost),
        forward_fixed=tamed(problem.forward_fixed),
        reverse_fixed=tamed(problem.reverse_fixed),
        saving=tamed(problem.saving),
    )


def _served_alone(problem: Problem) -> Floats:
    """For each customer and direction, the cost of opening the best site for it alone."""
    both = problem.forward_fixed + problem.reverse_fixed
    forward = problem.forward_cost + (both if problem.model == "rd" else problem.forward_fixed)
    reverse = problem.reverse_cost + (both if problem.model == "fd" else problem.reverse_fixed)
    return np.concatenate([forward.min(axis=1), reverse.min(axis=1)])
