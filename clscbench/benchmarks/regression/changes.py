"""What a comparison finds."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Change(NamedTuple):
    is_worse: bool
    kind: str
    solver: str
    detail: str

    def __str__(self) -> str:
        return f"{self.kind}: {self.detail}"


@dataclass
class Comparison:
    """The answer of `compare`. Each regression and improvement is a line such as "kind: detail"."""

    runs_compared: int = 0
    regressions: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    improvements: list[str] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list, repr=False)
    solvers: list[str] = field(default_factory=list, repr=False)

    @property
    def passed(self) -> bool:
        return not self.regressions

    def add(self, *changes: Change) -> None:
        for change in changes:
            self.changes.append(change)
            (self.regressions if change.is_worse else self.improvements).append(str(change))

    def to_dict(self) -> dict[str, Any]:
        """The fields of `compare --json`."""

        def described(is_worse: bool) -> list[dict[str, str]]:
            own = (change for change in self.changes if change.is_worse == is_worse)
            return [{"kind": c.kind, "solver": c.solver, "detail": c.detail} for c in own]

        return {
            "format_version": 1,
            "passed": self.passed,
            "runs_compared": self.runs_compared,
            "regressions": described(True),
            "improvements": described(False),
            "notes": self.notes,
        }


def case_text(run: dict[Any, Any]) -> str:
    parameters = [f"{p}={run[p]:g}" for p in ("alpha", "beta", "gamma") if not math.isnan(run[p])]
    return " ".join(
        filter(None, [run["instance"], run["model"], run["mode"], *parameters, run["variant"]])
    )


def run_text(run: dict[Any, Any]) -> str:
    return f"{run['solver']} on {case_text(run)} seed={run['seed']}"
