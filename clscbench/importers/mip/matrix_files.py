"""Reads an MPS or LP file with HiGHS, once its text has been screened."""

import re
import tempfile
from pathlib import Path

import highspy
import numpy as np
from scipy import sparse

from clscbench.errors import InputError
from clscbench.importers.mip.lp_text import BRACKETS, screened_lp
from clscbench.importers.mip.mps_text import screened_mps
from clscbench.importers.mip.screening import FormatError
from clscbench.importers.tables.text import read_text
from clscbench.models.mip.problem import MipProblem

_SMALLEST_COEFFICIENT = 1e-12  # HiGHS drops any up to this, and cannot be set lower
_LOST_DATA = re.compile(r"ignored|same name|not defined|fixed format")


def read_matrix_file(path: Path, suffix: str) -> tuple[MipProblem, list[str]]:
    """The problem, and what HiGHS warns of. `suffix` is ".mps" or ".lp"."""
    text = read_text(path)
    try:
        text, is_maximised = screened_mps(text) if suffix == ".mps" else (screened_lp(text), False)
        model, warnings = _read_by_highs(text, suffix)
    except FormatError as error:
        place = "" if error.line is None else f", line {error.line}"
        raise InputError(f"{path}{place}: {error}") from error
    is_maximised |= model.sense_ == highspy.ObjSense.kMaximize
    return _problem(model, is_maximised), [f"{path}: {warning}" for warning in warnings]


def _read_by_highs(text: str, suffix: str) -> tuple[highspy.HighsLp, list[str]]:
    """HiGHS tells only its log when it leaves out a part of the file, so that is read too."""
    with tempfile.TemporaryDirectory() as folder:
        copy, log = Path(folder, f"model{suffix}"), Path(folder, "log")
        copy.write_text(text, "utf-8")
        reader = highspy.Highs()
        reader.setOptionValue("log_to_console", False)
        reader.setOptionValue("log_file", str(log))
        reader.setOptionValue("small_matrix_value", _SMALLEST_COEFFICIENT)
        status = reader.readModel(str(copy))
        reader.setOptionValue("log_file", "")
        said = log.read_text("utf-8", "replace").replace(str(copy), "the file")
    remarks = re.findall(r"(?m)^(ERROR|WARNING): +(.*)", said.translate(BRACKETS))
    for level, remark in remarks:
        if level == "ERROR" or (_LOST_DATA.search(remark) and "|value" not in remark):
            raise FormatError(f"HiGHS cannot read all of it: {' '.join(remark.split())}")
    if status == highspy.HighsStatus.kError:
        raise FormatError("HiGHS cannot read it")
    return reader.getLp(), [*dict.fromkeys(" ".join(remark.split()) for _, remark in remarks)][:3]


def _problem(model: highspy.HighsLp, is_maximised: bool) -> MipProblem:
    entries, shape = model.a_matrix_, (model.num_row_, model.num_col_)
    by_column = entries.format_ == highspy.MatrixFormat.kColwise
    layout = sparse.csc_array if by_column else sparse.csr_array
    matrix = layout((entries.value_, entries.index_, entries.start_), shape, float)
    integer = [kind == highspy.HighsVarType.kInteger for kind in model.integrality_]
    sign = -1 if is_maximised else 1

    def names(given: list[str], count: int) -> tuple[str, ...]:
        """A row without a name goes by its number, as versions of HiGHS invent different ones."""
        return tuple(
            name.translate(BRACKETS) if name and not name.startswith("HiGHS_") else f"#{number}"
            for number, name in enumerate(given or [""] * count, 1)
        )

    return MipProblem(
        cost=sign * np.array(model.col_cost_, float),
        constant=sign * model.offset_,
        matrix=sparse.csr_array(matrix),
        row_lower=np.array(model.row_lower_, float),
        row_upper=np.array(model.row_upper_, float),
        lower=np.array(model.col_lower_, float),
        upper=np.array(model.col_upper_, float),
        integer=np.array(integer or [False] * model.num_col_, bool),
        row_names=names(model.row_names_, model.num_row_),
        column_names=names(model.col_names_, model.num_col_),
        is_maximised=is_maximised,
    )
