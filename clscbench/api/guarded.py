"""Solving in a process of its own, where a solver cannot hang, crash or print into the answer."""

from dataclasses import dataclass, replace
from typing import Any

from clscbench.benchmarks.mismatches import refuse_mismatches
from clscbench.benchmarks.tasks import Task
from clscbench.benchmarks.workers.local import default_memory_limit_mb
from clscbench.benchmarks.workers.process import WorkerProcess
from clscbench.errors import CheckError
from clscbench.instances.cases import LocationCase
from clscbench.instances.lifecycle.study import LifecycleCase, Study
from clscbench.models.answer import Answer
from clscbench.models.case import Case
from clscbench.models.instance import Instance
from clscbench.models.lifecycle.problem import LifecycleProblem
from clscbench.models.problem import Problem
from clscbench.solvers.spec import SolverSpec


@dataclass(frozen=True)
class _BuiltCase(LocationCase):
    """Its problem is built already, perhaps with parameters that vary by row."""

    built: Any = None

    @property
    def needs(self) -> frozenset[str]:
        return self.problem().needs

    def problem(self) -> Problem:
        problem: Problem = self.built
        return problem


def solve_guarded(
    problem: Problem | LifecycleProblem,
    name: str,
    sequential: bool,
    solver: SolverSpec,
    time_limit: float | None,
    seed: int,
) -> Answer:
    task = Task(_case_of(problem, name, sequential), solver, seed, time_limit)
    refuse_mismatches([task])
    worker = WorkerProcess(solver, default_memory_limit_mb(1), is_scored=False)
    try:
        answer = worker.run(task).result
    finally:
        worker.stop()
    if answer.status in ("invalid", "error"):
        raise CheckError(f"{solver.label} failed: {answer.reason}")
    if answer.status == "timeout":
        return replace(answer, status="feasible" if answer.plan else "no_solution")
    return answer


def _case_of(problem: Problem | LifecycleProblem, name: str, sequential: bool) -> Case:
    if isinstance(problem, LifecycleProblem):
        return LifecycleCase(Study(name, problem))
    costs = (problem.demand, problem.forward_fixed, problem.forward_cost)
    instance = Instance(name, problem.customers, problem.sites, *costs)
    return _BuiltCase(instance, problem.model, sequential, None, None, None, built=problem)
