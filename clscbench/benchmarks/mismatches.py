"""Refuses, before any run, a solver that does not handle one of its cases."""

from collections.abc import Sequence

from clscbench.benchmarks.tasks import Task
from clscbench.benchmarks.workers.local import default_memory_limit_mb
from clscbench.benchmarks.workers.process import WorkerProcess
from clscbench.solvers.matching import refuse_unhandled
from clscbench.solvers.protocol import refuse_other_kind
from clscbench.solvers.spec import SolverSpec


def refuse_mismatches(tasks: Sequence[Task]) -> None:
    handled: dict[SolverSpec, frozenset[str]] = {}
    for task in tasks:
        spec, case = task.solver, task.case
        if case.needs:
            if spec not in handled:
                handled[spec] = _handled(task)
            refuse_unhandled(spec.label, spec.kind, handled[spec], case.needs, case.instance.name)
        if spec.kind == "program":
            refuse_other_kind(spec.label, spec.protocol, task.names["kind"], case.instance.name)


def _handled(task: Task) -> frozenset[str]:
    if task.solver.handles is not None:
        return task.solver.handles
    return WorkerProcess(task.solver, default_memory_limit_mb(1)).handled(task)
