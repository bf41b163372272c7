"""From a MIP's source to its problem."""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from clscbench.errors import InputError
from clscbench.importers.mip.sources import MipSource
from clscbench.models.mip.problem import MipProblem

BUILD_SECONDS = 600
_INFINITE = 1e20  # to a MIP solver


def refuse_mistyped(source: MipSource) -> None:
    """A slip in the command is not a model's fault, so it stops the command."""
    if not os.path.isfile(source.file):  # noqa: PTH113 (Path.is_file raises on an overlong name)
        raise InputError(f"{source.file}: no such file")
    if source.suffix == ".py" and not source.function:
        raise InputError(
            f"{source}: name the function that returns the Pyomo model, as in {source}:build"
        )


def read_mip(source: MipSource, import_path: Sequence[Path] = ()) -> tuple[MipProblem, list[str]]:
    """The problem, and any warnings. A Pyomo model runs in the first folder of `import_path`."""
    refuse_mistyped(source)
    if source.function:
        problem, warnings = _built_by_script(source, import_path), list[str]()
    else:
        from clscbench.importers.mip.matrix_files import read_matrix_file

        problem, warnings = read_matrix_file(source.file, source.suffix)
    if fault := _fault_of(problem):
        raise InputError(f"{source}: {fault}")
    return problem, warnings


def _built_by_script(source: MipSource, import_path: Sequence[Path]) -> MipProblem:
    """In a new process, where the user's code can neither crash this one nor be remembered."""
    folders = [*map(str, import_path), *(str(Path(entry).absolute()) for entry in sys.path)]
    # A model that loops over a set of texts has the same order each time only with one hash seed.
    settings = {"PYTHONPATH": os.pathsep.join(folders), "PYTHONHASHSEED": "0"}
    with tempfile.TemporaryDirectory() as scratch:
        answer = Path(scratch, "problem.pickle")
        command = [sys.executable, "-B", "-P", "-m", "clscbench.importers.mip.pyomo_script"]
        try:
            ended = subprocess.run(
                [*command, source.file.absolute(), source.function, answer],
                cwd=import_path[0] if import_path else None,
                env=os.environ | settings,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                timeout=BUILD_SECONDS,
            )
        except subprocess.TimeoutExpired:
            raise InputError(f"{source}: it built no model within {BUILD_SECONDS} s") from None
        if not answer.exists():
            raise InputError(f"{source}: its process ended with code {ended.returncode}")
        found: MipProblem | str = pickle.loads(answer.read_bytes())
    if isinstance(found, str):
        raise InputError(f"{source}: {' '.join(found.split())}")
    return found


def _fault_of(problem: MipProblem) -> str:
    if not problem.column_names:
        return "it has no columns"
    rows_of_entries = np.repeat(np.arange(len(problem.row_names)), np.diff(problem.matrix.indptr))
    for i in rows_of_entries[~(np.abs(problem.matrix.data) < _INFINITE)]:
        return f"row {problem.row_names[i]} has a coefficient that is no finite number"
    if not (np.abs(np.append(problem.cost, problem.constant)) < _INFINITE).all():
        return "the objective has a coefficient that is no finite number"
    for names, lower, upper in (
        (problem.row_names, problem.row_lower, problem.row_upper),
        (problem.column_names, problem.lower, problem.upper),
    ):
        for k in np.flatnonzero(~((lower < _INFINITE) & (upper > -_INFINITE))):
            return f"{names[k]} cannot lie between {lower[k]:g} and {upper[k]:g}"
    return ""
