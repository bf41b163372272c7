"""What one solver made of one problem, as priced by the checker."""

from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

from clscbench.models.checker import Costs
from clscbench.models.plan import Plan
from clscbench.models.problem import Problem
from clscbench.models.tolerances import PROOF_TOLERANCE


class Progress(NamedTuple):
    """The best cost and bound that a run had at one moment."""

    seconds: float
    objective: float | None
    lower_bound: float | None


class Finding(NamedTuple):
    progress: Progress
    plan: Plan | None


@dataclass(frozen=True)
class Result:
    status: str
    """optimal, feasible or no_solution; in a benchmark also invalid, error or timeout."""
    plan: Plan | None = None
    costs: Costs | None = None
    lower_bound: float | None = None
    forward_sites: tuple[str, ...] = ()
    reverse_sites: tuple[str, ...] = ()
    seconds: float = 0.0
    build_seconds: float = 0.0
    iterations: int | None = None
    nodes: int | None = None
    reason: str = ""
    """Why the run failed or was cut short."""
    trace: tuple[Progress, ...] = field(default=(), repr=False)

    @property
    def objective(self) -> float | None:
        return None if self.costs is None else self.costs.total

    @property
    def gap(self) -> float | None:
        """The proven gap, (objective − lower bound) / objective."""
        if self.objective is None or self.lower_bound is None:
            return None
        return (self.objective - self.lower_bound) / self.objective if self.objective else 0.0

    def to_dict(self) -> dict[str, Any]:
        """The fields of `solve --json`."""
        return {
            "status": self.status,
            "objective": self.objective,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "forward_sites": list(self.forward_sites),
            "reverse_sites": list(self.reverse_sites),
            "costs": None if self.costs is None else asdict(self.costs),
            "seconds": self.seconds,
            "build_seconds": self.build_seconds,
            "iterations": self.iterations,
            "nodes": self.nodes,
        }


def result_of(
    problem: Problem, plan: Plan | None, costs: Costs | None, lower_bound: float | None
) -> Result:
    if plan is None or costs is None:
        return Result("no_solution", lower_bound=lower_bound)
    proven = lower_bound is not None and costs.total - lower_bound <= PROOF_TOLERANCE * costs.total
    return Result(
        "optimal" if proven else "feasible",
        plan,
        costs,
        lower_bound,
        forward_sites=tuple(problem.sites[j] for j in plan.forward),
        reverse_sites=tuple(problem.sites[j] for j in plan.reverse),
    )
