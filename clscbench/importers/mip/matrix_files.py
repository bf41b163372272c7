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
from clscbench.importers.mip.screening import FormatError, Screened
from clscbench.importers.tables.text import read_text
from clscbench.models.mip.problem import MipProblem

_SMALLEST_COEFFICIENT = 1e-12  # HiGHS drops any up to this, and cannot be set lower
_LOST_DATA = re.compile(r"ignored|same name|not defined|fixed format")
_REPEATED = re.compile(r"more than once|occurs \d+ times")  # the screen says so, with the line


def read_matrix_file(path: Path, suffix: str) -> tuple[MipProblem, list[str]]:
    """The problem, and what HiGHS warns of. `suffix` is ".mps" or ".lp"."""
    text = read_text(path)
    try:
        screened = screened_mps(text) if suffix == ".mps" else screened_lp(text)
        model, remarks = _read_by_highs(screened.text, suffix)
        if screened.constant and model.offset_:
            raise FormatError("the objective has a constant, and a comment gives one too; keep one")
    except FormatError as error:
        raise InputError(_placed(path, error)) from error
    warnings = [_placed(path, doubt) for doubt in screened.doubts]
    return _problem(model, screened), [*warnings, *(f"{path}: {remark}" for remark in remarks)]


def _placed(path: Path, error: FormatError) -> str:
    return f"{path}: {error}" if error.line is None else f"{path}, line {error.line}: {error}"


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
    news = (" ".join(remark.split()) for _, remark in remarks if not _REPEATED.search(remark))
    return reader.getLp(), [*dict.fromkeys(news)][:3]


def _problem(model: highspy.HighsLp, screened: Screened) -> MipProblem:
    is_maximised = screened.is_maximised or model.sense_ == highspy.ObjSense.kMaximize
    entries, shape = model.a_matrix_, (model.num_row_, model.num_col_)
    by_column = entries.format_ == highspy.MatrixFormat.kColwise
    layout = sparse.csc_array if by_column else sparse.csr_array
    matrix = layout((entries.value_, entries.index_, entries.start_), shape, float)
    marked = [kind == highspy.HighsVarType.kInteger for kind in model.integrality_]
    integer = np.array(marked or [False] * model.num_col_, bool)
    integer[[j for j, name in enumerate(model.col_names_) if name in screened.integers]] = True
    sign = -1 if is_maximised else 1

    def names(given: list[str], count: int) -> tuple[str, ...]:
        """A row without a name goes by its number, as versions of HiGHS invent different ones."""
        return tuple(
            name.translate(BRACKETS) if name and not name.startswith("HiGHS_") else f"#{number}"
            for number, name in enumerate(given or [""] * count, 1)
        )

    return MipProblem(
        cost=sign * np.array(model.col_cost_, float),
        constant=sign * (model.offset_ + screened.constant),
        matrix=sparse.csr_array(matrix),
        row_lower=np.array(model.row_lower_, float),
        row_upper=np.array(model.row_upper_, float),
        lower=np.array(model.col_lower_, float),
        upper=np.array(model.col_upper_, float),
        integer=integer,
        row_names=names(model.row_names_, model.num_row_),
        column_names=names(model.col_names_, model.num_col_),
        is_maximised=is_maximised,
    )
