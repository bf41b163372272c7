"""The door through which every solver, built in or not, talks to the harness."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from clscbench.errors import CheckError
from clscbench.models.checker import Costs, check
from clscbench.models.clock import Clock
from clscbench.models.plan import Plan
from clscbench.models.problem import Problem
from clscbench.models.result import Finding, Progress, Result, result_of
from clscbench.models.tolerances import PROOF_TOLERANCE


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
        self._checked = problem  # whatever a solver assigns to `problem`
        self._on_progress = on_progress
        self._plan: Plan | None = None
        self._costs: Costs | None = None
        self._lower_bound: float | None = None
        self._findings: list[Finding] = []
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
            self._on_progress(self._findings[-1].progress, self._plan)

    def building(self) -> AbstractContextManager[None]:
        """Time what is inside as `build_seconds`. In a benchmark, a plug-in's clock runs on."""
        return self._clock.building()

    def _stage(
        self, problem: Problem, share: float, on_plan: Callable[[Plan], None] = lambda plan: None
    ) -> "Run":
        """A run on the same clock, for a part of the problem and a share of the time left."""
        limit = None if self.time_limit is None else share * self.time_left
        passed_on: Plan | None = None

        def on_progress(_: Progress, plan: Plan | None) -> None:
            nonlocal passed_on
            if plan is not None and plan is not passed_on:
                on_plan(passed_on := plan)

        return Run(
            problem, time_limit=limit, seed=self.seed, clock=self._clock, on_progress=on_progress
        )

    def _adopt(self, plan: Plan) -> None:
        """Report `plan` in place of the best so far, whatever it costs."""
        self._plan = self._costs = None
        self.report(plan)

    def _record(self, plan: Plan | None, lower_bound: float | None, seconds: float) -> bool:
        improved = False
        if plan is not None and not (isinstance(plan, Plan) and plan == self._plan):
            costs = check(self._checked, plan)
            if self._costs is None or costs.total < self._costs.total:
                self._plan, self._costs, improved = self._plain(plan), costs, True
        if lower_bound is not None and lower_bound != -math.inf:
            if not math.isfinite(lower_bound):
                raise FalseBoundError(f"the lower bound is {lower_bound}")
            if self._lower_bound is None or lower_bound > self._lower_bound:
                self._lower_bound, improved = max(0.0, float(lower_bound)), True
        if improved:
            objective = None if self._costs is None else self._costs.total
            self._hold_bound_against(objective)
            progress = Progress(seconds, objective, self._lower_bound)
            self._findings.append(Finding(progress, self._plan))
        return improved

    def _plain(self, plan: Plan) -> Plan:
        """Another process could not read a solver's own subclass, and UFL has no reverse sites."""
        if not self._checked.has_returns:
            return Plan(plan.forward)
        return plan if type(plan) is Plan else Plan(plan.forward, plan.reverse)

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
        return replace(
            result_of(self._checked, self._plan, self._costs, self._lower_bound),
            seconds=seconds,
            build_seconds=self._clock.build_seconds,
            iterations=_count(self.iterations),
            nodes=_count(self.nodes),
            trace=tuple(finding.progress for finding in self._findings),
        )


def _count(value: Any) -> int | None:
    """A solver's counter is only watched, so one that is no number must not cost it its plan."""
    try:
        return int(value)
    except (TypeError, ValueError, OverflowError):
        return None


Solver = Callable[[Problem, Run], Plan | None]
"""A solver returns its plan, or None if it has reported its plans through the run."""
