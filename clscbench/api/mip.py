"""Solving one of a user's own MIPs."""

import os
from pathlib import Path

from clscbench.api.attempts import Settings, attempt
from clscbench.api.results.mip import MipResult, result_of
from clscbench.arguments import checked_arguments
from clscbench.errors import InputError
from clscbench.importers.mip.sources import mip_source
from clscbench.kinds.mip.case import case_of
from clscbench.solvers.matching import default_solver
from clscbench.solvers.spec import SolverName


@checked_arguments
def solve_mip(
    model: str | os.PathLike[str],
    *,
    solver: SolverName | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    isolated: bool = False,
    gap: float | str | None = None,
    progress: bool = False,
) -> MipResult:
    """Solve a mixed-integer linear program, and check the answer against its matrix.

    Parameters
    ----------
    model
        An MPS or LP file, gzipped or not, or "FILE.py:FUNCTION" that returns a Pyomo model.
    solver
        "highs" (the default), "highs-tuned", "cbc" or "pyomo:NAME", with any options, or a
        plug-in that handles "mip".
    seed
        Any but 0 shuffles the rows and columns for a built-in solver.
    time_limit, isolated, gap, progress
        As for `solve`.

    Returns
    -------
    MipResult
        With its objective and bound in the model's own sense.

    Raises
    ------
    InputError
        If the model cannot be read or is not linear, or the solver does not handle MIPs.
    CheckError
        If the solver hands in an infeasible plan or a false bound.
    """
    if (source := mip_source(Path(model))) is None:
        raise InputError(f"{model}: a MIP is a .mps or .lp file, or FILE.py:FUNCTION")
    case = case_of(source)
    problem = case.problem()
    solver = default_solver(problem) if solver is None else solver
    settings = Settings(solver, time_limit, seed, isolated, progress, gap)
    return result_of(attempt(problem, source.name, settings), case, settings.label)
