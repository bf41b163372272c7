"""The units of a benchmark, and the keys under which their runs are stored."""

import json
import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from hashlib import sha256
from typing import Any

from clscbench.errors import InputError
from clscbench.models.arrays import check_size, non_negative
from clscbench.models.instance import DEFAULT_ALPHA, DEFAULT_BETA, DEFAULT_GAMMA, Instance
from clscbench.models.problem import Problem, model_name
from clscbench.solvers.execution import check_settings
from clscbench.solvers.spec import SolverSpec

_BLOCK = 27  # cases that one solver runs in a row


@dataclass(frozen=True)
class Case:
    """One problem and one kind of design. A parameter is None if it is per row, or unused."""

    instance: Instance
    model: str
    sequential: bool
    alpha: float | None
    beta: float | None
    gamma: float | None
    sweep: str = ""
    saving: float | None = None

    @classmethod
    def of(
        cls,
        instance: Instance,
        model: str | None = None,
        *,
        sequential: bool = False,
        alpha: float | None = None,
        beta: float | None = None,
        gamma: float | None = None,
        saving: float | None = None,
    ) -> "Case":
        """Validate the parameters, and fill in those left out."""
        model = model_name(model or instance.default_model)
        check_size(len(instance.customers), len(instance.sites), instance.name)

        def settled(name: str, value: float | None, default: float | None) -> float | None:
            value = default if value is None else float(non_negative(name, value, ()))
            return None if model == "ufl" else value

        case = cls(
            instance,
            model,
            sequential,
            settled("alpha", alpha, DEFAULT_ALPHA if instance.return_rate is None else None),
            settled("beta", beta, DEFAULT_BETA if instance.reverse_fixed_cost is None else None),
            settled("gamma", gamma, DEFAULT_GAMMA),
            saving=saving,
        )
        if saving is not None or instance.saving is not None:
            case.problem()  # a saving above its limit is bad input, not a failed run
        return case

    @property
    def mode(self) -> str:
        return "sequential" if self.sequential else "integrated"

    def settings(self) -> dict[str, Any]:
        """Every field but the instance, which is large and is sent to workers apart."""
        return {f.name: getattr(self, f.name) for f in fields(self) if f.name != "instance"}

    def problem(self) -> Problem:
        return self.instance.problem(
            self.model, alpha=self.alpha, beta=self.beta, gamma=self.gamma, saving=self.saving
        )

    @cached_property
    def key(self) -> str:
        """Equal for equal content, whatever the names."""
        parameters = (self.alpha, self.beta, self.gamma, self.saving)
        return digest_of(self.instance.digest, self.model, self.mode, *parameters)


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
        check_settings(self.case.model, self.case.sequential, self.time_limit, self.seed)

    @cached_property
    def slot(self) -> str:
        """Its row of runs.csv. A new run in the same slot supersedes the old one."""
        case = self.case
        names = (case.instance.name, case.model, case.mode, case.sweep, self.solver.label)
        return digest_of(*names, case.alpha, case.beta, case.gamma, self.seed)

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


def run_key(
    slot: str, case_key: str, solver_hash: str, time_limit: float | None, conditions: str
) -> str:
    """Only what differs from the defaults joins in, so that older stores' keys stay right."""
    return digest_of(slot, case_key, solver_hash, time_limit, *filter(None, [conditions]))


def digest_of(*parts: object) -> str:
    return sha256(json.dumps(parts).encode()).hexdigest()[:24]
