"""A lifecycle study as a case of a benchmark, and its miniature."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any

import numpy as np

from clscbench.core.case import Case, Known, digest_of
from clscbench.core.run import Design, at_once
from clscbench.instances.known_values import known_value
from clscbench.instances.studies import Study
from clscbench.kinds.lifecycle.protocol import plans_text
from clscbench.kinds.location.miniatures import (
    CAPACITY,
    COUNT,
    constraint_kinds,
    miniature_constraints,
    miniature_problem,
)
from clscbench.models.lifecycle.problem import (
    PERIOD_CAPACITIES,
    PERIOD_COUNTS,
    STATIC,
    LifecycleProblem,
    Stream,
)
from clscbench.models.location.constraints import CAPACITIES, COUNTS, MAX_DISTANCE
from clscbench.models.location.plan import Plan, plan_from_text


@dataclass(frozen=True)
class LifecycleCase(Case):
    instance: Study

    @classmethod
    def around(cls, problem: LifecycleProblem, name: str, design: Design) -> Case:
        return _BuiltStudy(Study(name, problem), chosen=design)

    @property
    def key(self) -> str:
        return digest_of("lifecycle", self.instance.digest)

    @property
    def needs(self) -> frozenset[str]:
        return self.instance.problem.needs

    @property
    def constraint_kinds(self) -> frozenset[str]:
        return self.needs | _constraint_kinds(self.instance.problem)

    @property
    def provers(self) -> tuple[str, ...]:
        needs_a_mip = self.needs & {PERIOD_COUNTS, PERIOD_CAPACITIES}
        return ("highs",) if needs_a_mip else ("highs", "branch-and-bound")

    @property
    def overhead_seconds(self) -> float:
        problem = self.instance.problem
        links = problem.unit_cost.size * problem.n_periods * len(problem.streams)
        return links * (1e-5 if PERIOD_CAPACITIES in self.needs else 1e-7)

    def columns(self) -> dict[str, Any]:
        problem = self.instance.problem
        products = len({stream.product for stream in problem.streams})
        return {
            "kind": "lifecycle",
            "model": problem.model,
            "variant": f"periods={problem.n_periods} products={products}",
            "n_customers": problem.n_customers,
            "n_sites": problem.n_sites,
        }

    def problem(self) -> LifecycleProblem:
        return replace(self.instance.problem)

    def miniature(self) -> "LifecycleCase":
        return LifecycleCase(Study("miniature", miniature_lifecycle(self.constraint_kinds)))

    def import_checker(self) -> None:
        if PERIOD_CAPACITIES in self.needs:
            import_module("clscbench.models.location.split_flows")

    def plan_text(self, plan: Sequence[Plan]) -> str:
        return plans_text(plan)

    def plan_from(self, text: str) -> list[Plan]:
        return [*map(plan_from_text, text.split("|"))]

    def known(self) -> Known | None:
        return known_value(self.key)

    def warnings(self) -> list[str]:
        return [*self.instance.warnings]

    def notes(self) -> list[str]:
        return [*self.instance.notes, *self.warnings()]


@dataclass(frozen=True)
class _BuiltStudy(LifecycleCase):
    chosen: Design = at_once

    @property
    def design(self) -> Design:
        return self.chosen


def _constraint_kinds(problem: LifecycleProblem) -> frozenset[str]:
    """Name the constraints of a lifecycle problem as `constraint_kinds` does."""
    return constraint_kinds(
        {
            "n_forward": problem.n_open[0],
            "n_reverse": problem.n_open[1],
            "forward_capacity": problem.capacity[0],
            "reverse_capacity": problem.capacity[1],
            "open_forward": bool(problem.must_open[:, 0].any()),
            "open_reverse": bool(problem.must_open[:, 1].any()),
            "closed": not problem.may_open.all(),
        }
    )


def miniature_lifecycle(kinds: frozenset[str]) -> LifecycleProblem:
    """The location miniature over three periods. `kinds` are as for `miniature_constraints`."""
    single = miniature_problem(kinds & {MAX_DISTANCE})
    fixed, free = np.array([single.forward_fixed, single.reverse_fixed]), np.zeros(single.n_sites)
    as_in_one_period = {PERIOD_COUNTS: COUNTS, PERIOD_CAPACITIES: CAPACITIES}
    limits = miniature_constraints(frozenset(as_in_one_period.get(kind, kind) for kind in kinds))
    must_open, closed = np.zeros((2, 3, *fixed.shape), bool)
    must_open[:, 0, limits.open_forward] = must_open[:, 1, limits.open_reverse] = True
    closed[:, :, limits.closed] = True
    curves = enumerate(([0.5, 1, 0.2], [0.1, 0.5, 0.8]))
    return LifecycleProblem(
        "cl",
        single.customers,
        single.sites,
        single.forward_cost / single.demand[:, None],
        tuple(Stream("", d, np.outer(curve, single.demand), 1.0, free) for d, curve in curves),
        np.array([1, 0.9, 0.8]),
        fixed,
        single.saving,
        opening=fixed,
        closing=fixed / 2,
        existing=np.zeros(fixed.shape, bool),
        must_open=must_open,
        may_open=~closed,
        max_distance=single.max_distance,
        n_open=tuple(COUNT if count else None for count in (limits.n_forward, limits.n_reverse)),
        capacity=tuple(
            None if limit is None else free + CAPACITY
            for limit in (limits.capacity, limits.reverse_capacity)
        ),
        is_static=STATIC in kinds,
    )
