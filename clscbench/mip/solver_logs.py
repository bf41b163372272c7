"""What CBC and GLPK tell only in their logs."""

import re
from typing import NamedTuple

_NUMBER = r"-?[\d.]+(?:e[+-]?\d+)?"
_CBC_ROUNDING = 0.0005  # its bound has 3 decimals


class Logged(NamedTuple):
    objective: float | None
    """Of the best plan, if there is one."""
    bound: float | None
    seconds: float | None
    nodes: int | None = None


def read_cbc_log(log: str) -> Logged:
    def figure(label: str) -> float | None:
        return _last(rf"^{label}:\s+({_NUMBER})", log)

    objective, bound = figure("Objective value"), figure("Lower bound")
    is_closed = objective is not None and (bound is None or objective - bound <= _CBC_ROUNDING)
    if is_closed and "Result - Optimal solution found" in log:
        bound = objective
    elif bound is not None:
        bound -= _CBC_ROUNDING
    seconds = _never_zero(figure(r"Time \(Wallclock seconds\)"), 0.01)
    return Logged(objective, bound, seconds, int(figure("Enumerated nodes") or 0))


def read_glpk_log(log: str) -> Logged:
    objective = _last(rf"(?:mip =|>>>>>|^Objective value =) +({_NUMBER})", log)
    bound = _last(rf"^\+.* >= +({_NUMBER}) ", log)
    if "INTEGER OPTIMAL SOLUTION FOUND" in log:
        bound = objective
    seconds = _never_zero(_last(rf"^Time used: +({_NUMBER})", log), 0.1)
    return Logged(objective, bound, seconds)


def glpk_ending(log: str) -> str:
    """As Pyomo would name it. Pyomo misses these where GLPK's presolver finds them."""
    if "HAS NO PRIMAL FEASIBLE SOLUTION" in log:
        return "infeasible"
    is_unbounded = "HAS NO DUAL FEASIBLE SOLUTION" in log or "HAS UNBOUNDED" in log
    return "infeasibleOrUnbounded" if is_unbounded else "other"


def _last(pattern: str, log: str) -> float | None:
    found = re.findall(pattern, log, re.MULTILINE)
    return float(found[-1]) if found else None


def _never_zero(seconds: float | None, step: float) -> float | None:
    """The log rounds its time to a `step`, and a time of zero would break every ratio."""
    return None if seconds is None else max(seconds, step / 2)
