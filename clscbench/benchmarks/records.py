"""A stored run: how a worker's outcome fills the columns of runs.csv."""

import time
from functools import lru_cache
from typing import Any

from clscbench.benchmarks.columns import FORMAT_VERSION, LARGEST_COUNT
from clscbench.benchmarks.tasks import Task
from clscbench.benchmarks.workers.messages import Outcome
from clscbench.core.answer import Answer
from clscbench.core.case import Case
from clscbench.wording import one_line

FAILURES = ("invalid", "error", "timeout", "no_solution")
CASE_COLUMNS = ["instance", "model", "mode", "alpha", "beta", "gamma", "sweep"]
CASE_NAME = [*CASE_COLUMNS, "kind", "variant"]
"""What a user calls one case, whatever its data and time limit."""
_LONGEST_REASON = 600


def record_of(task: Task, outcome: Outcome, environment_id: str) -> dict[str, Any]:
    """Everything but the commit, and the columns that depend on other runs."""
    case, instance, solver = task.case, task.case.instance, task.solver
    return {
        **task.names,
        **_answer(case, outcome),
        **_late_answer(case, outcome),
        **_measurements(outcome, clock_paused=not solver.is_plug_in),
        "time_limit": task.time_limit,
        "conditions": str(task.conditions),
        "family": instance.family,
        "instance_hash": case.data_hash,
        "solver_name": solver.name,
        "solver_hash": solver.digest,
        "environment": environment_id,
        "finished": _timestamp(int(time.time())),
        "case_key": case.key,
        "format_version": FORMAT_VERSION,
    }


def improvements(trace: str, seconds: float, objective: float) -> list[tuple[float, float]]:
    """When a run found each better plan, and its cost. No trace means one plan, at the end."""
    steps = [(float(when), float(cost)) for when, cost in (s.split(":") for s in trace.split())]
    return [*steps[:-1], (steps[-1][0] if steps else seconds, objective)]


def trace_text(steps: list[tuple[float, float]]) -> str:
    return " ".join(f"{seconds:.3g}:{cost:.9g}" for seconds, cost in steps)


def _answer(case: Case, outcome: Outcome) -> dict[str, Any]:
    """What the run had at its time limit."""
    result = outcome.result
    scored = outcome.at_limit or result
    reasons, counts = [result.reason], {"iterations": result.iterations, "nodes": result.nodes}
    if result.costs and not scored.costs:
        reasons.append(f"its first plan came after {_steps(result)[0][0]:.3g} s, past the limit")
    for name, count in counts.items():
        if count is not None and not 0 <= count <= LARGEST_COUNT:
            reasons.append(f"its count of {name} is not from 0 to 2^53, and was left out")
            counts[name] = None
    steps = _steps(scored)
    is_at_the_end = not outcome.at_limit and all(t >= 0.95 * result.seconds for t, _ in steps)
    return {
        "status": result.status if result.status in FAILURES else scored.status,
        "objective": scored.objective,
        "lower_bound": scored.lower_bound,
        **counts,
        **({} if scored.plan is None else case.plan_columns(scored.plan)),
        "trace": "" if is_at_the_end else trace_text(steps),
        "reason": one_line("; ".join(filter(None, reasons))[:_LONGEST_REASON]),
    }


def _late_answer(case: Case, outcome: Outcome) -> dict[str, Any]:
    if (at_limit := outcome.at_limit) is None:
        return {}
    result, late = outcome.result, dict[str, Any]()
    if result.lower_bound != at_limit.lower_bound:
        late["late_lower_bound"] = result.lower_bound
        late["late_seconds"] = _significant(result.trace[-1].seconds)
    if result.costs and result.plan != at_limit.plan:
        late["late_objective"], late["late_plan"] = result.objective, case.plan_text(result.plan)
        late["late_seconds"] = _significant(_steps(result)[-1][0])
    return late


def _measurements(outcome: Outcome, clock_paused: bool) -> dict[str, Any]:
    result, readings = outcome.result, outcome.readings
    return {
        "seconds": _significant(result.seconds),
        "build_seconds": _significant(result.build_seconds),
        "off_clock_seconds": _significant(result.build_seconds) if clock_paused else 0.0,
        "cpu_seconds": readings.cpu_seconds and _significant(readings.cpu_seconds, 4),
        "peak_memory_mb": readings.peak_memory_mb and round(readings.peak_memory_mb),
        "memory_limit_mb": outcome.memory_limit_mb,
        "undisturbed_share": round(readings.undisturbed_share, 2),
        "probe_seconds": readings.probe_seconds and _significant(readings.probe_seconds, 3),
        "cold_probe_seconds": readings.cold_probe_seconds
        and _significant(readings.cold_probe_seconds, 3),
        "warm_up_seconds": _significant(outcome.start.warm_up_seconds, 3),
        "warm_up_fault": one_line(outcome.start.warm_up_fault),
        "earlier_runs": outcome.earlier_runs,
    }


def _steps(result: Answer) -> list[tuple[float, float]]:
    steps: list[tuple[float, float]] = []
    for seconds, objective, _ in result.trace:
        if objective is not None and not (steps and steps[-1][1] == objective):
            steps.append((seconds, objective))
    return steps


@lru_cache(maxsize=1)
def _timestamp(second: int) -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(second))


def _significant(value: float, digits: int = 5) -> float:
    return float(f"{value:.{digits}g}")
