"""The dissertation's Lagrangian heuristic, as published and with local search.

This module has its options, its start and its loop, and subgradient.py has one iteration. Every
multiplier of a direction starts at

    start · (the mean fixed cost + the mean volume)           (2.19), (2.20)
"""

import itertools
import math
from dataclasses import dataclass, fields
from typing import Any, cast

import numpy as np

from clscbench.core.arrays import Floats, Ints
from clscbench.core.budget import Budget, Standing
from clscbench.core.deadline import check_deadline, timed_blocks
from clscbench.core.run import Run
from clscbench.errors import unknown_name
from clscbench.heuristics.parameters import SEARCH_SLICES
from clscbench.heuristics.subgradient import (
    Relaxation,
    iterate,
    iterate_with_search,
    update_incumbent,
)
from clscbench.methods.common.integer_costs import IntegerCosts
from clscbench.methods.common.jit import SLICE_WORK, new_record
from clscbench.methods.common.local_search import descend
from clscbench.methods.common.neighbourhood import Neighbourhood, new_neighbourhood, reset
from clscbench.methods.common.options import check_option
from clscbench.methods.common.states import (
    BOTH,
    FORWARD,
    direction_costs,
    plan_of,
    start_or_empty,
    start_states,
    state_costs,
)
from clscbench.models.location.plan import Plan
from clscbench.models.location.problem import Problem, is_big


@dataclass(frozen=True)
class Parameters:
    """The options that a user may set. The defaults are the published ones."""

    step: float = 2.0
    """δ at the start."""
    halve_after: int = 12
    """Iterations in a row without a better lower bound, after which δ halves."""
    min_step: float = 1e-4
    """It stops once δ is this small."""
    max_iterations: int = 10_000
    gap: float = 1e-4
    """It stops once the bounds are within this share of the upper one."""
    damping: float = 0.3
    """C of (2.23) and (2.24): the weight of the previous search direction."""
    start: float = 10.0
    """The factor in the first multipliers, (2.19) and (2.20)."""

    @classmethod
    def named(cls, values: dict[str, Any]) -> "Parameters":
        known = [field.name for field in fields(cls)]
        for name in values.keys() - known:
            raise unknown_name("option", name, known)
        return cls(**values)

    def __post_init__(self) -> None:
        check_option("step", self.step, 0, 100)
        check_option("halve_after", self.halve_after, 1, 1e7, whole=True)
        check_option("min_step", self.min_step, 0, 100)
        check_option("max_iterations", self.max_iterations, 1, 1e7, whole=True)
        check_option("gap", self.gap, 0, 1)
        check_option("damping", self.damping, 0, 1)
        check_option("start", self.start, 0, 1e6)


def lagrangian(problem: Problem, run: Run, **parameters: Any) -> Plan:
    """The published method. See `Parameters`."""
    return _Search(problem, run, Parameters.named(parameters), local_search=False).finish()


def lagrangian_ls(problem: Problem, run: Run, **parameters: Any) -> Plan:
    """The published method, with its plans improved by add, drop and swap moves."""
    return _Search(problem, run, Parameters.named(parameters), local_search=True).finish()


def bounds_by_iteration(problem: Problem, local_search: bool, parameters: Parameters) -> Floats:
    """A row for each iteration: its lower and upper bound, then the best of each so far."""
    search = _Search(problem, Run(problem), parameters, local_search)
    search.finish()
    return search.relax.bounds[: search.record["iterations"]].copy()


class _Search:
    """The iterations, as a `Budget` runs them.

    The local search, if any, starts from the empty plan or the user's start before them. After
    them, it starts from the last relaxation's plan and from the incumbent.
    """

    def __init__(self, problem: Problem, run: Run, options: Parameters, local_search: bool) -> None:
        self.problem, self.budget = problem, Budget(run)
        self.relax = _new_relaxation(problem, options)
        self.record = self.relax.record[0]
        if (states := start_states(run)) is not None:
            update_incumbent(self.relax, states)
            self.record["target"] = self.record["upper"]
        self.near = new_neighbourhood(IntegerCosts(problem)) if local_search else None
        if self.near:
            self.most_moves = 1 + SEARCH_SLICES * SLICE_WORK // self.near.cost.size
            self._improve(self.near, start_or_empty(run))
            if is_big(problem):
                run.report(self.best_plan())
        check_deadline()

    def finish(self) -> Plan:
        return cast(Plan, self.budget.spend_on(self))

    def solve(self) -> None:
        relax, near = self.relax, self.near
        per_slice = 1 + SLICE_WORK // (len(relax.multiplier) * (relax.cost[0].size + 1000))
        for until in itertools.count(per_slice, per_slice):
            if near:
                is_finished = iterate_with_search(relax, until, near, self.most_moves)
            else:
                is_finished = iterate(relax, until)
            if is_finished or not self.budget.allows():
                break
        for states in (relax.state, relax.incumbent):
            if near and (self.budget.has_time or not is_big(self.problem)):
                self._improve(near, states)

    def best_cost(self) -> float:
        return float(self.record["upper"])

    def best_plan(self) -> Plan:
        return plan_of(self.relax.incumbent)

    def standing(self) -> Standing:
        return Standing(float(self.record["lower"]), int(self.record["iterations"]))

    def _improve(self, near: Neighbourhood, states: Ints) -> None:
        """Descend from the plan `states` to a local optimum, and update the incumbent."""
        reset(near, states)
        while not descend(near, 1 + self.most_moves // SEARCH_SLICES) and self.budget.has_time:
            pass
        update_incumbent(self.relax, near.state)


def _new_relaxation(problem: Problem, parameters: Parameters) -> Relaxation:
    """The state before the first iteration, with every site open as the first incumbent."""
    costs, m = direction_costs(problem), problem.n_sites
    fixed = (problem.forward_fixed, problem.reverse_fixed)
    volume = (problem.demand, problem.returns)
    first = [parameters.start * (_mean(fixed[d]) + _mean(volume[d])) for d in range(len(costs))]
    # A customer with no cost anywhere is served by the site that step 4 opens. Relaxing such
    # customers too, as at α = 0, would leave their multipliers swinging and stall the rest.
    relaxed = np.array(
        [np.hstack([cost[i].max(axis=1) > 0 for i in timed_blocks(*cost.shape)]) for cost in costs]
    )
    record = new_record(
        "iterations stalled next_search halve_after",
        floats="lower upper target step min_step gap damping",
    )
    for name in ("step", "halve_after", "min_step", "gap", "damping"):
        record[name] = getattr(parameters, name)
    record["lower"], record["upper"] = -np.inf, np.inf
    relax = Relaxation(
        cost=(problem.forward_cost, problem.reverse_cost),
        state_cost=state_costs(problem),
        multiplier=relaxed * np.array(first)[:, None],
        relaxed=relaxed,
        search_direction=np.zeros(relaxed.shape),
        value=np.zeros((2, m)),
        state=np.zeros(m, np.int64),
        open_sites=np.zeros(m, np.int64),
        barrier=np.zeros(m),
        incumbent=np.zeros(m, np.int64),
        bounds=np.empty((parameters.max_iterations, 4)),
        record=record,
    )
    # With forbidden links, only the plan that opens everything is sure to be feasible.
    all_open = np.full(m, BOTH if problem.has_returns else FORWARD)
    record["target"] = update_incumbent(relax, all_open)
    return relax


def _mean(values: Floats) -> float:
    return math.fsum(values.tolist()) / len(values)  # NumPy's sum varies with the processor
