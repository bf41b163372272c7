"""What one solver made of one problem of any kind, as priced by the checker."""

from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal, NamedTuple

from clscbench.core.kinds import Priced
from clscbench.core.relative import share_of, slack

Status = Literal[
    "optimal", "feasible", "infeasible", "unbounded", "no_solution", "invalid", "error", "timeout"
]
PROOFS = ("optimal", "infeasible", "unbounded")
"""The statuses that settle a problem."""
INTERRUPTED = "interrupted"


class Progress(NamedTuple):
    """The best cost and bound that a run had at one moment.

    Attributes
    ----------
    seconds
        On the run's clock.
    objective
        The cost of its best plan, if it had one.
    lower_bound
        Its best bound, if it had one.
    """

    seconds: float
    objective: float | None
    lower_bound: float | None


class Finding(NamedTuple):
    progress: Progress
    plan: Any


@dataclass(frozen=True)
class Answer:
    """`Result` describes these fields. Only a benchmark has the last three statuses."""

    status: Status
    plan: Any = None
    costs: Priced | None = None
    lower_bound: float | None = None
    _: KW_ONLY
    seconds: float = 0.0
    build_seconds: float = 0.0
    iterations: int | None = None
    nodes: int | None = None
    reason: str = ""
    trace: tuple[Progress, ...] = field(default=(), repr=False)

    @property
    def objective(self) -> float | None:
        """The plan's cost Z, or None without a plan."""
        return None if self.costs is None else self.costs.total

    @property
    def gap(self) -> float | None:
        """The proven gap, (objective − lower bound) / |objective|, or None without both."""
        if self.objective is None or self.lower_bound is None:
            return None
        return float(share_of(self.objective - self.lower_bound, self.objective))


def answer_of(plan: Any, costs: Priced | None, lower_bound: float | None, **effort: Any) -> Answer:
    """The answer whose status follows from its cost and bound. `effort` gives further fields."""
    if costs is None:
        return Answer("no_solution", lower_bound=lower_bound, **effort)
    proven = lower_bound is not None and costs.total - lower_bound <= slack(costs.total)
    return Answer("optimal" if proven else "feasible", plan, costs, lower_bound, **effort)
