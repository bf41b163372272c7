"""A run's result at an earlier moment, from the list of what it found."""

from collections.abc import Sequence
from dataclasses import replace

from clscbench.models.checker import check
from clscbench.models.clock import with_grace
from clscbench.models.problem import Problem
from clscbench.models.result import Finding, Result, result_of


def result_after(problem: Problem, findings: Sequence[Finding]) -> Result:
    if not findings:
        return Result("no_solution")
    progress, plan = findings[-1]
    costs = None if plan is None else check(problem, plan)
    result = result_of(problem, plan, costs, progress.lower_bound)
    return replace(result, trace=tuple(finding.progress for finding in findings))


def result_at_limit(
    problem: Problem, findings: Sequence[Finding], time_limit: float | None
) -> Result | None:
    """None if nothing was found late."""
    if time_limit is None:
        return None
    deadline = with_grace(time_limit)
    in_time = [finding for finding in findings if finding.progress.seconds <= deadline]
    return result_after(problem, in_time) if len(in_time) < len(findings) else None
