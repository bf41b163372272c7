"""What a comparison finds."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from clscbench.errors import require


class Change(NamedTuple):
    """One regression or improvement in a `Comparison`. It prints as "kind: detail".

    Attributes
    ----------
    is_worse
        True for a regression.
    kind
        What changed, such as "worse objective", "lost proof" or "slower time".
    solver
        The label of the solver whose runs changed.
    detail
        Where, and by how much.
    """

    is_worse: bool
    kind: str
    solver: str
    detail: str

    def __str__(self) -> str:
        return f"{self.kind}: {self.detail}"


@dataclass
class Comparison:
    """What `compare` found between a baseline and new results.

    Attributes
    ----------
    runs_compared
        How many runs were held against the baseline.
    regressions
        A line "kind: detail" for each thing that got worse.
    notes
        Remarks that do not fail the comparison, such as what could not be compared.
    improvements
        A line "kind: detail" for each thing that got better.
    changes
        The regressions and improvements, each with its parts in fields.
    solvers
        The labels of the baseline's solvers.
    """

    runs_compared: int = 0
    regressions: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    improvements: list[str] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list, repr=False)
    solvers: list[str] = field(default_factory=list, repr=False)

    @property
    def passed(self) -> bool:
        """Whether there is no regression. Otherwise the command exits with 1."""
        return not self.regressions

    def add(self, *changes: Change) -> None:
        """Record findings, each also as a line of `regressions` or `improvements`.

        Parameters
        ----------
        *changes
            The findings.

        Raises
        ------
        InputError
            If one is no `Change`.
        """
        for change in changes:
            require("a change", change, Change, "a Change")
            self.changes.append(change)
            (self.regressions if change.is_worse else self.improvements).append(str(change))

    def to_dict(self) -> dict[str, Any]:
        """The comparison as plain data.

        Returns
        -------
        dict
            The fields of `compare --json`: format_version, passed, runs_compared, regressions,
            improvements and notes. A regression or improvement has kind, solver and detail.
        """

        def described(is_worse: bool) -> list[dict[str, str]]:
            chosen = (change for change in self.changes if change.is_worse == is_worse)
            return [{"kind": c.kind, "solver": c.solver, "detail": c.detail} for c in chosen]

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
