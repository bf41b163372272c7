"""A process that calls a user's function, and turns its Pyomo model into a matrix.

Usage: pyomo_script FILE FUNCTION ANSWER. It pickles the problem, or a message, into ANSWER.
"""

import inspect
import pickle
import runpy
import sys
import traceback
from pathlib import Path
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn
from scipy import sparse

from clscbench.errors import InputError, unknown_name
from clscbench.importers.mip.screening import unsupported
from clscbench.models.mip.problem import MipProblem

_LINEAR_PARTS = {
    *("Block", "Var", "Constraint", "Objective", "Expression", "Param", "Suffix", "Piecewise"),
    *("Set", "SetOf", "RangeSet", "BuildAction", "BuildCheck", "BooleanVar", "Port"),
}
_OTHER_PARTS = {"SOSConstraint": "a special ordered set (SOS)"}


def main(script: Path, function: str, answer: Path) -> None:
    sys.path.insert(0, str(script.parent))
    sys.argv = [str(script)]
    found: MipProblem | str
    try:
        found = _problem(_model(script, function))
    except InputError as error:
        found = str(error)
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [f" (line {frame.lineno})" for frame in frames if frame.filename == str(script)]
        found = f"{type(error).__name__}: {str(error)[:400]}{''.join(lines[-1:])}"
    answer.write_bytes(pickle.dumps(found))


def _model(script: Path, function: str) -> Any:
    defined = runpy.run_path(str(script), run_name=script.stem)
    if not callable(defined.get(function)):
        functions = [name for name in defined if _is_users_function(defined[name])]
        raise unknown_name("function", function, functions)
    model = defined[function]()
    if not isinstance(model, pyo.Block):
        raise InputError(f"it must return a Pyomo model, not {type(model).__name__}")
    if not model.is_constructed():
        raise InputError("it returns an AbstractModel; return model.create_instance(data)")
    return model


def _is_users_function(value: object) -> bool:
    return inspect.isfunction(value) and not value.__module__.startswith("pyomo")


def _problem(model: Any) -> MipProblem:
    """Its active rows, and the columns that they or the objective use. Fixed ones are numbers."""
    for part in model.component_objects(active=True):
        if (kind := part.ctype.__name__) not in _LINEAR_PARTS:
            raise InputError(unsupported(f"{_OTHER_PARTS.get(kind, f'a {kind}')}, {part.name}"))
    objectives = [*model.component_data_objects(pyo.Objective, active=True)]
    if len(objectives) > 1:
        raise InputError(unsupported("several active objectives"))
    rows = [*model.component_data_objects(pyo.Constraint, active=True)]
    sums = [_linear(row.body, row.name) for row in rows]
    sums += [_linear(goal.expr, goal.name) for goal in objectives] or [_linear(0, "")]
    used = {id(variable): variable for terms in sums for variable in terms.linear_vars}
    declared = {id(v): v for v in model.component_data_objects(pyo.Var) if id(v) in used}
    columns = [*(declared | used).values()]
    for column in columns:
        if not (column.is_continuous() or column.is_integer()):
            raise InputError(unsupported(f"a column with gaps in its domain, {column.name}"))
    number = {id(column): j for j, column in enumerate(columns)}
    values = [coefficient for terms in sums for coefficient in terms.linear_coefs]
    places = [number[id(variable)] for terms in sums for variable in terms.linear_vars]
    starts = np.cumsum([0, *(len(terms.linear_vars) for terms in sums)])
    matrix = sparse.csr_array((values, places, starts), (len(sums), len(columns)), float)
    constants = np.array([terms.constant for terms in sums], float)
    sign = -1 if objectives and not objectives[0].is_minimizing() else 1
    return MipProblem(
        cost=sign * matrix[-1:].toarray()[0],
        constant=sign * float(constants[-1]),
        matrix=matrix[:-1].sorted_indices(),
        row_lower=_limits([row.lb for row in rows], -np.inf) - constants[:-1],
        row_upper=_limits([row.ub for row in rows], np.inf) - constants[:-1],
        lower=_limits([column.lb for column in columns], -np.inf),
        upper=_limits([column.ub for column in columns], np.inf),
        integer=np.array([column.is_integer() for column in columns], bool),
        row_names=tuple(row.name for row in rows),
        column_names=tuple(column.name for column in columns),
        is_maximised=sign < 0,
    )


def _linear(expression: Any, name: str) -> Any:
    terms = generate_standard_repn(expression)
    if not terms.is_linear():
        degree = "quadratic" if terms.is_quadratic() else "nonlinear"
        raise InputError(unsupported(f"a {degree} term in {name}"))
    return terms


def _limits(values: list[float | None], default: float) -> np.ndarray:
    return np.array([default if value is None else value for value in values], float)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2], Path(sys.argv[3]))
