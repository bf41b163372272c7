"""Working with one network."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from clscbench.dissertation.experiment import STUDY_MODELS
from clscbench.errors import InputError
from clscbench.files import refuse_to_overwrite
from clscbench.instances.loading import as_instance
from clscbench.models.instance import Instance
from clscbench.models.problem import Problem
from clscbench.models.result import Result
from clscbench.models.run import Run, Solver
from clscbench.models.similarity import SiteDistances
from clscbench.readers.reading import Source
from clscbench.reports.network.designs import DesignComparison
from clscbench.solvers.built_in import DEFAULT_SOLVER
from clscbench.solvers.execution import check_settings, execute
from clscbench.solvers.loading import load_solver, warm_up
from clscbench.solvers.spec import SolverName, solver_spec

if TYPE_CHECKING:
    import pandas as pd

INTERRUPTED = "interrupted"


def solve(
    problem: Problem | Instance | Source,
    model: str | None = None,
    *,
    alpha: ArrayLike | None = None,
    beta: ArrayLike | None = None,
    gamma: ArrayLike | None = None,
    saving: ArrayLike | None = None,
    sequential: bool = False,
    solver: SolverName = DEFAULT_SOLVER,
    time_limit: float | None = None,
    seed: int = 0,
) -> Result:
    """Solve a Problem, or a model on anything that `load` takes, in this process.

    Ctrl-C stops the solver; the result then has its best plan so far, and `reason` says so.
    """
    if not isinstance(problem, Problem):
        problem = as_instance(problem).problem(
            model, alpha=alpha, beta=beta, gamma=gamma, saving=saving
        )
    elif any(value is not None for value in (model, alpha, beta, gamma, saving)):
        raise InputError("a Problem already has its model and parameters")
    check_settings(problem.model, sequential, time_limit, seed)
    function = solver if callable(solver) else _ready(solver)
    run = Run(problem, time_limit=time_limit, seed=seed)
    try:
        return execute(function, run, sequential)
    except KeyboardInterrupt:
        return replace(run._result(run.elapsed), reason=INTERRUPTED)


def compare_designs(
    instance: Instance | Source,
    *,
    alpha: ArrayLike | None = None,
    beta: ArrayLike | None = None,
    gamma: ArrayLike | None = None,
    saving: ArrayLike | None = None,
    solver: SolverName = DEFAULT_SOLVER,
    time_limit: float | None = None,
    seed: int = 0,
) -> list[DesignComparison]:
    """CL, FD and RD, each integrated and sequential. The time limit is for each of the six."""
    loaded = as_instance(instance)

    def solve_one(model: str, sequential: bool) -> Result:
        own_saving = saving if model == "cl" else None
        problem = loaded.problem(model, alpha=alpha, beta=beta, gamma=gamma, saving=own_saving)
        return solve(
            problem, sequential=sequential, solver=solver, time_limit=time_limit, seed=seed
        )

    return designs_by(solve_one, loaded)


def designs_by(
    solve_one: Callable[[str, bool], Result], instance: Instance
) -> list[DesignComparison]:
    distances = SiteDistances(instance) if SiteDistances.exist_in(instance) else None
    designs = []
    for model in STUDY_MODELS:
        results = []
        for sequential in (False, True):
            results.append(solve_one(model, sequential))
            if results[-1].reason == INTERRUPTED:
                raise KeyboardInterrupt
        one, other = (result.plan for result in results)
        forward = reverse = None
        if distances and one and other:
            forward = distances.ratio(one.forward, other.forward)
            reverse = distances.ratio(one.reverse, other.reverse)
        designs.append(DesignComparison(model, results[0], results[1], forward, reverse))
    return designs


def lagrangian_bounds(
    problem: Problem, *, local_search: bool = False, **parameters: Any
) -> pd.DataFrame:
    """The Lagrangian heuristic's bounds at each iteration, and the best of each so far."""
    import pandas as pd

    from clscbench.heuristics.lagrangian import Parameters, bounds_by_iteration

    bounds = bounds_by_iteration(problem, local_search, Parameters.named(parameters))
    iterations = pd.RangeIndex(1, len(bounds) + 1, name="iteration")
    return pd.DataFrame(bounds, iterations, ["lower", "upper", "best_lower", "best_upper"])


def export(problem: Problem, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    """Write the MIP of `problem` as an .lp or .mps file."""
    from clscbench.exact.mip.export import write_model

    refuse_to_overwrite([] if overwrite else [Path(path)])
    write_model(problem, Path(path))


def _ready(name: str) -> Solver:
    spec = solver_spec(name)
    if spec.built_in and spec.built_in.is_compiled:
        _compile(spec.target)
    return load_solver(spec)


@cache
def _compile(name: str) -> None:
    spec = solver_spec(name)
    warm_up(spec, load_solver(spec), "cl")
