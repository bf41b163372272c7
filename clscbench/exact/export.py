"""Writes a problem for other MIP solvers."""

import errno
from pathlib import Path

import highspy

from clscbench.errors import InputError
from clscbench.exact.highs_direct import as_mip
from clscbench.exact.highs_driver import highs_lp, silent_highs
from clscbench.files import atomic_path
from clscbench.models.problem import Problem
from clscbench.models.sparse_model import sparse_model


def write_model(problem: Problem, path: Path) -> None:
    """Write an LP or MPS file, by the suffix. Variables carry site and customer numbers."""
    if path.suffix.lower() not in (".lp", ".mps"):
        raise InputError(f"{path}: the name must end in .lp or .mps")
    model = sparse_model(problem)
    lp = highs_lp(as_mip(model, problem.n_sites))
    lp.col_names_ = model.column_names(problem.n_sites)
    lp.row_names_ = [
        f"served_{row}" if row < model.n_assignments else f"link_{row}"
        for row in range(lp.num_row_)
    ]
    writer = silent_highs()
    writer.passModel(lp)
    with atomic_path(path) as scratch:
        scratch.touch()  # gives the reason if the folder cannot be written
        if writer.writeModel(str(scratch)) == highspy.HighsStatus.kError:
            raise OSError(errno.EIO, "HiGHS could not write the model")
