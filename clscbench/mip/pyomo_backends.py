"""What differs between the solvers behind `pyomo:NAME`."""

import math
import subprocess
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from importlib.util import find_spec
from typing import Any

from pyomo.common import Executable

from clscbench.mip.highs_driver import own_thread_pool, set_highs_option, silent_highs
from clscbench.mip.solver_logs import Logged, glpk_ending, read_cbc_log, read_glpk_log


@dataclass(frozen=True)
class Backend:
    """The defaults describe a solver of which nothing is known."""

    install: str = ""
    time_option: str = ""
    exact: dict[str, Any] = field(default_factory=dict)
    """Its options for a gap of zero, on one thread, by the wall clock. The first is the gap."""
    try_option: Callable[[str, Any], object] = lambda name, value: None
    """Raises if the solver does not take an option. Several would just carry on without it."""
    aliases: dict[str, str] = field(default_factory=dict)
    """Pyomo's short names of options, which our defaults would otherwise overrule."""
    time_limit: Callable[[float], float] = float
    read_log: Callable[[str], Logged] | None = None
    logged_ending: Callable[[str], str] = lambda log: "other"
    """Reads the log, where Pyomo calls the ending "other"."""
    true_ending: Callable[[Any], str] = lambda engine: "error"
    """Asks its own model object, since Pyomo calls any status that it does not know an error."""
    unknown_is_error: bool = False
    cancel: Callable[[Any], object] | None = None
    """Tells its own model object to stop, where it would take Ctrl-C for a failure."""
    with_start: dict[str, Any] = field(default_factory=dict)
    """Its options for a MIP start that has only the binary variables."""
    surroundings: Callable[[], AbstractContextManager[None]] = nullcontext


def backend_of(name: str) -> Backend:
    return next((backend for family, backend in _KNOWN.items() if family in name), Backend())


def _try_highs(name: str, value: Any) -> None:
    set_highs_option(silent_highs(), name, value)


def _try_scip(name: str, value: Any) -> None:
    if find_spec("pyscipopt"):
        import pyscipopt

        pyscipopt.Model().setParam(name, value)


def _try_gurobi(name: str, value: Any) -> None:
    if find_spec("gurobipy"):
        import gurobipy

        with gurobipy.Env(empty=True) as environment:  # not started, so it needs no licence
            environment.setParam("OutputFlag", 0)
            environment.getParam(name)
            environment.setParam(name, value)


def _try_cplex(name: str, value: Any) -> None:
    if find_spec("cplex"):
        import cplex

        with cplex.Cplex() as engine:
            parameter = engine.parameters
            for step in name.split("_"):
                parameter = getattr(parameter, step)
            parameter.set(value)


def _try_cbc(name: str, value: Any) -> None:
    said = _output_of("cbc", f"-{name}", str(value), "-quit").stdout
    complaints = (
        "No match for",
        "Short match for",
        "Multiple matches for",
        "valid range",
        "Possible options",
        "is illegal",
    )
    if any(complaint in said for complaint in complaints):
        raise ValueError(said)


def _try_glpk(name: str, value: Any) -> None:
    _output_of("glpsol", f"--{name}", str(value), "--version").check_returncode()


def _output_of(program: str, *arguments: str) -> subprocess.CompletedProcess[str]:
    command = [Executable(program).path(), *filter(None, arguments)]
    return subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)


def _whole_seconds(seconds: float) -> int:
    """Rounded down, so that the plan arrives in time; but 4.999 s is what is left of 5."""
    return min(max(1, math.floor(seconds + 0.02)), 2_000_000)  # GLPK counts milliseconds in an int


def _gurobi_ending(engine: Any) -> str:
    from gurobipy import GRB

    endings = {GRB.WORK_LIMIT: "other", GRB.MEM_LIMIT: "other", GRB.INTERRUPTED: "interrupted"}
    return endings.get(engine.Status, "error")


def _cplex_ending(engine: Any) -> str:
    status = engine.solution.get_status_string()
    return "other" if "limit" in status else "interrupted" if "abort" in status else "error"


_KNOWN = {
    "glpk": Backend(
        "apt install glpk-utils, or brew install glpk",
        "tmlim",
        {"mipgap": 0},
        _try_glpk,
        time_limit=_whole_seconds,
        read_log=read_glpk_log,
        logged_ending=glpk_ending,
    ),
    "cbc": Backend(
        "apt install coinor-cbc, or brew install cbc",
        "sec",
        {"ratio": 0, "allowableGap": 0, "timeMode": "elapsed"},
        _try_cbc,
        read_log=read_cbc_log,
    ),
    "gurobi": Backend(
        "pip install gurobipy",
        "TimeLimit",
        {"MIPGap": 0, "MIPGapAbs": 0, "Threads": 1},
        _try_gurobi,
        true_ending=_gurobi_ending,
    ),
    "cplex": Backend(
        "pip install cplex, and use pyomo:cplex_direct",
        "timelimit",
        {"mip_tolerances_mipgap": 0, "mip_tolerances_absmipgap": 0, "threads": 1},
        _try_cplex,
        aliases={"mipgap": "mip_tolerances_mipgap"},
        true_ending=_cplex_ending,
    ),
    "scip": Backend(
        "pip install pyscipopt, and use pyomo:scip_direct",
        "limits/time",
        {"limits/gap": 0},
        _try_scip,
        with_start={"heuristics/completesol/maxunknownrate": 1.0},
    ),
    "highs": Backend(
        "pip install highspy",
        "time_limit",
        {"mip_rel_gap": 0, "mip_abs_gap": 0, "threads": 1},
        _try_highs,
        unknown_is_error=True,
        cancel=lambda engine: engine.cancelSolve(),
        surroundings=own_thread_pool,
    ),
}
