"""A stored run: the columns of runs.csv, and how a worker's outcome fills them."""

from typing import Any

from clscbench.benchmarks.tasks import Task
from clscbench.benchmarks.workers.messages import Outcome
from clscbench.models.result import Result

FORMAT_VERSION = 1
FAILURES = ("invalid", "error", "timeout", "no_solution")
CASE_COLUMNS = ["instance", "model", "mode", "alpha", "beta", "gamma", "sweep"]

COLUMNS: dict[str, type] = {
    "instance": str,
    "model": str,
    "mode": str,
    "alpha": float,
    "beta": float,
    "gamma": float,
    "sweep": str,
    "solver": str,
    "seed": int,
    "status": str,
    "objective": float,
    "lower_bound": float,
    "gap": float,
    "reference": float,
    "reference_status": str,
    "true_gap": float,
    "seconds": float,
    "build_seconds": float,
    "time_limit": float,
    "iterations": int,
    "nodes": int,
    "peak_memory_mb": float,
    "undisturbed_share": float,
    "probe_seconds": float,
    "forward_sites": str,
    "reverse_sites": str,
    "trace": str,
    "reason": str,
    "family": str,
    "n_customers": int,
    "n_sites": int,
    "instance_hash": str,
    "solver_hash": str,
    "environment": str,
}


def record_of(task: Task, outcome: Outcome, environment_id: str) -> dict[str, Any]:
    """Everything but the columns that depend on other runs. `case_key` links to references."""
    case, instance, result = task.case, task.case.instance, outcome.result
    plan = result.plan
    return {
        "instance": instance.name,
        "model": case.model,
        "mode": case.mode,
        "alpha": case.alpha,
        "beta": case.beta,
        "gamma": case.gamma,
        "sweep": case.sweep,
        "solver": task.solver.label,
        "seed": task.seed,
        "status": result.status,
        "objective": result.objective,
        "lower_bound": result.lower_bound,
        "seconds": _significant(result.seconds),
        "build_seconds": _significant(result.build_seconds),
        "time_limit": task.time_limit,
        "iterations": result.iterations,
        "nodes": result.nodes,
        "peak_memory_mb": outcome.peak_memory_mb and round(outcome.peak_memory_mb),
        "undisturbed_share": round(outcome.undisturbed_share, 2),
        "probe_seconds": outcome.probe_seconds and _significant(outcome.probe_seconds, 3),
        "forward_sites": " ".join(map(str, plan.forward)) if plan else "",
        "reverse_sites": " ".join(map(str, plan.reverse)) if plan else "",
        "trace": _trace_text(result),
        "reason": result.reason.encode(errors="replace").decode(),
        "family": instance.family,
        "n_customers": len(instance.customers),
        "n_sites": len(instance.sites),
        "instance_hash": instance.digest,
        "solver_hash": task.solver.digest,
        "environment": environment_id,
        "case_key": case.key,
    }


def improvements(trace: str, seconds: float, objective: float) -> list[tuple[float, float]]:
    """When a run found each better plan, and its cost. No trace means one plan, at the end."""
    steps = [step.split(":") for step in trace.split()]
    return [(float(when), float(cost)) for when, cost in steps] or [(seconds, objective)]


def site_numbers(text: str) -> tuple[int, ...]:
    return tuple(map(int, text.split()))


def _trace_text(result: Result) -> str:
    found: dict[float, float] = {}
    for step in result.trace:
        if step.objective is not None:
            found.setdefault(step.objective, step.seconds)
    if all(seconds >= 0.95 * result.seconds for seconds in found.values()):
        return ""
    return " ".join(f"{seconds:.3g}:{cost:.9g}" for cost, seconds in found.items())


def _significant(value: float, digits: int = 5) -> float:
    return float(f"{value:.{digits}g}")
