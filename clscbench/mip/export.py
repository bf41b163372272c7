"""Writes a problem for other MIP solvers."""

import errno
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import highspy
import numpy as np

from clscbench.core.kinds import Formulation
from clscbench.errors import InputError
from clscbench.files import atomic_path
from clscbench.mip.highs_direct import as_mip
from clscbench.mip.highs_driver import Mip, pass_model, silent_highs
from clscbench.models.lifecycle.problem import LifecycleProblem
from clscbench.models.location.conditioning import capped, cost_ceiling
from clscbench.models.location.problem import Problem
from clscbench.models.location.sparse_model import sparse_model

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
}


class _Named(NamedTuple):
    mip: Mip
    columns: list[str]
    rows: list[str]
    remark: str = ""


def write_model(problem: Problem | LifecycleProblem, path: Path) -> None:
    """Write an LP or MPS file, by the suffix. Variables carry site and customer numbers."""
    suffix = path.suffix.lower()
    if suffix not in _COMMENT_MARKS:
        raise InputError(f"{path}: the name must end in .lp or .mps")
    named = _lifecycle(problem) if isinstance(problem, LifecycleProblem) else _one_period(problem)
    if (largest := np.abs(named.mip.cost).max(initial=0)) >= _INFINITE:
        raise InputError(
            f"{path}: MIP solvers take a cost of {_INFINITE:g} for infinite, and this model needs "
            f"{largest:.3g}. Give the costs in a larger unit."
        )
    # GLPK refuses an empty objective.
    changes = _LP_LINES | {" obj: \n": f" obj: 0 {named.columns[0]}\n"}
    with atomic_path(path) as scratch, scratch.open("w") as file:
        file.write(named.remark and f"{_COMMENT_MARKS[suffix]} {named.remark}\n")
        file.writelines(changes.get(line, line) for line in _lines_by_highs(named, suffix))


def _one_period(problem: Problem) -> _Named:
    model, ceiling, remark = sparse_model(problem), cost_ceiling(problem), ""
    if np.abs(model.cost).max() >= min(_FORBIDDING * ceiling, _INFINITE) and ceiling < np.inf:
        model = sparse_model(capped(problem, ceiling))
        remark = f"No optimum pays {ceiling:.6g}; higher costs are cut to it"
    return _Named(as_mip(model), model.column_names(), model.row_names(), remark)


def _lifecycle(problem: LifecycleProblem) -> _Named:
    from clscbench.mip.highs import compiled
    from clscbench.models.lifecycle.pyomo_model import pyomo_model

    model = pyomo_model(problem)
    mip, *parts = compiled(Formulation(model, lambda _: None))
    columns, rows = ([re.sub(r"\W", "_", item.name.rstrip("]")) for item in part] for part in parts)
    return _Named(mip, columns, rows)


def _lines_by_highs(model: _Named, suffix: str) -> Iterator[str]:
    writer = silent_highs()
    pass_model(writer, model.mip)
    lp = writer.getLp()
    lp.model_name_, lp.col_names_, lp.row_names_ = "clscbench", model.columns, model.rows
    writer.passModel(lp)
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, f"model{suffix}")
        if writer.writeModel(str(draft)) == highspy.HighsStatus.kError:
            raise OSError(errno.EIO, "HiGHS could not write the model")
        with draft.open() as lines:
            yield from lines
