"""Tiny problems, on which solvers warm up."""

from dataclasses import replace
from typing import Any

import numpy as np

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
from clscbench.models.kinds import LARGE
from clscbench.models.lifecycle.problem import (
    LIFECYCLE,
    PERIOD_CAPACITIES,
    PERIOD_COUNTS,
    LifecycleProblem,
    Stream,
)
from clscbench.models.links.points import PointCosts
from clscbench.models.problem import Problem

_SAMPLES = {
    COUNTS: Constraints(n_forward=(3, 6)),
    FORCED_SITES: Constraints(open_forward=0, closed=1),
    MAX_DISTANCE: Constraints(max_distance=800),
    CAPACITIES: Constraints(capacity=160),
    SINGLE_SOURCE: Constraints(single_source=True),
}


def miniature_instance(is_sparse: bool = False) -> Instance:
    instance = generate("euclidean-12")
    assert instance.geography is not None
    costs: Any = PointCosts(instance.geography)
    return replace(instance, unit_cost=costs) if is_sparse else instance


def miniature_constraints(needs: frozenset[str]) -> Constraints:
    constraints = Constraints()
    for need in needs - {LARGE}:
        constraints = laid_over(_SAMPLES[need], constraints)
    return constraints


def miniature_problem(needs: frozenset[str]) -> Problem | LifecycleProblem:
    if LIFECYCLE in needs:
        return miniature_lifecycle(needs)
    return miniature_instance(LARGE in needs).problem(
        "cl", constraints=miniature_constraints(needs)
    )


def miniature_lifecycle(needs: frozenset[str]) -> LifecycleProblem:
    own = miniature_problem(needs & {MAX_DISTANCE})
    assert isinstance(own, Problem)
    fixed, free = np.array([own.forward_fixed, own.reverse_fixed]), np.zeros(own.n_sites)
    never = np.zeros((3, *fixed.shape), bool)
    curves = enumerate(([0.5, 1, 0.2], [0.1, 0.5, 0.8]))
    return LifecycleProblem(
        "cl",
        own.customers,
        own.sites,
        own.forward_cost / own.demand[:, None],
        tuple(Stream("", d, np.outer(curve, own.demand), 1.0, free) for d, curve in curves),
        np.array([1, 0.9, 0.8]),
        fixed,
        own.saving,
        opening=fixed,
        closing=fixed / 2,
        existing=never[0],
        must_open=never | ((FORCED_SITES in needs) & (np.arange(own.n_sites) == 0)),
        may_open=~never,
        max_distance=own.max_distance,
        n_open=((3, 6) if PERIOD_COUNTS in needs else None, None),
        capacity=(free + 160 if PERIOD_CAPACITIES in needs else None, None),
    )
