"""The harness's side of a run: it checks what a solver hands in, and keeps the best."""

import math
from collections.abc import Callable
from typing import Any

from clscbench.core.answer import Answer, Finding, Progress, answer_of
from clscbench.core.clock import Clock
from clscbench.core.kinds import AnyProblem, Priced
from clscbench.core.relative import is_above
from clscbench.core.senses import false_bound, worth
from clscbench.errors import CheckError

OnProgress = Callable[[Progress, Any], None]


class FalseBoundError(CheckError):
    """A claimed lower bound, or a claim that there is no plan, cannot be true."""


class Recorder:
    """Its time starts when it is made, also on a clock that is running already."""

    def __init__(
        self, problem: AnyProblem, clock: Clock | None = None, on_progress: OnProgress | None = None
    ) -> None:
        self.problem = problem
        self.findings: list[Finding] = []
        self._on_progress = on_progress
        self._plan: Any = None
        self._costs: Priced | None = None
        self._lower_bound: float | None = None
        self._infeasibility, self._is_unbounded = "", False
        self.clock = clock or Clock()
        self._started = self.clock.elapsed if clock else 0.0

    @property
    def elapsed(self) -> float:
        return self.clock.elapsed - self._started

    def is_within(self, gap: float) -> bool:
        if self._costs is None or self._lower_bound is None:
            return False
        return self._costs.total - self._lower_bound <= gap * abs(self._costs.total)

    def report(self, plan: Any, lower_bound: float | None = None) -> None:
        if self.record(plan, lower_bound, self.elapsed) and self._on_progress:
            self._on_progress(*self.findings[-1])

    def adopt(self, plan: Any) -> None:
        """Report `plan` in place of the best so far, whatever it costs."""
        self.forget_plan()
        self.report(plan)

    def forget_plan(self) -> None:
        self._plan = self._costs = None

    def report_infeasible(self, cause: str) -> None:
        self._infeasibility = cause
        self._hold_claims_against_plan()

    def report_unbounded(self) -> None:
        if self._lower_bound is not None:
            raise FalseBoundError("called unbounded, but it has reported a bound")
        self._is_unbounded = True

    def record(self, plan: Any, lower_bound: float | None, seconds: float) -> bool:
        """Keep whichever is better than the best so far, and say whether either was."""
        improved = False
        if plan is not None and not (type(plan) is type(self._plan) and plan == self._plan):
            plan, costs = self.problem.checked(plan)
            if self._costs is None or costs.total < self._costs.total:
                self._plan, self._costs, improved = plan, costs, True
        if lower_bound is not None and lower_bound != -math.inf:
            if isinstance(lower_bound, str) or not math.isfinite(lower_bound):
                raise FalseBoundError(
                    f"the lower bound is {lower_bound!s:.40}, which is no finite number"
                )
            if self._lower_bound is None or lower_bound > self._lower_bound:
                self._lower_bound = max(self.problem.least_cost, float(lower_bound))
                improved = True
        if improved:
            self._hold_claims_against_plan()
            objective = None if self._costs is None else self._costs.total
            progress = Progress(seconds, objective, self._lower_bound)
            self.findings.append(Finding(progress, self._plan))
        return improved

    def answer(self, seconds: float, iterations: Any = None, nodes: Any = None) -> Answer:
        if self._is_unbounded:  # then its plans say nothing
            cause, building = "the objective can improve without limit", self.clock.build_seconds
            return Answer("unbounded", seconds=seconds, build_seconds=building, reason=cause)
        effort: dict[str, Any] = {
            "seconds": seconds,
            "build_seconds": self.clock.build_seconds,
            "iterations": _count(iterations),
            "nodes": _count(nodes),
            "trace": tuple(finding.progress for finding in self.findings),
        }
        if self._infeasibility:
            return Answer("infeasible", reason=self._infeasibility, **effort)
        return answer_of(self._plan, self._costs, self._lower_bound, **effort)

    def _hold_claims_against_plan(self) -> None:
        if self._costs is None:
            return
        objective = self._costs.total
        if self._infeasibility:
            self._infeasibility = ""
            plan = f"a feasible plan {worth(objective, self.problem.sign)}"
            raise FalseBoundError(f"called infeasible, but {plan}")
        tolerance = self.problem.cost_tolerance
        if self._lower_bound is None or self._lower_bound < objective - tolerance:
            return
        if is_above(self._lower_bound - tolerance, objective):
            claimed, self._lower_bound, sign = self._lower_bound, None, self.problem.sign
            raise FalseBoundError(false_bound(claimed, "a feasible plan", objective, sign))
        self._lower_bound = objective


def _count(value: Any) -> int | None:
    """A solver's counter is only watched, so one that is no number must not cost it its plan."""
    try:
        return None if value is None else int(value)
    except (TypeError, ValueError, OverflowError):
        return None
