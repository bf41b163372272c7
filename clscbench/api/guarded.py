"""Solving for the command line, where a solver must not hang, crash or print into the answer."""

from dataclasses import replace

from clscbench.api.solving import solve
from clscbench.benchmarks.tasks import Case, Task
from clscbench.errors import CheckError
from clscbench.models.result import Result
from clscbench.solvers.spec import solver_spec


def solve_guarded(case: Case, solver: str, time_limit: float | None, seed: int) -> Result:
    task = Task(case, solver_spec(solver), seed, time_limit)
    if task.solver.built_in and task.solver.built_in.is_compiled:
        return solve(
            case.problem(),
            sequential=case.sequential,
            solver=solver,
            time_limit=time_limit,
            seed=seed,
        )
    from clscbench.benchmarks.workers.local import default_memory_limit_mb
    from clscbench.benchmarks.workers.process import WorkerProcess

    worker = WorkerProcess(task.solver, default_memory_limit_mb(1), is_scored=False)
    try:
        result = worker.run(task).result
    finally:
        worker.stop()
    if result.status in ("invalid", "error"):
        raise CheckError(f"{solver} failed: {result.reason}")
    if result.status == "timeout":
        return replace(result, status="feasible" if result.plan else "no_solution")
    return result
