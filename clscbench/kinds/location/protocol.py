"""A location problem as a program reads it: versions 1 and 2 of the protocol."""

from collections.abc import Iterator

import numpy as np

from clscbench.core.kinds import Block
from clscbench.models.location.plan import Plan, plan_from_text
from clscbench.models.location.problem import Problem


def version_1(problem: Problem) -> Iterator[Block]:
    yield problem.model, problem.n_customers, problem.n_sites
    yield [problem.forward_fixed, problem.reverse_fixed, problem.saving]
    yield problem.forward_cost
    yield problem.reverse_cost


def version_2(problem: Problem) -> Iterator[Block]:
    """Version 1, and then the constraints."""
    yield from version_1(problem)
    counts = [count or (0, problem.n_sites) for count in (problem.n_forward, problem.n_reverse)]
    yield *counts[0], *counts[1], int(problem.single_source)
    sites, unlimited = np.arange(problem.n_sites), np.full(problem.n_sites, np.inf)
    forced = (problem.open_forward, problem.open_reverse, problem.closed)
    yield [np.isin(sites, listed) for listed in forced]
    capacities = (problem.forward_capacity, problem.reverse_capacity)
    yield [unlimited if capacity is None else capacity for capacity in capacities]
    yield [problem.demand, problem.returns]


def sites_from(text: str) -> Plan:
    """Read a plan of version 1, which has no assignments."""
    if text.count("/") > 1:
        raise ValueError(text)
    return plan_from_text(text)
