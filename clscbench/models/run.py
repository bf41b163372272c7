"""The door through which every solver, built in or not, talks to the harness."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cached_property

import numpy as np

from clscbench.errors import CheckError
from clscbench.models.checker import Costs, check
from clscbench.models.clock import Clock
from clscbench.models.plan import Plan
from clscbench.models.problem import Problem
from clscbench.models.result import PROOF_TOLERANCE, Progress, Result


class FalseBoundError(CheckError):
    """A claimed lower bound cannot be one."""


class Run:
    """One solver's go at one problem: its clock, its random numbers and its best findings."""

    def __init__(
        self,
        problem: Problem,
        *,
        time_limit: float | None = None,
        seed: int = 0,
        clock: Clock | None = None,
        on_progress: Callable[[Progress, Plan | None], None] | None = None,
    ) -> None:
        self.problem = problem
        self.time_limit = time_limit
        self.seed = seed
        self.iterations: int | None = None
        """A solver may set this and `nodes`; `compare` watches both."""
        self.nodes: int | None = None
        self._on_progress = on_progress
        self._plan: Plan | None = None
        self._costs: Costs | None = None
        self._lower_bound: float | None = None
        self._trace: list[Progress] = []
        self._clock = clock or Clock()
        self._started = self._clock.elapsed if clock else 0.0

    @cached_property
    def rng(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)

    @property
    def elapsed(self) -> float:
        return self._clock.elapsed - self._started

    @property
    def time_left(self) -> float:
        """Seconds until the limit: zero once it has passed, infinite if there is none."""
        return math.inf if self.time_limit is None else max(0.0, self.time_limit - self.elapsed)

    def report(self, plan: Plan | None = None, *, lower_bound: float | None = None) -> None:
        """Hand in a plan, a lower bound or both. The best of each is kept.

        An infeasible plan, or a bound above a plan's cost, raises and makes the run invalid.
        """
        if self._record(plan, lower_bound, self.elapsed) and self._on_progress:
            self._on_progress(self._trace[-1], self._plan)

    def building(self) -> AbstractContextManager[None]:
        """Count the time spent inside as `build_seconds`: for building a MIP model only."""
        return self._clock.building()

    def _stage(self, problem: Problem, share: float) -> "Run":
        """A run on the same clock, for a part of the problem and a share of the time left."""
        limit = None if self.time_limit is None else share * self.time_left
        return Run(problem, time_limit=limit, seed=self.seed, clock=self._clock)

    def _record(self, plan: Plan | None, lower_bound: float | None, seconds: float) -> bool:
        improved = False
        if plan is not None and not (isinstance(plan, Plan) and plan == self._plan):
            costs = check(self.problem, plan)
            if self._costs is None or costs.total < self._costs.total:
                self._plan = plan if self.problem.has_returns else Plan(plan.forward)
                self._costs, improved = costs, True
        if lower_bound is not None and lower_bound != -math.inf:
            if not math.isfinite(lower_bound):
                raise FalseBoundError(f"the lower bound is {lower_bound}")
            if self._lower_bound is None or lower_bound > self._lower_bound:
                self._lower_bound, improved = max(0.0, float(lower_bound)), True
        if improved:
            objective = None if self._costs is None else self._costs.total
            self._hold_bound_against(objective)
            self._trace.append(Progress(seconds, objective, self._lower_bound))
        return improved

    def _hold_bound_against(self, objective: float | None) -> None:
        if objective is None or self._lower_bound is None or self._lower_bound <= objective:
            return
        if self._lower_bound > objective * (1 + PROOF_TOLERANCE):
            claimed, self._lower_bound = self._lower_bound, None
            raise FalseBoundError(
                f"false bound: {claimed:.12g} is above a feasible plan's cost, {objective:.12g}"
            )
        self._lower_bound = objective

    def _result(self, seconds: float) -> Result:
        plan, costs, bound = self._plan, self._costs, self._lower_bound
        if costs is None:
            status = "no_solution"
        elif bound is not None and costs.total - bound <= PROOF_TOLERANCE * costs.total:
            status = "optimal"
        else:
            status = "feasible"
        names = self.problem.sites
        return Result(
            status,
            plan,
            costs,
            bound,
            forward_sites=tuple(names[j] for j in plan.forward) if plan else (),
            reverse_sites=tuple(names[j] for j in plan.reverse) if plan else (),
            seconds=seconds,
            build_seconds=self._clock.build_seconds,
            iterations=None if self.iterations is None else int(self.iterations),
            nodes=None if self.nodes is None else int(self.nodes),
            trace=tuple(self._trace),
        )


Solver = Callable[[Problem, Run], Plan | None]
"""A solver returns its plan, or None if it has reported its plans through the run."""
