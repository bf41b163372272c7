"""Tiny problems, on which solvers warm up."""

from clscbench.instances.generators import generate
from clscbench.models.constraints import (
    CAPACITIES,
    COUNTS,
    FORCED_SITES,
    MAX_DISTANCE,
    SINGLE_SOURCE,
    Constraints,
    laid_over,
)
from clscbench.models.instance import Instance
from clscbench.models.problem import Problem

_SAMPLES = {
    COUNTS: Constraints(n_forward=(3, 6)),
    FORCED_SITES: Constraints(open_forward=0, closed=1),
    MAX_DISTANCE: Constraints(max_distance=800),
    CAPACITIES: Constraints(capacity=160),
    SINGLE_SOURCE: Constraints(single_source=True),
}


def miniature_instance() -> Instance:
    return generate("euclidean-12")


def miniature_constraints(needs: frozenset[str]) -> Constraints:
    constraints = Constraints()
    for need in needs:
        constraints = laid_over(_SAMPLES[need], constraints)
    return constraints


def miniature_problem(needs: frozenset[str]) -> Problem:
    return miniature_instance().problem("cl", constraints=miniature_constraints(needs))
