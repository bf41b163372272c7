"""Writes a problem for other MIP solvers."""

import errno
import tempfile
from collections.abc import Iterator
from pathlib import Path

import highspy
import numpy as np

from clscbench.errors import InputError
from clscbench.exact.mip.highs_direct import as_mip
from clscbench.exact.mip.highs_driver import highs_lp, silent_highs
from clscbench.files import atomic_path
from clscbench.models.conditioning import capped, cost_ceiling
from clscbench.models.problem import Problem
from clscbench.models.sparse_model import SparseModel, sparse_model

_FORBIDDING = 100  # times the ceiling: such a cost drowns the others in a solver's tolerances
_INFINITE = 1e20  # to a MIP solver
_COMMENT_MARKS = {".lp": "\\", ".mps": "*"}
# CBC takes HiGHS's short section names for variables, and so drops the integrality.
_LP_LINES = {
    "min\n": "minimize\n",
    "st\n": "subject to\n",
    "bin\n": "binaries\n",
    "binary\n": "binaries\n",
    **dict.fromkeys(("gen\n", "general\n", "semi\n", "semi-continuous\n"), ""),  # always empty
    " obj: \n": " obj: 0 XF_0\n",  # GLPK refuses an empty objective
}


def write_model(problem: Problem, path: Path) -> None:
    """Write an LP or MPS file, by the suffix. Variables carry site and customer numbers."""
    suffix = path.suffix.lower()
    if suffix not in _COMMENT_MARKS:
        raise InputError(f"{path}: the name must end in .lp or .mps")
    model, ceiling, remark = sparse_model(problem), cost_ceiling(problem), ""
    if np.abs(model.cost).max() >= min(_FORBIDDING * ceiling, _INFINITE) and ceiling < np.inf:
        model = sparse_model(capped(problem, ceiling))
        remark = (
            f"{_COMMENT_MARKS[suffix]} No optimum pays {ceiling:.6g}; higher costs are cut to it\n"
        )
    if (largest := np.abs(model.cost).max()) >= _INFINITE:
        raise InputError(
            f"{path}: MIP solvers take a cost of {_INFINITE:g} for infinite, and this model needs "
            f"{largest:.3g}. Give the costs in a larger unit."
        )
    with atomic_path(path) as scratch, scratch.open("w") as file:
        file.write(remark)
        lines = _lines_by_highs(model, suffix)
        file.writelines(_LP_LINES.get(line, line) for line in lines)


def _lines_by_highs(model: SparseModel, suffix: str) -> Iterator[str]:
    lp = highs_lp(as_mip(model))
    lp.model_name_ = "clscbench"
    lp.col_names_ = model.column_names()
    lp.row_names_ = model.row_names()
    writer = silent_highs()
    writer.passModel(lp)
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, f"model{suffix}")
        if writer.writeModel(str(draft)) == highspy.HighsStatus.kError:
            raise OSError(errno.EIO, "HiGHS could not write the model")
        with draft.open() as lines:
            yield from lines
