"""What one solver made of one problem of any kind, as priced by the checker."""

from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal, NamedTuple

from clscbench.models.kinds import Priced
from clscbench.models.tolerances import PROOF_TOLERANCE

Status = Literal["optimal", "feasible", "infeasible", "no_solution", "invalid", "error", "timeout"]
INTERRUPTED = "interrupted"


class Progress(NamedTuple):
    """The best cost and bound that a run had at one moment."""

    seconds: float
    """On the run's clock."""
    objective: float | None
    """The cost of its best plan, if it had one."""
    lower_bound: float | None
    """Its best bound, if it had one."""


class Finding(NamedTuple):
    progress: Progress
    plan: Any


@dataclass(frozen=True)
class Answer:
    status: Status
    """optimal, feasible, infeasible or no_solution; a benchmark adds invalid, error and timeout."""
    plan: Any = None
    costs: Priced | None = None
    lower_bound: float | None = None
    """No plan costs less. None if the solver gives no bound."""
    _: KW_ONLY
    seconds: float = 0.0
    """The solver's time, without imports and compilation."""
    build_seconds: float = 0.0
    """The time that it spent building a model."""
    iterations: int | None = None
    """The solver's own count, if it keeps one."""
    nodes: int | None = None
    """Of its search tree, if it has one."""
    reason: str = ""
    """Why the problem is infeasible, or the run failed or was cut short."""
    trace: tuple[Progress, ...] = field(default=(), repr=False)
    """Each improvement of the plan or the bound."""

    @property
    def objective(self) -> float | None:
        """The plan's cost Z, or None without a plan."""
        return None if self.costs is None else self.costs.total

    @property
    def gap(self) -> float | None:
        """The proven gap, (objective − lower bound) / objective, or None without both."""
        if self.objective is None or self.lower_bound is None:
            return None
        return (self.objective - self.lower_bound) / self.objective if self.objective else 0.0


def answer_of(plan: Any, costs: Priced | None, lower_bound: float | None) -> Answer:
    if costs is None:
        return Answer("no_solution", lower_bound=lower_bound)
    proven = lower_bound is not None and costs.total - lower_bound <= PROOF_TOLERANCE * costs.total
    return Answer("optimal" if proven else "feasible", plan, costs, lower_bound)
