"""Keeps a MIP solver's absolute tolerances from deciding the answer."""

import math

from clscbench.models.problem import Problem

_SAFE_RANGE = (1e2, 1e9)


def objective_scale(problem: Problem) -> float:
    """A power of two that brings the optimum near a million; 1 if it is in a safe range already."""
    size = max(
        (problem.forward_cost + problem.forward_fixed).min(axis=1).max(),
        (problem.reverse_cost + problem.reverse_fixed).min(axis=1).max(),
    )
    if size == 0 or _SAFE_RANGE[0] <= size <= _SAFE_RANGE[1]:
        return 1.0
    return math.ldexp(1.0, 20 - math.frexp(max(size, 1e-200))[1])
