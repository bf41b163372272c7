"""The units of a benchmark, and the keys under which their runs are stored."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from clscbench.core.case import Case, digest_of
from clscbench.errors import InputError
from clscbench.solvers.execution import check_settings
from clscbench.solvers.spec import SolverSpec

_BLOCK = 27  # cases that one solver runs in a row
FIRST_KIND = "location"
"""That of every run from before there were kinds."""
_UNLESS_GIVEN = {"mode": "integrated", "sweep": "", "variant": ""}
_SLOT = ("instance", "model", "mode", "sweep", "solver", "alpha", "beta", "gamma", "seed")


@dataclass(frozen=True)
class Conditions:
    """How a solver's process is run, as far as that can change its result."""

    warm_up: float | None = None
    """The seconds allowed for a plug-in's untimed first call; 0 for none."""
    fresh_process: bool = False
    one_core: bool = False

    def __post_init__(self) -> None:
        if self.warm_up is not None and not (math.isfinite(self.warm_up) and self.warm_up >= 0):
            raise InputError(f"--warm-up must be zero or more seconds, not {self.warm_up}")
        if self.one_core and not hasattr(os, "sched_setaffinity"):
            raise InputError("--one-core needs Linux")

    def over(self, other: "Conditions") -> "Conditions":
        """`other`, with whatever this one sets."""
        return Conditions(
            other.warm_up if self.warm_up is None else self.warm_up,
            self.fresh_process or other.fresh_process,
            self.one_core or other.one_core,
        )

    def of(self, solver: SolverSpec) -> "Conditions":
        """A built-in solver's warm-up cannot be set, so setting it must not rerun that solver."""
        return replace(self, warm_up=None) if solver.built_in and self.warm_up is not None else self

    def __str__(self) -> str:
        """The flags that differ from the defaults."""
        flags = ["fresh-process"] * self.fresh_process + ["one-core"] * self.one_core
        return " ".join(flags if self.warm_up is None else [*flags, f"warm-up={self.warm_up:g}"])


USUAL_CONDITIONS = Conditions()


@dataclass(frozen=True)
class Task:
    case: Case
    solver: SolverSpec
    seed: int = 0
    time_limit: float | None = None
    conditions: Conditions = USUAL_CONDITIONS

    def __post_init__(self) -> None:
        check_settings(self.time_limit, self.seed)

    @cached_property
    def names(self) -> dict[str, Any]:
        """The columns of runs.csv that are known before it runs."""
        run = {"instance": self.case.instance.name, "solver": self.solver.label, "seed": self.seed}
        return _UNLESS_GIVEN | self.case.columns() | run

    @cached_property
    def slot(self) -> str:
        """Its row of runs.csv. A new run in the same slot supersedes the old one."""
        return slot_of(self.names)

    @cached_property
    def key(self) -> str:
        """A stored run with this key answers the task."""
        content = (self.case.key, self.solver.digest, self.time_limit, str(self.conditions))
        return run_key(self.slot, *content)


def interleaved(
    cases: Sequence[Case],
    solvers: Sequence[SolverSpec],
    seeds: Iterable[int] = (0,),
    time_limit: float | None = None,
    conditions: Conditions = USUAL_CONDITIONS,
) -> list[Task]:
    """Solvers take turns in short blocks, so that a slow spell of the machine hits them alike."""
    return [
        Task(
            case,
            solver,
            seed,
            None if time_limit is None else float(time_limit),
            conditions.of(solver),
        )
        for seed in seeds
        for start in range(0, len(cases), _BLOCK)
        for solver in solvers
        for case in cases[start : start + _BLOCK]
    ]


def slot_of(run: Mapping[Any, Any]) -> str:
    later = [run["kind"], run["variant"]] if run["kind"] != FIRST_KIND or run["variant"] else []
    return digest_of(*map(run.get, _SLOT), *later)


def run_key(
    slot: str, case_key: str, solver_hash: str, time_limit: float | None, conditions: str
) -> str:
    """Only what differs from the defaults joins in, so that older stores' keys stay right."""
    return digest_of(slot, case_key, solver_hash, time_limit, *filter(None, [conditions]))
